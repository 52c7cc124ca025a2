using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Ofdm;

namespace Nocsi.Nr;

/// <summary>Where a slot is taken to lie in a recording, in time and in frequency.</summary>
/// <param name="Slot">Its number in the frame.</param>
/// <param name="Start">Its first sample, if <paramref name="Drift"/> is left aside. It holds at the slot's middle.</param>
/// <param name="Drift">The samples by which the signal falls behind in each sample.</param>
/// <param name="Offset">The frequency offset, in subcarrier spacings.</param>
/// <param name="WindowDelay">The delay, in samples, that has half a prefix of room on either side.</param>
internal readonly record struct SlotPlace(int Slot, double Start, double Drift = 0, double Offset = 0, double WindowDelay = 0);

/// <summary>Takes symbols out of a recording, free of DC, frequency offset, delay and the carrier's phase.</summary>
internal sealed class SymbolReader(Recording recording, Numerology numerology, WaveformOptions options)
{
    private readonly DcOffsets dc = new(recording.Antennas);
    private readonly Fft fft = new(numerology.FftSize);
    private readonly Complex[] bins = new Complex[numerology.FftSize], mixer = new Complex[numerology.FftSize];
    private readonly Complex[] corrections = new Complex[Numerology.Symbols * options.Subcarriers];
    private readonly long[] windows = new long[Numerology.Symbols];

    public Numerology Numerology => numerology;

    public int Antennas => recording.Antennas;

    public int Subcarriers => options.Subcarriers;

    /// <summary>Learns the DC from one more slot.</summary>
    [MethodImpl(Jit.Hot)]
    public void FollowDc(SlotPlace place)
    {
        Span<Complex> means = stackalloc Complex[Numerology.Symbols];
        for (int antenna = 0; antenna < Antennas; antenna++)
        {
            for (int symbol = 0; symbol < means.Length; symbol++)
                means[symbol] = Mean(bins.AsSpan(recording.Copy(antenna, Window(place, symbol), bins)));
            dc.Add(antenna, means);
        }
    }

    /// <summary>Prepares <see cref="Transform"/> for those symbols of a slot whose bits are set.</summary>
    public void Aim(SlotPlace place, int symbolMask)
    {
        double size = bins.Length;
        Phasor.Ramp(mixer, 1, -place.Offset / size);
        for (int symbol = 0; symbol < windows.Length; symbol++)
        {
            if ((symbolMask >> symbol & 1) == 0)
                continue;
            windows[symbol] = Window(place, symbol);
            double step = (BodyStart(place, symbol) - windows[symbol]) / size;
            Complex first = Phasor.Of(-step * Subcarriers / 2 - place.Offset * (windows[symbol] - place.Start) / size)
                * numerology.CarrierPhase(options.CarrierFrequency, place.Slot, symbol).Conjugate();
            Phasor.Ramp(corrections.AsSpan(symbol * Subcarriers, Subcarriers), first, step);
        }
    }

    /// <summary>Writes the subcarriers of a symbol, from a part of its window or from all of it.</summary>
    [MethodImpl(Jit.Hot)]
    public void Transform(int antenna, int symbol, Range part, Span<Complex> subcarriers)
    {
        (int first, int count) = part.GetOffsetAndLength(bins.Length);
        if (count < bins.Length)
            Array.Clear(bins);
        Span<Complex> samples = bins.AsSpan(first, count);
        Copy(antenna, windows[symbol] + first, samples);
        Multiply(samples, mixer.AsSpan(first), samples);
        fft.Forward(bins);

        int half = Subcarriers / 2;
        ReadOnlySpan<Complex> factors = corrections.AsSpan(symbol * Subcarriers, Subcarriers);
        Multiply(bins.AsSpan(^half), factors, subcarriers);
        Multiply(bins.AsSpan(0, half), factors[half..], subcarriers[half..]);
    }

    /// <summary>The samples as they are, but for the DC.</summary>
    [MethodImpl(Jit.Hot)]
    public void Copy(int antenna, long start, Span<Complex> samples)
    {
        Span<Complex> reached = samples[recording.Copy(antenna, start, samples)];
        if (dc[antenna] != Complex.Zero)
            Subtract(reached, dc[antenna]);
    }

    /// <summary>The sample, not a whole one, at which a symbol's prefix ends.</summary>
    public double BodyStart(SlotPlace place, int symbol)
    {
        int nominal = numerology.BodyStart(place.Slot, symbol);
        return place.Start + nominal + place.Drift * (nominal + (bins.Length - numerology.SlotLength(place.Slot)) / 2.0);
    }

    [MethodImpl(Jit.Hot)]
    public static Complex Mean(ReadOnlySpan<Complex> samples)
    {
        Complex sum = 0;
        foreach (Complex sample in samples)
            sum += sample;
        return sum.Times(1.0 / Math.Max(samples.Length, 1));
    }

    [MethodImpl(Jit.Hot)]
    public static void Subtract(Span<Complex> samples, Complex constant)
    {
        foreach (ref Complex sample in samples)
            sample -= constant;
    }

    [MethodImpl(Jit.Hot)]
    private static void Multiply(ReadOnlySpan<Complex> values, ReadOnlySpan<Complex> factors, Span<Complex> products)
    {
        for (int at = 0; at < values.Length; at++)
            products[at] = values[at] * factors[at];
    }

    private long Window(SlotPlace place, int symbol) =>
        (long)Math.Round(BodyStart(place, symbol) + place.WindowDelay - numerology.Prefix / 2.0);
}
