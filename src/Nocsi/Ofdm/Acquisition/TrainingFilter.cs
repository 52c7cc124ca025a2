using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Correlates one chunk of samples with the training symbol, at some frequency offsets.</summary>
internal sealed class TrainingFilter
{
    // A window this far below its chunk holds only the transform's rounding.
    private const double Silence = 1e-12;

    private readonly int symbolLength;
    private readonly Fft fft;
    private readonly Complex[][] filters;
    private readonly Complex[] filtered;
    private readonly double[] weights;

    public TrainingFilter(OfdmFrame frame, int chunk, double[] offsets)
    {
        (symbolLength, fft, filtered) = (frame.FftSize, new Fft(chunk), new Complex[chunk]);
        weights = new double[chunk - symbolLength];
        filters = [.. offsets.Select(offset => Filter(frame, offset))];
    }

    /// <summary>The instants of a chunk at which a whole symbol starts.</summary>
    public int Instants => weights.Length;

    /// <summary>Adds the share of a symbol's energy that the training explains, at each <c>[offset][instant]</c>.</summary>
    /// <param name="spectrum">The chunk's spectrum, whose samples had an energy of 1.</param>
    /// <param name="shares">The sums.</param>
    [MethodImpl(Jit.Hot)]
    public void AddShares(Complex[] spectrum, double[][] shares)
    {
        spectrum.CopyTo(filtered, 0);
        fft.Inverse(filtered);
        double energy = ComplexMath.Energy(filtered.AsSpan(0, symbolLength));
        for (int at = 0; at < weights.Length; at++)
        {
            weights[at] = energy > Silence ? 1 / energy : 0;
            energy += filtered[at + symbolLength].Energy() - filtered[at].Energy();
        }

        for (int trial = 0; trial < filters.Length; trial++)
        {
            for (int bin = 0; bin < spectrum.Length; bin++)
                filtered[bin] = spectrum[bin] * filters[trial][bin];
            fft.Inverse(filtered);
            for (int at = 0; at < weights.Length; at++)
                shares[trial][at] += weights[at] * filtered[at].Energy();
        }
    }

    private Complex[] Filter(OfdmFrame frame, double offset)
    {
        var filter = new Complex[filtered.Length];
        Span<Complex> symbol = filter.AsSpan(0, symbolLength);
        frame.Training.CopyTo(symbol);
        new Fft(symbolLength).Inverse(symbol);
        Vectors.Normalize(symbol);
        Vectors.Spin(symbol, 0, 2 * Math.PI * offset / symbolLength);
        fft.Forward(filter);
        return [.. filter.Select(value => value.Conjugate() * Math.Sqrt(filter.Length))];
    }
}
