using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Tells a signal that all antennas share from noise of their own.</summary>
internal static class SpatialCoherence
{
    private const int Partners = 4;
    private const double Least = 1e-3;

    /// <summary>The root mean square correlation of neighbouring antennas: about the part of their power that they share.</summary>
    public static double Of(Recording recording, long start, int length)
    {
        Complex[][] recent = [.. Enumerable.Range(0, Partners + 1).Select(_ => new Complex[length])];
        double sum = 0;
        int pairs = 0;
        for (int antenna = 0, live = 0; antenna < recording.Antennas; antenna++)
        {
            Complex[] samples = recent[live % recent.Length];
            recording.Copy(antenna, start, samples);
            if (ComplexMath.Energy(samples) == 0)
                continue;
            for (int back = 1; back <= Math.Min(Partners, live); back++, pairs++)
                sum += SquaredCorrelation(samples, recent[(live - back) % recent.Length]);
            live++;
        }

        // Independent noise shows a squared correlation of 1 / length.
        return pairs == 0 ? 1 : Math.Sqrt(Math.Max(sum / pairs - 1.0 / length, Least * Least));
    }

    private static double SquaredCorrelation(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right) =>
        ZeroForcing.Correlate(left, right).Energy() / left.Energy() / right.Energy();
}
