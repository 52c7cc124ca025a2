using System.Numerics;
using static System.FormattableString;
using static Nocsi.Mention;

namespace Nocsi;

/// <summary>What can be wrong with blocks whose channel is taken to be constant.</summary>
internal static class BlockWarnings
{
    public static FitWarning SilentSlot(int slot) => Warn(
        FitWarning.Misfit,
        $"Slot {slot} holds exact zeros, as padding and lost samples do.",
        $"Cut such slots out, or check {Named("block_length")}.");

    /// <param name="slot">The one slot that does not fit, or null if that is true of all the data.</param>
    public static FitWarning Misfit(int? slot) => Warn(
        FitWarning.Misfit,
        $"{(slot is null ? "The symbols lie" : $"Slot {slot} lies")} further from the model than noise explains, " +
        $"for no known cause.",
        $"Look at {Named("plot")}, and check {Named("modulation")}, the pilots, {Named("block_length")} and {Named("offset")}.");

    /// <param name="suitsFading">Whether <c>ml-fading</c> takes the link.</param>
    public static FitWarning Drift(bool suitsFading = false) => Warn(
        FitWarning.Drift,
        "The channel changes within a block, as with a frequency offset or a moving user.",
        suitsFading
            ? (Advice)($"Use {Set("detector", "ml-fading")}, which is exact on a channel that fades, or " +
                $"{Named("detector", "joint")}, which also follows a frequency offset, or shorter blocks.")
            : (Advice)$"Use {Set("detector", "joint")}, which follows it, or shorter blocks.");

    /// <param name="doppler">In cycles a slot.</param>
    public static FitWarning OtherFading(double doppler) => Warn(
        FitWarning.Drift,
        $"The channel does not fade as its covariance and the noise variance say: a Jakes spectrum of {doppler:G3} cycles a " +
        $"slot fits far better.",
        $"Leave out {Unset("channel_covariance")} and {Unset("noise_variance")} to learn them. If they were learned, the " +
        $"link changes, so detect shorter parts.");

    public static FitWarning Constellation(Constellation given, Constellation fitting) => Warn(
        FitWarning.Constellation,
        $"The symbols fit {fitting} better than {given}.",
        $"Give {Set("modulation", fitting)}, or the points that were sent with {Named("constellation")}.");

    public static FitWarning SentConstellation(Constellation given, Constellation sent) =>
        Warn(FitWarning.Constellation, $"The symbols sent are {sent}, not {given}.", $"Give {Set("modulation", sent)}.");

    public static FitWarning Mirrored(bool isMirrored) => Warn(
        FitWarning.Mirrored,
        "The samples are the mirror image of what was sent, as when I and Q are exchanged.",
        isMirrored ? (Advice)$"Leave out {Unset("mirror", true)}." : (Advice)$"Give {Set("mirror", true)}.");

    public static FitWarning Axes(string fitting) => Warn(
        FitWarning.Axes,
        $"The axes seem to be in another order: what was read as block,antenna,slot fits as {fitting}.",
        $"Give the input's own order with {Named("axes")}.");

    public static FitWarning PilotValue(Complex given, Complex arrived, Constellation constellation) => Warn(
        FitWarning.Pilots,
        $"The pilots that were sent have another size or phase: the first is given as {Text(given)}, but beside the points " +
        $"of {constellation} it arrives as {Text(arrived)}, or a turn of that.",
        $"Give the pilots on the scale of the points with {Named("pilots")}, " +
        $"or the points as they were sent with {Named("constellation")}.");

    public static FitWarning PilotSlots(IEnumerable<int> given, IEnumerable<int> fitting) => Warn(
        FitWarning.Pilots,
        $"The pilots seem to lie in slot {string.Join(',', fitting)}, not {string.Join(',', given)}; slots count from 0.",
        $"Give {Set("pilot_slots", string.Join(',', fitting))}, or move them in {Named("pilots")}.");

    public static FitWarning PilotsMiss() => Warn(
        FitWarning.Pilots,
        "The data fits, but the pilots do not.",
        $"Check their values and slots in {Named("pilots")} or {Named("pilot_slots")}.");

    /// <param name="sent">The symbol sent where a pilot should be.</param>
    /// <param name="slot">Its slot.</param>
    /// <param name="given">The pilot.</param>
    /// <param name="steady">The slots that look like pilots instead, if there are any.</param>
    public static FitWarning SentPilots(Complex sent, int slot, Complex given, int[] steady) => Warn(
        FitWarning.Pilots,
        $"The symbols sent have {Text(sent)} in slot {slot}, where the pilot is taken to be {Text(given)}." +
        (steady.Length > 0 ? $" They are the same in every block in slot {string.Join(',', steady)}, counting from 0." : ""),
        $"Give the true pilots with {Named("pilots")} or {Named("pilot_slots")}.");

    public static FitWarning SentPhase(double radians) => Warn(
        FitWarning.Pilots,
        $"The decisions are the symbols sent, turned by {(int)Math.Round(double.RadiansToDegrees(radians))} degrees, " +
        $"so the pilots have another phase.",
        $"Give those that were sent with {Named("pilots")}.");

    public static FitWarning SecondSource() => Warn(
        FitWarning.Interference,
        "The blocks hold more sources than there are users, from a direction that changes.",
        $"If that is another user, give {Named("users")} and its pilots.");

    /// <param name="isWhitened">Whether the blocks have been whitened already.</param>
    /// <param name="power">Over the noise's, if it is known.</param>
    public static FitWarning Interferer(bool isWhitened, double? power = null) => Warn(
        FitWarning.Interference, $"An interferer arrives from a fixed direction{BesideNoise(power)}.", NoiseFix(isWhitened));

    /// <inheritdoc cref="Interferer"/>
    public static FitWarning DcOffset(bool isWhitened, double? power = null) =>
        Warn(FitWarning.DcOffset, $"The samples have a DC offset{BesideNoise(power)}.", NoiseFix(isWhitened));

    /// <param name="isWhitened">Whether the blocks have been whitened already.</param>
    /// <param name="loudest">The antenna with the most noise, and that over the quieter ones', if it is known.</param>
    public static FitWarning UnequalNoise(bool isWhitened, (int Antenna, double Power)? loudest = null) => Warn(
        FitWarning.UnequalNoise,
        loudest is var (antenna, power)
            ? $"The antennas' noise or gains differ: the noise of antenna {antenna} is {Level(power)} that of the quieter ones."
            : "The antennas' noise or gains differ.",
        NoiseFix(isWhitened));

    private static FitWarning Warn(string code, Advice cause, Advice fix) =>
        new(code, cause, fix, "Proofs and LLRs are not to be trusted.");

    private static Advice NoiseFix(bool isWhitened) => isWhitened
        ? (Advice)($"That is after whitening, so the noise is not the one given, or it changes. " +
            $"Give {Named("noise", "estimate")} to shorter parts.")
        : (Advice)$"Give {Set("noise", "estimate")}.";

    private static string BesideNoise(double? power) => power is { } ratio ? $", {Level(ratio)} the noise" : "";

    private static string Level(double ratio) =>
        $"{(int)Math.Round(Math.Abs(10 * Math.Log10(ratio)))} dB {(ratio < 1 ? "below" : "above")}";

    private static string Text(Complex value)
    {
        // Parts that are only rounding beside the other are shown as 0.
        double Part(double part) => Math.Abs(part) < 0.005 * value.Magnitude ? 0 : part;
        return Invariant($"{Part(value.Real):G3}{(Part(value.Imaginary) < 0 ? '-' : '+')}{Math.Abs(Part(value.Imaginary)):G3}j");
    }
}
