using System.Numerics;
using Nocsi.IO;
using Nocsi.Ofdm;

namespace Nocsi.Cli;

/// <summary>Looks at the first values of an array, for what its shape does not tell.</summary>
internal static class Probes
{
    private const int SampledValues = 1 << 12;

    /// <summary>How much of a recording is searched for a burst, and how much of a file of blocks is tried.</summary>
    private const int ProbedValues = 1 << 20, TriedValues = 1 << 16;

    /// <summary>Whether the first values are all NaN or infinite, as in an array that was allocated and never filled.</summary>
    public static bool IsUnfilled(StoredArray array)
    {
        try
        {
            return array.Convention != AxisConvention.SampleStream && FirstValues(array) is [_, ..] values
                && !values.Any(Complex.IsFinite);
        }
        catch (InvalidInputException)
        {
            // The suggestion for the array reads it again, and says what is wrong.
            return false;
        }
    }

    /// <summary>The first burst of a built-in frame, if the recording has one near its start.</summary>
    public static OfdmGuess? Burst(StoredArray array, AxisOrder? order, CancellationToken cancellation)
    {
        if (array.Shape.Contains(StoredArray.UnknownLength))
            return null;
        using ArrayReader samples = array.OpenRecording(order);
        int ReadStart(Memory<Complex32> buffer)
        {
            int count = samples.Position * samples.ItemLength < ProbedValues ? samples.Read(buffer.Span) : 0;
            foreach (ref Complex32 sample in buffer.Span[..(count * samples.ItemLength)])
                sample = Complex.IsFinite(sample) ? sample : default;
            return count;
        }

        return OfdmReceiver.Identify(ReadStart, () => samples.Position = 0, samples.ItemLength, cancellation);
    }

    /// <summary>The standard constellation that holds most of the symbols sent, if that is half. The rest are pilots.</summary>
    public static Constellation? ModulationSent(StoredArray sent)
    {
        static bool Holds(Constellation constellation, Complex symbol) =>
            Complex.IsFinite(symbol) && (symbol - constellation.Points[constellation.Nearest(symbol)]).Magnitude < 1e-3;

        Complex[] symbols = FirstValues(sent);
        (Constellation best, int held) = Constellation.Standard
            .Select(known => (known, Held: symbols.Count(symbol => Holds(known, symbol)))).MaxBy(entry => entry.Held);
        return held > 0 && 2 * held >= symbols.Length ? best : null;
    }

    /// <summary>QPSK, unless the first blocks rule it out and fit another standard constellation.</summary>
    /// <param name="blocks">The samples.</param>
    /// <param name="pilots">The pilots that go with a constellation.</param>
    /// <param name="cancellation">Stops the trials.</param>
    public static Constellation Modulation(ArrayReader blocks, Func<Constellation, Pilots> pilots, CancellationToken cancellation)
    {
        var samples = new Complex[Math.Max(blocks.ItemLength, TriedValues)];
        int length = blocks.Read(samples) * blocks.ItemLength;
        IReadOnlyList<FitWarning> Warnings(Constellation constellation)
        {
            var check = new FitCheck(constellation);
            check.Add(samples.AsSpan(0, length), blocks.ItemShape[0], pilots(constellation));
            return check.Warnings(cancellation);
        }

        bool isRuledOut = samples.All(Complex.IsFinite)
            && Warnings(Constellation.Qpsk).Any(warning => warning.Code == FitWarning.Constellation);
        return Constellation.Standard.FirstOrDefault(other => isRuledOut && Warnings(other).Count == 0) ?? Constellation.Qpsk;
    }

    /// <summary>The first values in the order of the file, which is read as one long axis.</summary>
    private static Complex[] FirstValues(StoredArray array)
    {
        long count = StoredArray.CountBytes([.. array.Shape], valueBytes: 1);
        if (count == 0)
            return [];
        StridedAxis[] axes = array.IsComplex ? [new("value", count, 2), new(AxisOrder.Iq, 2, 1)] : [new("value", count, 1)];
        using var reader = new ArrayReader(array, new AxisOrder("value"), axes, "value");
        var values = new Complex[SampledValues];
        return values[..reader.Read(values)];
    }
}
