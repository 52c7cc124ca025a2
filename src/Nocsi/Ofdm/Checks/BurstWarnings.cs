namespace Nocsi.Ofdm;

/// <summary>What can be wrong with a burst. Each message continues "The burst at sample 100 ...".</summary>
internal static class BurstWarnings
{
    public static FitWarning Pilots(string? fittingFrame) => new(
        FitWarning.Pilots,
        "has other pilot tones than the frame, so its phase was followed by decisions alone. " + (fittingFrame is null
            ? "Check the frame's pilot_tones: their bins, values and polarity."
            : $"They are those of --frame {fittingFrame}."));

    public static FitWarning Scale(double scale) => new(
        FitWarning.Pilots,
        $"has data {scale:G3} times as large as the constellation, measured against its training. " +
        "Give the frame's training.values on the scale of the points.");

    public static FitWarning Constellation(Constellation given, Constellation fitting) => new(
        FitWarning.Constellation, $"does not look like {given}: {fitting} fits it better. Try --modulation {fitting}.");

    public static FitWarning Drift() => new(
        FitWarning.Drift, "has a channel that changes after its training, by more than a phase. Use --detector joint.");

    public static FitWarning Misfit() => new(
        FitWarning.Misfit,
        "lies much further from the constellation than its noise explains. Check --modulation, --users and the frame's " +
        "data_bins, and look for clipping, or for another transmitter that starts during the burst.");

    public static FitWarning Interference(double errorRate) => new(
        FitWarning.Interference,
        $"has interference or distortion that could not be removed without harm: roughly {100 * errorRate:0.#}% of its " +
        "symbols are wrong. Record with more antennas, or without the interferer.");

    public static FitWarning ToneOnData(int subcarrier) => new(
        FitWarning.Interference,
        $"has a tone on subcarrier {subcarrier} that could not be told from the data there. Send longer bursts, or record " +
        "without the tone.");

    public static FitWarning Repeated(long earlier, long start) => new(
        FitWarning.AntennaDelay,
        $"is the burst at sample {earlier} again, on antennas that are {start - earlier} samples late. That is too late to " +
        "align, and the earlier one may be cut short. Drop that many samples from the start of the late antennas.");

    public static FitWarning Slipped(BurstSymbols symbols)
    {
        Slip slip = symbols.Slips[0];
        string more = symbols.Slips.Length > 1 ? $", and again in {symbols.Slips.Length - 1} more place(s)" : "";
        return new FitWarning(
            FitWarning.DroppedSamples,
            $"{(slip.Shift < 0 ? "lost" : "gained")} {Math.Abs(slip.Shift)} sample(s), give or take whole symbols, near sample " +
            $"{symbols.Preamble.FirstPath + symbols.BodyStart(slip.Slot)}{more}. The timing was restored, but the symbol " +
            "there is damaged, and later ones may be out of place. Record again without overflows.");
    }

    public static FitWarning TrainingSlipped() => new(
        FitWarning.DroppedSamples, "lost samples within its training, so its channel is unknown. Record without overflows.");

    public static FitWarning TrainingDamaged() => new(
        FitWarning.DroppedSamples,
        "has a training symbol that does not fit the rest of the burst. Look for an overflow or a change of gain at its start.");

    public static FitWarning Gap(long sample) => new(
        FitWarning.DroppedSamples,
        $"has no signal near sample {sample}, so the symbols there are guesses. Look for an overflow, or check --ofdm-symbols.");

    /// <summary>For noise that the user declared white. Null if it is white enough.</summary>
    public static FitWarning? Noise(WhiteningLearner noise)
    {
        // Less than 6 dB costs little, and real radios differ by that much.
        const double Harmful = 4;
        const string Fix = "Leave out --noise white, and it is learned.";
        return noise.Interference > Harmful
            ? new FitWarning(FitWarning.Interference, $"has an interferer {Decibels(noise.Interference)} above the noise. {Fix}")
            : noise.Imbalance > Harmful
                ? new FitWarning(
                    FitWarning.UnequalNoise,
                    $"has {Decibels(noise.Imbalance)} more noise on antenna {noise.LoudestAntenna} than on the quietest. {Fix}")
                : null;
    }

    private static string Decibels(double ratio) => $"{10 * Math.Log10(ratio):0} dB";
}
