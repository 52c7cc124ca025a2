using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Coding;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Nr;

/// <summary>What is known of a DM-RS's elements without its sequence. That settles what a wrong sequence would show.</summary>
/// <param name="Rank">The number of independent antennas that would give a sum of squares the same variance.</param>
/// <param name="SkewRank">The number that would give it the same skewness. It is less where one direction stands out.</param>
/// <param name="Signal">The greatest share of the energy that can be a signal, and not noise.</param>
internal readonly record struct BlindStatistics(double Rank, double SkewRank, double Signal);

/// <summary>
/// The energy of a DM-RS by delay. A channel gathers it in a few delays, and a wrong sequence spreads it evenly at any SNR. The
/// share within a window then follows a beta law, so the F test judges it.
/// </summary>
internal sealed class DelaySpectrum
{
    // Windows of one bin, of four, of sixteen and so on suit any delay spread.
    private const int WindowGrowth = 4;

    // Gold sequences whose seeds differ in a few bits agree more often than chance has it, over runs of some hundred bits. A
    // signal under a wrong sequence so gains this much over chance for each pilot of a symbol, up to the second figure.
    private const double LeakPerPilot = 1.0 / 28;
    private const double MostLeak = 2.5;

    // The short low-PAPR sequences come from tables, and are a little more alike than random ones.
    private const double LowPaprLeak = 1.3;

    // Two Zadoff-Chu sequences of different groups leave a chirp that repeats after 31 pilots, and so has that many equal lines.
    // They do not scatter as noise does, so half their height serves.
    private const double LineHeight = 0.5 / 31;

    private readonly Dictionary<int, Fft> transforms = [];
    private Complex[] row = [], sum = [];

    // The power in each bin, with the DM-RS symbols taken apart and added up. The second needs a channel that holds still.
    private double[] apart = [], together = [];
    private int bins, binsPerDelay;

    /// <summary>The squared normal deviate of the best window, less twice the logarithm of the number of windows.</summary>
    /// <param name="samples">The DM-RS, each element with unit energy.</param>
    /// <param name="blind">Their statistics.</param>
    /// <param name="mayRepeat">Whether to allow for the other <c>n_scid</c>, whose error is the same in every symbol.</param>
    public double Evidence(DmrsSamples samples, BlindStatistics blind, bool mayRepeat)
    {
        Measure(samples);
        int occasions = samples.Grant.DmrsSymbols.Count, length = samples.Grant.DmrsLength;
        if (samples.Grant.TransformPrecoding)
        {
            // The error of a low-PAPR sequence is the same in every symbol, so only the noise in them is independent.
            double groups = occasions / (1 + (occasions - 1) * blind.Signal * blind.Signal);
            var repeated = new Leak(
                blind.Signal * (length * LowPaprLeak - 1), blind.Signal * LineHeight * length * samples.Width);
            return BestWindow(apart, groups, groups * length * samples.Width, blind, repeated, ways: 1);
        }

        double leak = blind.Signal * Math.Min(LeakPerPilot * samples.Width, MostLeak);

        // Its seed differs in one bit alone, which doubles the leak.
        if (mayRepeat)
            return BestWindow(apart, groups: 1, samples.Count / occasions, blind, new Leak(length * (1 + 2 * leak) - 1), ways: 1);
        int ways = Math.Min(occasions, 2);
        return Math.Max(
            BestWindow(apart, occasions, samples.Count, blind, new Leak(leak * length), ways),
            BestWindow(together, groups: 1, samples.Count, blind, new Leak(leak * length * occasions), ways));
    }

    /// <summary>Fills the powers, scaled so that random phases give them the mean 1.</summary>
    [MethodImpl(Jit.Hot)]
    private void Measure(DmrsSamples samples)
    {
        PuschGrant grant = samples.Grant;
        int step = grant.DmrsType == 1 ? 2 : 1, width = samples.Width, span = width * grant.CdmGroups / step;
        int length = (int)BitOperations.RoundUpToPowerOf2((uint)(3 * span / 2));
        if (!transforms.TryGetValue(length, out Fft? fft))
            transforms[length] = fft = new Fft(length);

        // The other cover code looks like a delay of twice this reach. The cyclic prefix lies within it.
        int reach = length * step / (4 * grant.CdmGroups);
        bins = 2 * reach + 1;
        binsPerDelay = (length + span - 1) / span;
        Scratch.Reserve(ref apart, bins).Clear();
        Scratch.Reserve(ref together, bins).Clear();
        Span<Complex> spectrum = Scratch.Reserve(ref row, length), sums = Scratch.Reserve(ref sum, bins);
        ReadOnlySpan<Complex> values = samples.Values;
        double scale = length / ComplexRows.Energy(values);
        while (!values.IsEmpty)
        {
            sums.Clear();
            for (int occasion = 0; occasion < grant.DmrsSymbols.Count; occasion++)
            {
                spectrum.Clear();
                for (int repeat = 0; repeat < grant.DmrsLength; repeat++, values = values[width..])
                {
                    for (int pilot = 0; pilot < width; pilot++)
                        spectrum[samples.Offset(pilot) / step] += values[pilot];
                }

                fft.Forward(spectrum);
                for (int bin = 0; bin < bins; bin++)
                {
                    Complex value = spectrum[(bin - reach) & (length - 1)];
                    apart[bin] += scale * value.Energy();
                    sums[bin] += value;
                }
            }

            for (int bin = 0; bin < bins; bin++)
                together[bin] += scale * sums[bin].Energy();
        }
    }

    private double BestWindow(double[] powers, double groups, double pilots, BlindStatistics blind, Leak leak, int ways)
    {
        double best = 0;
        int widths = 1 + (int)Math.Log(bins, WindowGrowth);
        for (int width = 1; width <= bins; width *= WindowGrowth)
        {
            double inside = 0, most = 0;
            for (int bin = 0; bin < bins; bin++)
            {
                inside += powers[bin] - (bin < width ? 0 : powers[bin - width]);
                most = Math.Max(most, inside);
            }

            double freedom = groups * Math.Max(1, (double)width / binsPerDelay), rest = pilots - freedom;
            double ratio = most / width * rest / Math.Max(pilots - most / width * freedom, double.Epsilon);

            // Noise may peak in any window, so their number counts against it. A leak peaks only where the channel is.
            double places = Math.Max(1, (double)bins / Math.Max(width, binsPerDelay));
            double overNoise = Squared(ratio) - 2 * Math.Log(places * widths * ways);
            double mean = 1 + leak.Everywhere + leak.InOneDelay * groups / freedom;
            best = Math.Max(best, Math.Min(overNoise, Squared(ratio / mean) - 2 * Math.Log(ways)));

            double Squared(double value)
            {
                // A law of fewer degrees of freedom has the longer tail, so the excess is stretched to as many of its deviations.
                // Scaling each element has taken half a degree from it.
                value = 1 + Math.Max(value - 1, 0) * Math.Sqrt(blind.Rank / blind.SkewRank);
                double deviate = Significance.DeviateOf(value, blind.SkewRank * freedom, (blind.SkewRank - 0.5) * rest);
                return deviate > 0 ? deviate * deviate : 0;
            }
        }

        return best;
    }

    /// <summary>The power that a signal gains under a wrong sequence, over that of random phases.</summary>
    private readonly record struct Leak(double Everywhere, double InOneDelay = 0);
}
