using MathNet.Numerics;

namespace Nocsi.Simulation;

/// <summary>95% intervals that take the block as the unit, since the errors within a block are far from independent.</summary>
internal static class Intervals
{
    private const double Tail = 0.025;
    private const double NormalQuantile = 1.959963984540054;

    /// <summary>
    /// An error rate. Each end is a quantile of the blocks' mean under uniformly random weights, with one extra block: all right
    /// for the lower end, and all wrong for the upper, which stands for the bursts not yet seen. Where blocks are either right
    /// or wrong, this is the Clopper-Pearson interval.
    /// </summary>
    /// <param name="errors">The errors in each block.</param>
    /// <param name="perBlock">The most errors that a block can have.</param>
    public static Estimate OfRate(Moments errors, long perBlock)
    {
        double sum = (double)errors.Sum / perBlock, squares = (double)errors.Squares / perBlock / perBlock;
        double rate = (double)errors.Sum / ((double)perBlock * errors.Blocks);
        double low = sum == 0 ? 0 : WeightedMeanQuantile(errors.Blocks + 1, sum, squares, Tail);
        double high = rate == 1 ? 1 : WeightedMeanQuantile(errors.Blocks + 1, sum + 1, squares + 1, 1 - Tail);
        return new Estimate(rate, Math.Min(low, rate), Math.Max(high, rate));
    }

    /// <summary>Any other mean, by the normal approximation, or null when nothing was summed.</summary>
    /// <param name="values">The values.</param>
    /// <param name="unit">The unit of both sums.</param>
    /// <param name="least">No value lies below this.</param>
    /// <param name="most">No value lies above this.</param>
    public static Estimate? OfMean(Moments values, double unit, double least = 0, double most = double.MaxValue)
    {
        if (values.Blocks == 0)
            return null;
        double mean = unit * (double)values.Sum / values.Blocks;
        double variance = Math.Max(unit * (double)values.Squares / values.Blocks - mean * mean, 0);
        double reach = NormalQuantile * Math.Sqrt(variance / Math.Max(values.Blocks - 1, 1));
        return new Estimate(Math.Min(mean, most), Math.Clamp(mean - reach, least, most), Math.Min(mean + reach, most));
    }

    // The weighted mean is taken to follow the beta distribution that has its mean and variance.
    private static double WeightedMeanQuantile(double count, double sum, double squares, double level)
    {
        double mean = sum / count, variance = (squares / count - mean * mean) / (count + 1);
        double size = mean * (1 - mean) / variance - 1;
        return mean <= 0.5
            ? BetaQuantile(mean * size, (1 - mean) * size, level)
            : 1 - BetaQuantile((1 - mean) * size, mean * size, 1 - level);
    }

    // For a <= b. The incomplete beta function loses its digits at large arguments, where its limits are as good.
    private static double BetaQuantile(double a, double b, double level)
    {
        double mean = a / (a + b);
        if (a > 1e4)
        {
            double normal = level < 0.5 ? -NormalQuantile : NormalQuantile;
            double deviation = Math.Sqrt(mean * (1 - mean) / (a + b + 1));
            return mean + normal * deviation + (normal * normal - 1) * (1 - 2 * mean) / (3 * (a + b + 2));
        }

        (double below, double above) = (Math.Log(mean) - 40, Math.Min(Math.Log(mean) + 5, 0));
        for (int step = 0; step < 50; step++)
        {
            double middle = (below + above) / 2, x = Math.Exp(middle);
            double reached =
                b > 1e5 * a ? SpecialFunctions.GammaLowerRegularized(a, x * (a + b)) : SpecialFunctions.BetaRegularized(a, b, x);
            (below, above) = reached < level ? (middle, above) : (below, middle);
        }

        return Math.Exp(above);
    }
}
