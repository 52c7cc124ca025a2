using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Splits a response over the FFT bins into what arrives at the delays of a burst's paths, and the rest.</summary>
internal sealed class PathFilter
{
    // Empty bins make one smoothing miss some of the paths' response. Repeating it on the rest nears the least-squares fit.
    private const int SmoothingRounds = 8;

    // How far from an empty bin smoothing bends the response.
    private const int BentBins = 2;

    private readonly OfdmFrame frame;
    private readonly Fft fft;
    private readonly int[] pathDelays;

    public PathFilter(BurstSymbols symbols)
    {
        (frame, fft) = (symbols.Frame, new Fft(symbols.Frame.FftSize));
        int skirt = (int)Math.Ceiling(frame.Oversampling);
        IEnumerable<int> delays = Enumerable.Range(symbols.Advance - skirt, symbols.Preamble.Spread + 2 * skirt);
        pathDelays = [.. delays.Select(delay => (delay + frame.FftSize) % frame.FftSize).Distinct()];
    }

    /// <summary>The factor that gives the noise in <see cref="WithoutPaths"/> its size back.</summary>
    public double RestGain => Math.Sqrt((double)frame.FftSize / Math.Max(frame.FftSize - pathDelays.Length, 1));

    public bool IsEmpty(int bin) => frame.Training[(bin + frame.FftSize) % frame.FftSize] == Complex.Zero;

    public bool Bends(int bin) => Enumerable.Range(bin - BentBins, 2 * BentBins + 1).Any(IsEmpty);

    public Complex[] KeepPaths(Complex[] response)
    {
        Complex[] taps = [.. response], kept = new Complex[response.Length];
        fft.Inverse(taps);
        foreach (int delay in pathDelays)
            kept[delay] = taps[delay];
        fft.Forward(kept);
        return kept;
    }

    public Complex[] WithoutPaths(Complex[] response)
    {
        Complex[] rest = [.. response];
        for (int round = 0; round < SmoothingRounds; round++)
        {
            Complex[] paths = KeepPaths(rest);
            for (int bin = 0; bin < rest.Length; bin++)
                rest[bin] -= IsEmpty(bin) ? 0 : paths[bin];
        }

        return rest;
    }
}
