using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Finds the antennas whose recordings start earlier or later than the others'. Such antennas lack the training where the
/// preamble is, and have it at another delay, followed by the same payload. Those that share a delay pool their evidence.
/// </summary>
internal sealed class AntennaAlignment(OfdmFrame frame, Recording recording, Preamble preamble)
{
    // The longest delay, in transform lengths. The search then fills a transform 64 times as long.
    private const int MaxSymbols = 28;

    // An antenna matches worse than another, or than at another delay, if it has less than this share of that match.
    private const double Worse = 0.65;

    // With less than this share of the best antenna's match, it does not show the burst at all.
    private const double Absent = 0.25;

    // The evidence for a move: for all the antennas that make it, and for each.
    private const double Convincing = 30;
    private const double Margin = 2;

    // The payload symbols that are compared, the standard deviations by which they must agree better, and the delays tried.
    private const int ComparedSymbols = 8;
    private const double TellingDeviations = 4;
    private const int MaxTrials = 8;

    private readonly DelayProfiles profiles = new(frame, recording, preamble);

    public static int MaxDelay(OfdmFrame frame) => MaxSymbols * frame.FftSize;

    /// <summary>How many samples late each antenna is and, if some still lack the burst, what the others show of it.</summary>
    public (int[] Delays, Sighting? Partial) Align()
    {
        double[] here = [.. profiles.Of(Enumerable.Range(0, recording.Antennas), reach: 0).Select(profile => profile[0])];
        int best = here.Index().MaxBy(entry => entry.Item).Index;
        int[] delays = Delays(here, best);
        int[] lacking =
            [.. Enumerable.Range(0, delays.Length).Where(antenna => delays[antenna] == 0 && here[antenna] < Absent * here[best])];
        return (delays, lacking.Length > 0 ? new Sighting(preamble.Start, best, lacking, Payload(best, delay: 0)) : null);
    }

    private int[] Delays(double[] here, int best)
    {
        (int[] delays, int reach) = (new int[recording.Antennas], MaxDelay(frame));
        List<int> doubtful = [.. Enumerable.Range(0, delays.Length).Where(antenna => here[antenna] < Worse * here[best])];
        if (doubtful.Count == 0)
            return delays;

        Dictionary<int, double[]> gains = doubtful.Zip(profiles.Of(doubtful, reach).Select(Gains)).ToDictionary();
        double[] reference = profiles.Of([best], reach).Single();
        double Pooled(int at) => reference[at] < Worse * here[best] ? doubtful.Sum(antenna => gains[antenna][at]) : 0;

        // The nearest delay comes first, since a late antenna also has the training of the bursts before and after.
        List<int> places = [.. Enumerable.Range(0, reference.Length).Where(at => Pooled(at) > Convincing)];
        for (int trial = 0; trial < MaxTrials && places.Count > 0; trial++)
        {
            int nearest = places.MinBy(at => Math.Abs(at - reach));
            int chosen = places.Where(at => Math.Abs(at - nearest) <= preamble.Users * frame.TrainingLength).MaxBy(Pooled);
            int[] moving = [.. doubtful.Where(antenna => gains[antenna][chosen] > 0)];
            if (SharePayload(best, moving, chosen - reach))
            {
                Array.ForEach(moving, antenna => delays[antenna] = chosen - reach);
                doubtful.RemoveAll(moving.Contains);
            }

            places.RemoveAll(at => Math.Abs(at - chosen) <= preamble.Spread || Pooled(at) <= Convincing);
        }

        return delays;
    }

    /// <summary>An antenna's evidence for moving to each delay.</summary>
    private double[] Gains(double[] profile)
    {
        double here = profile[profile.Length / 2], staying = Margin + profiles.Evidence(here);
        return [.. profile.Select(match => here < Worse * match ? Math.Max(profiles.Evidence(match) - staying, 0) : 0)];
    }

    /// <summary>
    /// Whether some antennas agree with another better at a delay. A burst of another sender matches only in training.
    /// </summary>
    private bool SharePayload(int reference, int[] antennas, int delay)
    {
        Complex[][] known = Payload(reference, delay: 0);
        double Coherence(int antenna, int at) =>
            Payload(antenna, at).Zip(known, (bin, other) => ComplexRows.Dot(bin, other).Energy()).Sum();

        // By chance a bin's coherence is about one over the number of symbols, give or take as much.
        double deviation = Math.Sqrt(2.0 * antennas.Length * known.Length) / ComparedSymbols;
        return antennas.Sum(antenna => Coherence(antenna, delay) - Coherence(antenna, 0)) > TellingDeviations * deviation;
    }

    /// <summary>The first payload symbols of each data bin, with an energy of 1.</summary>
    private Complex[][] Payload(int antenna, int delay)
    {
        (Fft fft, Complex[] window) = (new Fft(frame.FftSize), new Complex[frame.FftSize]);
        Complex[][] bins = [.. frame.DataBins.Select(_ => new Complex[ComparedSymbols])];
        for (int symbol = 0; symbol < ComparedSymbols; symbol++)
        {
            long body = frame.BodyStart(preamble.Users * frame.TrainingSymbols + symbol, preamble.Users);
            recording.Copy(antenna, preamble.FirstPath + delay + body, window);
            fft.Forward(window);
            for (int at = 0; at < bins.Length; at++)
                bins[at][symbol] = window[frame.DataBins[at]];
        }

        Array.ForEach(bins, bin => Vectors.Normalize(bin));
        return bins;
    }
}
