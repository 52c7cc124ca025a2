using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// A place where one user's training may be. It weighs the evidence against noise, and against another burst's payload.
/// </summary>
internal sealed class TrainingField(OfdmFrame frame, Recording recording, TrainingMatch match, int trial, long start)
{
    private const int Partners = 4;
    private const double LeastCoherence = 1e-3;

    // A match with this excess holds so much of the energy that paths cannot keep this share of its level beyond the window.
    private const double StrongExcess = 0.25, ToneLevel = 0.85;

    private readonly double coherence = match.Spectra.IsWhitened ? 0 : Coherence(recording, start, frame.TrainingLength);
    private readonly double echoedCoherence = match.Spectra.IsWhitened ? 0 : EchoedCoherence(frame, recording, start);

    public double Evidence(DelayWindow window, int delay)
    {
        double excess = Excess(window, delay);
        double againstNoise = window.Evidence(excess, frame.TrainingSymbols * match.Spectra.Rows);

        // Whitened beams are independent, but those that hold the echoes of one payload repeat its chance matches.
        if (match.Spectra.IsWhitened)
            return againstNoise / Math.Min(window.Width, match.Spectra.Rows);

        // Payload matches by chance on all antennas at once, so the power that they share counts as one antenna's.
        // Paths at different delays hide that power from the coherence, by up to the root of their number.
        double shared = Math.Min(Math.Max(coherence * Math.Sqrt(window.Width), echoedCoherence), 1);
        double againstPayload = window.Evidence(excess / shared, frame.TrainingSymbols);

        // Fading across the band leaves payload about half as many independent delays.
        return Math.Min(againstNoise, window.Width > 1 ? againstPayload / 2 : againstPayload);
    }

    /// <summary>
    /// The most evidence for paths near the first <paramref name="spread"/> delays, since users arrive a little apart.
    /// </summary>
    public double BestEvidence(DelayWindow[] windows, int spread) =>
        windows.SelectMany(window => Enumerable.Range(-frame.Prefix / 2, Math.Max(frame.Prefix + spread - window.Width + 1, 0))
            .Select(delay => Evidence(window, delay))).Max();

    /// <summary>The root mean square correlation of neighbouring antennas.</summary>
    private static double Coherence(Recording recording, long start, int length)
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
        return pairs == 0 ? 1 : Math.Sqrt(Math.Max(sum / pairs - 1.0 / length, LeastCoherence * LeastCoherence));
    }

    /// <summary>
    /// The correlation of the first antennas over all the delays of a channel, as far as it is beyond doubt. With few antennas,
    /// that at one delay can be small by chance.
    /// </summary>
    private static double EchoedCoherence(OfdmFrame frame, Recording recording, long start)
    {
        (int reach, int length) = (DelayWindow.Widest(frame) / 2, frame.TrainingLength);
        (int pairs, Complex[] first, Complex[] second) =
            (Math.Min(recording.Antennas - 1, Partners), new Complex[length], new Complex[length + 2 * reach]);
        double sum = 0;
        for (int antenna = 0; antenna < pairs; antenna++)
        {
            recording.Copy(antenna, start, first);
            recording.Copy(antenna + 1, start - reach, second);
            Vectors.Normalize(first);
            Vectors.Normalize(second);
            for (int delay = 0; delay <= 2 * reach; delay++)
                sum += ComplexRows.Dot(first, second.AsSpan(delay)).Energy();
        }

        int terms = pairs * (2 * reach + 1);
        return Math.Sqrt(Math.Max(sum - (terms + 3 * Math.Sqrt(terms)) / length, 0) / Math.Max(pairs, 1) / frame.Oversampling);
    }

    private static double SquaredCorrelation(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right) =>
        ComplexRows.Dot(left, right).Energy() / left.Energy() / right.Energy();

    /// <summary>
    /// A tone between two bins can match three times as well as chance, but it does so at every delay. The training's own
    /// peak is narrow, unless it fills under half of the bins.
    /// </summary>
    private bool IsTone(long body, int width, double share)
    {
        int beyond = Math.Max(DelayWindow.Widest(frame) / 2, 2);
        return frame.Oversampling < 2
            && Math.Max(match.Share(trial, body - beyond, beyond), match.Share(trial, body + width, beyond)) > ToneLevel * share;
    }

    /// <summary>
    /// The mean excess of the field's symbols, unless one lacks it, as in a preamble that the recording's start has cut.
    /// </summary>
    private double Excess(DelayWindow window, int delay)
    {
        double sum = 0, least = double.MaxValue;
        for (int repeat = 0; repeat < frame.TrainingSymbols; repeat++)
        {
            long body = start + delay + frame.TrainingBody(repeat);
            double share = match.Share(trial, body, window.Width), excess = window.Excess(share);
            if (excess > StrongExcess && IsTone(body, window.Width, share))
                return 0;
            (sum, least) = (sum + excess, Math.Min(least, excess));
        }

        return Math.Min(sum / frame.TrainingSymbols, 3 * least);
    }
}
