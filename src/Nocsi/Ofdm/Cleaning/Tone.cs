using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>A steady tone, <c>amplitude[antenna] exp(j frequency t)</c>. A receiver's DC offset is one of frequency 0.</summary>
/// <param name="Frequency">In radians per sample.</param>
/// <param name="Amplitudes">At each antenna, at the time 0.</param>
internal sealed record Tone(double Frequency, Complex[] Amplitudes)
{
    // Each step of the search for the peak is this much finer than the last. Three leave an error below -60 dB.
    private const int Refinements = 3;
    private const double Narrowing = 6;

    /// <summary>The tone that explains the most of some rows <c>[antenna][time]</c>, near a given frequency.</summary>
    /// <param name="rows">The samples from the time 0 on, with zeros where none were taken.</param>
    /// <param name="taken">How many samples of a row were taken.</param>
    /// <param name="near">The frequency to search around.</param>
    /// <param name="reach">How far from it the search goes.</param>
    /// <returns>The tone, and how many times its peak stands above the median of the spectrum that was searched.</returns>
    public static (Tone Tone, double Prominence) Fit(Complex[][] rows, long taken, double near, double reach)
    {
        // A loud antenna must not drown the others.
        double[] weights = [.. rows.Select(row => ComplexMath.Energy(row) is > 0 and var energy ? 1 / energy : 0)];
        double[] spectrum = Periodogram(rows, weights);
        double step = 2 * Math.PI / spectrum.Length;
        int half = (int)Math.Ceiling(reach / step), first = (int)Math.Round(near / step) - half;
        double Height(int bin) => spectrum[bin & (spectrum.Length - 1)];
        double Power(double frequency) => rows.Select((row, at) => weights[at] * Project(row, frequency).Energy()).Sum();

        int[] bins = [.. Enumerable.Range(first, 2 * half + 1)];
        int peak = bins.MaxBy(Height);
        double frequency = step * (peak + Vectors.PeakOffset(Height(peak - 1), Height(peak), Height(peak + 1)));
        for (int refinement = 1; refinement < Refinements; refinement++)
        {
            step /= Narrowing;
            frequency += step * Vectors.PeakOffset(Power(frequency - step), Power(frequency), Power(frequency + step));
        }

        var tone = new Tone(frequency, [.. rows.Select(row => Project(row, frequency) / taken)]);
        return (tone, Height(peak) / Vectors.Median(bins.Select(Height)));
    }

    /// <summary>Adds a multiple of the tone to an antenna's samples, the first of which is at <paramref name="time"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Add(double factor, int antenna, long time, Span<Complex> samples)
    {
        (Complex value, Complex step) = (factor * Amplitudes[antenna] * Vectors.Turn(Frequency * time), Vectors.Turn(Frequency));
        foreach (ref Complex sample in samples)
            (sample, value) = (sample + value, value * step);
    }

    [MethodImpl(Jit.Hot)]
    private static Complex Project(Complex[] row, double frequency)
    {
        (Complex sum, Complex turn, Complex step) = (0, 1, Vectors.Turn(-frequency));
        foreach (Complex sample in row)
            (sum, turn) = (sum + sample * turn, turn * step);
        return sum;
    }

    private static double[] Periodogram(Complex[][] rows, double[] weights)
    {
        int length = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * rows[0].Length));
        (Fft fft, Complex[] bins, double[] spectrum) = (new Fft(length), new Complex[length], new double[length]);
        foreach ((Complex[] row, double weight) in rows.Zip(weights))
        {
            Array.Clear(bins);
            row.CopyTo(bins, 0);
            fft.Forward(bins);
            for (int bin = 0; bin < length; bin++)
                spectrum[bin] += weight * bins[bin].Energy();
        }

        return spectrum;
    }
}
