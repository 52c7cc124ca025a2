using static Nocsi.Mention;

namespace Nocsi;

/// <summary>What can be wrong with an OFDM burst. Each cause continues "The burst at sample 100 ...".</summary>
internal static class BurstWarnings
{
    /// <summary>The warning of the first burst that had it, for <paramref name="count"/> of a recording's bursts.</summary>
    public static FitWarning InRecording(FitWarning first, long start, int count, int bursts) => new(
        first.Code,
        $"The burst at sample {start} {first.Cause}",
        first.Fix,
        $"{(bursts > 1 ? $"({count} of {bursts} bursts.) " : "")}Proofs and LLRs there are not to be trusted.");

    public static FitWarning Pilots(string? fittingFrame) => new(
        FitWarning.Pilots,
        "has other pilot tones than the frame, so its phase was followed by decisions alone.",
        fittingFrame is null
            ? "Check the frame's pilot_tones: their bins, values and polarity."
            : (Advice)$"They are those of {Set("frame", fittingFrame)}.");

    public static FitWarning Scale(double scale) => new(
        FitWarning.Pilots,
        $"has data {scale:G3} times as large as the constellation, measured against its training.",
        "Give the frame's training.values on the scale of the points.");

    public static FitWarning Constellation(Constellation given, Constellation fitting) => new(
        FitWarning.Constellation, $"does not look like {given}: {fitting} fits it better.", $"Try {Set("modulation", fitting)}.");

    public static FitWarning Drift() => new(
        FitWarning.Drift,
        "has a channel that changes after its training, by more than a phase.",
        $"Use {Set("detector", "joint")}.");

    public static FitWarning Misfit() => new(
        FitWarning.Misfit,
        "lies much further from the constellation than its noise explains.",
        $"Check {Named("modulation")}, {Named("users")} and the frame's data_bins, and look for clipping, " +
        $"or for another transmitter that starts during the burst.");

    public static FitWarning Interference(double errorRate) => new(
        FitWarning.Interference,
        $"has interference or distortion that could not be removed without harm: roughly {100 * errorRate:0.#}% of its " +
        $"symbols are wrong.",
        "Record with more antennas, or without the interferer.");

    public static FitWarning ToneOnData(int subcarrier) => new(
        FitWarning.Interference,
        $"has a tone on subcarrier {subcarrier} that could not be told from the data there.",
        "Send longer bursts, or record without the tone.");

    public static FitWarning Repeated(long earlier, long start) => new(
        FitWarning.AntennaDelay,
        $"is the burst at sample {earlier} again, on antennas that are {start - earlier} samples late. That is too late to " +
        $"align, and the earlier one may be cut short.",
        "Drop that many samples from the start of the late antennas.");

    /// <param name="shift">The samples gained at the first slip. It is negative if they were lost.</param>
    /// <param name="sample">Where that was.</param>
    /// <param name="slips">The number of slips in the burst.</param>
    public static FitWarning Slipped(int shift, long sample, int slips) => new(
        FitWarning.DroppedSamples,
        $"{(shift < 0 ? "lost" : "gained")} {Math.Abs(shift)} sample(s), give or take whole symbols, near sample " +
        $"{sample}{(slips > 1 ? $", and again in {slips - 1} more place(s)" : "")}. The timing was restored, but the symbol " +
        $"there is damaged, and later ones may be out of place.",
        "Record again without overflows.");

    public static FitWarning TrainingSlipped() => new(
        FitWarning.DroppedSamples, "lost samples within its training, so its channel is unknown.", "Record without overflows.");

    public static FitWarning TrainingDamaged() => new(
        FitWarning.DroppedSamples,
        "has a training symbol that does not fit the rest of the burst.",
        "Look for an overflow or a change of gain at its start.");

    public static FitWarning Gap(long sample) => new(
        FitWarning.DroppedSamples,
        $"has no signal near sample {sample}, so the symbols there are guesses.",
        $"Look for an overflow, or check {Named("ofdm_symbols")}.");

    /// <summary>For noise that the user declared white. Null if it is white enough.</summary>
    /// <param name="interference">An interferer's power over the noise's.</param>
    /// <param name="imbalance">The noise of the loudest antenna over that of the quietest.</param>
    /// <param name="loudest">That antenna.</param>
    public static FitWarning? Noise(double interference, double imbalance, int loudest)
    {
        // Less than 6 dB costs little, and real radios differ by that much.
        const double Harmful = 4;
        Advice fix = $"Leave out {Unset("noise", "white")}, and it is learned.";
        if (interference > Harmful)
            return new FitWarning(FitWarning.Interference, $"has an interferer {Decibels(interference)} above the noise.", fix);
        return imbalance > Harmful
            ? new FitWarning(
                FitWarning.UnequalNoise, $"has {Decibels(imbalance)} more noise on antenna {loudest} than on the quietest.", fix)
            : null;
    }

    private static string Decibels(double ratio) => $"{10 * Math.Log10(ratio):0} dB";
}
