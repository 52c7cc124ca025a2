using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;
using static System.FormattableString;

namespace Nocsi.Fit;

/// <summary>Noise that is not white. It is learned, and each part of it that matters gets its warning.</summary>
internal static class NoiseSuspect
{
    // A direction that holds this share of the user's channel in every block is the user's own distortion.
    private const double UsersOwn = 0.9;

    /// <param name="given">The trial that does not fit.</param>
    /// <param name="isWhitened">Whether its blocks have already been whitened.</param>
    public static Suspect Learn(Trial given, bool isWhitened)
    {
        (NoiseModel noise, Trial trial) = new NoiseLearner(given.Constellation, given.Cancellation).Learn(given.Blocks);
        double[] sorted = [.. noise.Deviations.Order()];
        double spread = Math.Pow(sorted[^1] / sorted[(sorted.Length - 1) / 4], 2), harmless = NoiseSymptoms.HarmlessPower(noise.Antennas);
        double offset = noise.Offset.ToArray().Select((value, antenna) => (value / noise.Deviations[antenna]).Energy()).Sum();
        double interference = noise.Spikes.Where(spike => spike.Power > harmless && Overlap(spike, trial.Result) < UsersOwn)
            .Sum(spike => spike.Power - 1);

        List<FitWarning> warnings = [];
        void Add(string code, double power, FormattableString finding) => warnings.Add(
            Suspect.Warn(code, Invariant($"{Invariant(finding)} {10 * Math.Log10(power):+0;-0} dB. {Fix(isWhitened)}")));

        if (interference > 0)
            Add(FitWarning.Interference, interference / noise.Antennas, $"An interferer arrives from a fixed direction. Against the noise it has");
        if (offset > harmless - 1)
            Add(FitWarning.DcOffset, offset / noise.Antennas, $"The samples have a DC offset. Against the noise it has");
        if (spread > NoiseSymptoms.UnequalMargin)
        {
            Add(FitWarning.UnequalNoise, spread,
                $"The antennas' noise or gains differ. Against the quieter ones, antenna {Array.IndexOf(noise.Deviations, sorted[^1])} has");
        }

        return new Suspect(trial, [.. warnings]);
    }

    public static string Fix(bool isWhitened) => isWhitened
        ? "That is after whitening: the noise changes over the input, or is not the one given. Give --noise estimate to each part."
        : "Give --noise estimate.";

    /// <summary>The mean share of the channels that lies along a spike, before it is whitened.</summary>
    private static double Overlap(Spike spike, DetectionResult result)
    {
        Tally share = default;
        for (int first = 0; first < result.Channel.Length; first += result.Antennas)
        {
            ReadOnlySpan<Complex> channel = result.Channel.Slice(first, result.Antennas);
            double along = ComplexRows.Dot(spike.Direction, channel).Energy();
            share.Add(along * spike.Power, along * (spike.Power - 1) + ComplexRows.Energy(channel));
        }

        return share.Mean;
    }
}
