using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>
/// Factor analysis: describes samples of noise as each antenna's own, plus the directions that stand clear of the scatter
/// which white noise shows in a sample of this size. White noise therefore comes out white.
/// </summary>
internal static class NoiseFactors
{
    private const int MostSpikes = 32;
    private const int MostRounds = 12;

    // Rounds of power iteration.
    private const int RoundsFromNothing = 10;
    private const int RoundsFromGuess = 4;

    // The variances have settled when none moves by more than this share.
    private const double Settled = 0.01;

    // No antenna counts as more than 120 dB quieter than the loudest, which keeps noise-free input well conditioned.
    private const double LeastVariance = 1e-12;

    // An antenna that lies wholly in the spikes shows nothing of its own noise. This share of the common level stands in.
    private const double PriorShare = 0.02;

    /// <param name="residual"><c>[block, antenna, slot]</c>.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="slots">The block length.</param>
    /// <param name="freedom">The independent samples of each antenna that the residual holds.</param>
    public static NoiseModel Fit(ReadOnlySpan<Complex> residual, int antennas, int slots, double freedom)
    {
        freedom = Math.Max(freedom, 1);
        Complex[] root = Root(residual, antennas, slots);
        double[] variances = RowEnergies(root, antennas, 1 / freedom);

        // Wrong variances look like further spikes, so they settle for each number of spikes before more are allowed.
        List<Spike> spikes = [];
        for (int allowed = 1; ; allowed = Math.Min(allowed + 1 + allowed / 4, MostSpikes))
        {
            int before = spikes.Count;
            for (int round = 0; round < MostRounds; round++)
            {
                Complex[] rest = Divide(root, Live(variances), freedom);
                (spikes, double level) = TakeSpikes(rest, antennas, freedom, spikes, allowed);
                if (spikes.Count <= before || Adjust(variances, rest, spikes, level))
                    break;
            }

            if (spikes.Count < allowed || allowed == MostSpikes)
                break;
        }

        double[] own = Shrink(Live(variances), freedom);
        (spikes, double common) = TakeSpikes(Divide(root, own, freedom), antennas, freedom, spikes, MostSpikes);
        return new NoiseModel(
            [.. own.Select(variance => Math.Sqrt(variance * common))],
            [.. spikes.Select(spike => spike with { Power = spike.Power / common })]);
    }

    /// <summary>A dead antenna has no noise to learn, and any weight suits it.</summary>
    private static double[] Live(double[] variances)
    {
        double loudest = variances.Max(), usual = loudest > 0 ? variances.Where(variance => variance > 0).Average() : 1;
        return Array.ConvertAll(variances, variance => variance > 0 ? Math.Max(variance, LeastVariance * loudest) : usual);
    }

    private static Complex[] Divide(Complex[] root, double[] variances, double freedom)
    {
        (Complex[] scaled, int columns) = ([.. root], root.Length / variances.Length);
        for (int antenna = 0; antenna < variances.Length; antenna++)
            ComplexRows.Scale(scaled.AsSpan(antenna * columns, columns), 1 / Math.Sqrt(variances[antenna] * freedom));
        return scaled;
    }

    /// <summary>Moves each variance to what the spikes leave of its antenna. True when all have settled.</summary>
    private static bool Adjust(double[] variances, Complex[] rest, List<Spike> spikes, double level)
    {
        (double[] live, double[] energies, bool isSettled) = (Live(variances), RowEnergies(rest, variances.Length, 1), true);
        for (int antenna = 0; antenna < variances.Length; antenna++)
        {
            double share = 1 - spikes.Sum(spike => spike.Direction[antenna].Energy());
            double change = (energies[antenna] + PriorShare * level) / (share + PriorShare);
            if (variances[antenna] > 0)
                (variances[antenna], isSettled) = (live[antenna] * change, isSettled && Math.Abs(change - 1) < Settled);
        }

        return isSettled;
    }

    /// <summary>Removes the directions that stand clear from a matrix. Returns them, and the mean power of the others.</summary>
    private static (List<Spike> Spikes, double Level) TakeSpikes(
        Complex[] rest, int antennas, double freedom, List<Spike> guesses, int allowed)
    {
        (List<Spike> spikes, int columns, double total) = ([], rest.Length / antennas, ComplexRows.Energy(rest));
        double energy = total;
        while (spikes.Count < Math.Min(allowed, Math.Min(antennas, columns) - 1))
        {
            Spike spike = spikes.Count < guesses.Count
                ? Spike.Strongest(rest, guesses[spikes.Count].Direction, columns, RoundsFromGuess)
                : Spike.Strongest(rest, new Complex[antennas], columns, RoundsFromNothing);

            // White noise reaches (1 + sqrt(dimensions / samples))^2 times its level, and seldom a little further.
            int dimensions = antennas - spikes.Count;
            double edge = Math.Pow(1 + (Math.Sqrt(dimensions) + 1.5) / Math.Sqrt(freedom), 2);
            if (!(spike.Power > edge * Math.Max((energy - spike.Power) / (dimensions - 1), LeastVariance * total)))
                break;
            spike.Stretch(rest, 0);
            spikes.Add(spike);
            energy = ComplexRows.Energy(rest);
        }

        return (spikes, total > 0 ? Math.Max(energy / (antennas - spikes.Count), LeastVariance * total) : 1);
    }

    /// <summary>
    /// Pulls the variances together as far as chance explains their spread, but none by over two standard errors.
    /// </summary>
    private static double[] Shrink(double[] variances, double freedom)
    {
        double centre = variances.Average(Math.Log), reach = 2 / Math.Sqrt(freedom);
        double spread = variances.Sum(variance => Math.Pow(Math.Log(variance) - centre, 2)) * freedom;
        double pull = Math.Min(1, (variances.Length + Math.Sqrt(2 * variances.Length)) / spread);
        return Array.ConvertAll(
            variances, variance => variance * Math.Exp(Math.Clamp(pull * (centre - Math.Log(variance)), -reach, reach)));
    }

    private static double[] RowEnergies(Complex[] matrix, int rows, double factor)
    {
        int columns = matrix.Length / rows;
        return [.. Enumerable.Range(0, rows).Select(row => factor * ComplexRows.Energy(matrix.AsSpan(row * columns, columns)))];
    }

    /// <summary>A matrix <c>[antenna, column]</c> with the same covariance as the blocks, and few columns.</summary>
    private static Complex[] Root(ReadOnlySpan<Complex> blocks, int antennas, int slots)
    {
        int columns = blocks.Length / antennas;
        var joined = new Complex[blocks.Length];
        for (int row = 0; row < blocks.Length / slots; row++)
            blocks.Slice(row * slots, slots).CopyTo(joined.AsSpan(row % antennas * columns + row / antennas * slots));
        if (columns <= 2 * antennas)
            return joined;

        // Stretches of this many columns stay in the cache while every pair of rows meets.
        const int Stretch = 256;
        var gram = new Complex[antennas * antennas];
        for (int first = 0; first < columns; first += Stretch)
        {
            for (int row = 0; row < antennas; row++)
            {
                for (int other = 0; other <= row; other++)
                {
                    gram[row * antennas + other] += ComplexRows.Dot(
                        joined.AsSpan(other * columns + first, Math.Min(Stretch, columns - first)),
                        joined.AsSpan(row * columns + first));
                }
            }
        }

        // The ridge lets dependent rows be factored. A dead antenna's variance still rounds to zero.
        for (int at = 0; at < gram.Length; at += antennas + 1)
            gram[at] = gram[at].Real * (1 + LeastVariance) + double.Epsilon;
        return Triangle.Factor(gram, antennas, least: 0)?.Rows ?? joined;
    }
}
