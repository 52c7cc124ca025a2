using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fit;

/// <summary>Noise that is not white. It is learned, and each part of it that matters gets its warning.</summary>
internal static class NoiseSuspect
{
    // A direction that holds this share of the user's channel in every block is the user's own distortion.
    private const double OwnShare = 0.7;

    // Where whitening has helped, it takes more than that: on a small array, an interferer may lie near the user.
    private const double SurelyOwnShare = 0.95;

    /// <param name="given">The trial that does not fit.</param>
    /// <param name="isWhitened">Whether its blocks have already been whitened.</param>
    public static Suspect? Learn(Trial given, bool isWhitened)
    {
        (NoiseModel noise, Trial trial) = new NoiseLearner(given.Constellation, given.Cancellation).Learn(given.Blocks);

        // Noise can absorb a user, or the change of its channel. That change follows the symbols, as no interferer does.
        if (trial.Prominence < 1 || (given.Symptoms.Symbols.IsSmooth && new Symptoms(given.Blocks, trial).Symbols.IsSmooth))
            return null;
        double harmless = NoiseSymptoms.HarmlessPower(noise.Antennas);
        double[] shares = UsersShares(noise.Spikes, trial.Result);
        double interference =
            noise.Spikes.Where((spike, at) => spike.Power > harmless && shares[at] < OwnShare).Sum(spike => spike.Power - 1);
        double offset = noise.Offset.ToArray().Select((value, antenna) => (value / noise.Deviations[antenna]).Energy()).Sum();
        double[] sorted = [.. noise.Deviations.Order()];
        double spread = Math.Pow(sorted[^1] / sorted[(sorted.Length - 1) / 4], 2);

        List<FitWarning> warnings = [];
        if (interference > 0)
            warnings.Add(BlockWarnings.Interferer(isWhitened, interference / noise.Antennas));
        if (offset > harmless - 1)
            warnings.Add(BlockWarnings.DcOffset(isWhitened, offset / noise.Antennas));

        // Where the directions are half as many as the antennas, they can stand in for any difference between those.
        if (spread > NoiseSymptoms.UnequalMargin && (interference == 0 || 2 * noise.Spikes.Length < noise.Antennas))
            warnings.Add(BlockWarnings.UnequalNoise(isWhitened, (Array.IndexOf(noise.Deviations, sorted[^1]), spread)));

        return new Suspect(given, trial, [.. warnings]);
    }

    /// <summary>
    /// A learned noise without its part along a steady user's own channel, or null if it has none. Wrong points or pilots are
    /// learned as such a part, and whitening it would hide them.
    /// </summary>
    public static NoiseModel? WithoutUsers(NoiseModel noise, Trial whitened)
    {
        if (UsersShares(noise.Spikes, whitened.Result).Sum() < SurelyOwnShare * whitened.Blocks.Users)
            return null;
        Spike user = Spike.Strongest(whitened.Result.Channel, new Complex[noise.Antennas], slots: 1, rounds: 5);

        // Of the noise along the user, this much is left when as much of it is taken out as the spikes hold.
        double Sum(Func<Spike, double> weight) =>
            noise.Spikes.Sum(spike => ComplexRows.Dot(spike.Direction, user.Direction).Energy() * weight(spike));

        double left = 1 - Sum(_ => 1) / Sum(spike => spike.Power / (spike.Power - 1));
        return left > 0
            ? new NoiseModel(noise.Deviations, [.. noise.Spikes, user with { Power = left }], [.. noise.Offset])
            : null;
    }

    /// <summary>How much of a user's channel lies along each spike, by the channels found in whitened blocks.</summary>
    private static double[] UsersShares(Spike[] spikes, DetectionResult result)
    {
        (var along, double all, double noise) = (new double[spikes.Length], 0, 0);
        for (int row = 0; row < result.Blocks * result.Users; row++)
        {
            ReadOnlySpan<Complex> channel = result.Channel.Slice(row * result.Antennas, result.Antennas);
            for (int spike = 0; spike < spikes.Length; spike++)
                along[spike] += ComplexRows.Dot(spikes[spike].Direction, channel).Energy();
            all += ComplexRows.Energy(channel);
            noise += result.NoiseVariance[row / result.Users] / result.Symbols.Slice(row * result.Slots, result.Slots).Energy();
        }

        // Each entry of a channel holds noise, which is taken off. What barely stands above it is not magnified.
        double[] inside = [.. along.Zip(spikes, (energy, spike) => energy > 3 * noise ? (energy - noise) * spike.Power : 0)];
        double total = inside.Sum() + Math.Max(all - along.Sum() - (result.Antennas - spikes.Length) * noise, 0);
        return Array.ConvertAll(inside, energy => energy > 0 ? result.Users * energy / total : 0);
    }
}
