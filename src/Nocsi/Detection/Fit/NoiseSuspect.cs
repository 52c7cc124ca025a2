using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fit;

/// <summary>Noise that is not white. It is learned, and each part of it that matters gets its warning.</summary>
internal static class NoiseSuspect
{
    // A direction that holds this share of the user's channel in every block is the user's own distortion.
    private const double OwnShare = 0.7;

    /// <param name="given">The trial that does not fit.</param>
    /// <param name="isWhitened">Whether its blocks have already been whitened.</param>
    public static Suspect? Learn(Trial given, bool isWhitened)
    {
        (NoiseModel noise, Trial trial) = new NoiseLearner(given.Constellation, given.Cancellation).Learn(given.Blocks);

        // Noise can absorb a user, or the change of its channel. That change follows the symbols, as no interferer does.
        if (trial.Prominence < 1 || (given.Symptoms.Symbols.IsSmooth && new Symptoms(given.Blocks, trial).Symbols.IsSmooth))
            return null;
        double harmless = NoiseSymptoms.HarmlessPower(noise.Antennas);
        double interference = noise.Spikes.Where(spike => spike.Power > harmless && !IsUsersOwn(spike, trial.Result))
            .Sum(spike => spike.Power - 1);
        double offset = noise.Offset.ToArray().Select((value, antenna) => (value / noise.Deviations[antenna]).Energy()).Sum();
        double[] sorted = [.. noise.Deviations.Order()];
        double spread = Math.Pow(sorted[^1] / sorted[(sorted.Length - 1) / 4], 2);

        List<FitWarning> warnings = [];
        void Add(string code, string finding) => warnings.Add(Suspect.Warn(code, $"{finding}. {Fix(isWhitened)}"));

        if (interference > 0)
        {
            Add(FitWarning.Interference,
                $"An interferer arrives from a fixed direction, {Level(interference / noise.Antennas)} the noise");
        }

        if (offset > harmless - 1)
            Add(FitWarning.DcOffset, $"The samples have a DC offset, {Level(offset / noise.Antennas)} the noise");

        // Where the directions are half as many as the antennas, they can stand in for any difference between those.
        if (spread > NoiseSymptoms.UnequalMargin && (interference == 0 || 2 * noise.Spikes.Length < noise.Antennas))
        {
            Add(FitWarning.UnequalNoise, "The antennas' noise or gains differ: the noise of antenna " +
                $"{Array.IndexOf(noise.Deviations, sorted[^1])} is {Level(spread)} that of the quieter ones");
        }

        return new Suspect(trial, [.. warnings]);
    }

    public static string Fix(bool isWhitened) => isWhitened
        ? "That is after whitening, so the noise is not the one given, or it changes. Give --noise estimate to shorter parts."
        : "Give --noise estimate.";

    private static string Level(double ratio) =>
        $"{(int)Math.Round(Math.Abs(10 * Math.Log10(ratio)))} dB {(ratio < 1 ? "below" : "above")}";

    private static bool IsUsersOwn(Spike spike, DetectionResult result)
    {
        // The channels were found in whitened blocks, and each of their entries holds noise.
        (double along, double all, double noise) = (0, 0, 0);
        for (int row = 0; row < result.Blocks * result.Users; row++)
        {
            ReadOnlySpan<Complex> channel = result.Channel.Slice(row * result.Antennas, result.Antennas);
            (along, all) = (along + ComplexRows.Dot(spike.Direction, channel).Energy(), all + ComplexRows.Energy(channel));
            noise += result.NoiseVariance[row / result.Users] / result.Symbols.Slice(row * result.Slots, result.Slots).Energy();
        }

        double inside = (along - noise) * spike.Power, outside = all - along - (result.Antennas - 1) * noise;
        return along > 3 * noise && inside > OwnShare * (inside + outside) / result.Users;
    }
}
