using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Many transmitters put a periodic field before their training, such as the short training field of IEEE 802.11. It is as
/// strong as payload, so the burst before it would seem to go on. This finds where it starts, by its repetition.
/// </summary>
internal static class LeadIn
{
    // The longest field, in transform lengths.
    private const int MaxSymbols = 4;

    // A period belongs to the field if it repeats half as well as the SNR allows. The field needs three such periods, and a
    // correlation of this many standard deviations of the noise's.
    private const double Level = 0.5;
    private const double LeastScore = 3 * Level;
    private const double TellingDeviations = 4;

    public static int MaxLength(OfdmFrame frame) => MaxSymbols * frame.FftSize;

    /// <summary>Where the field that ends at a time starts, or that time itself if there is none.</summary>
    /// <param name="symbols">The burst before it, which gives the samples.</param>
    /// <param name="end">The time.</param>
    /// <param name="slack">How much earlier the field may end.</param>
    /// <param name="signalShare">The part of the burst's power that is not noise.</param>
    public static long Start(BurstSymbols symbols, long end, int slack, double signalShare)
    {
        int length = (int)Math.Clamp(end - symbols.BodyStart(symbols.TrainingSlots), 0, MaxLength(symbols.Frame) + slack);
        Complex[] samples = symbols.Samples(end - length, length);
        (double bestScore, long start) = (LeastScore * signalShare, end);
        foreach (int period in (int[])[symbols.Frame.FftSize / 4, symbols.Frame.FftSize / 2])
        {
            Complex[] repeats = [.. Enumerable.Range(0, Math.Max(length / period - 1, 0))
                .Select(back => Repeat(samples, length, length - (back + 2) * period, period))];
            for (int skipped = 0; skipped <= slack / period; skipped++)
            {
                Complex sum = 0;
                for (int back = skipped, count = 1; back < repeats.Length; back++, count++)
                {
                    sum += repeats[back];
                    double score = sum.Magnitude - Level * signalShare * count;
                    double deviation = Math.Sqrt((double)count / period / symbols.Antennas);
                    if (score > bestScore && sum.Magnitude > TellingDeviations * deviation)
                        (bestScore, start) = (score, end - (back + 2) * period);
                }
            }
        }

        return start;
    }

    /// <summary>The correlation coefficient of one period with the next, over all antennas.</summary>
    private static Complex Repeat(Complex[] samples, int length, int first, int period)
    {
        (Complex sum, double energy) = (0, 0);
        for (int at = first; at < samples.Length; at += length)
        {
            sum += ComplexRows.Dot(samples.AsSpan(at, period), samples.AsSpan(at + period, period));
            energy += ComplexMath.Energy(samples.AsSpan(at, 2 * period)) / 2;
        }

        return energy > 0 ? sum / energy : 0;
    }
}
