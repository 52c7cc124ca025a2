using static Nocsi.Mention;

namespace Nocsi;

/// <summary>Why rows fail, and what to do about it.</summary>
internal sealed record Clue(Advice Cause, Advice Fix);

/// <summary>What can be wrong with 5G slots. A warning says whose rows failed and how, and then gives a clue.</summary>
internal static class SlotWarnings
{
    private const string CodeKeys = "rnti, data_scrambling_id, mcs, mcs_table and rv";
    private const string ControlKeys = "ack_bits, csi1_bits and csi2_bits";

    /// <param name="some">The indices of grants, or a schedule's RNTIs.</param>
    /// <param name="all">How many there are in the run.</param>
    /// <param name="isSchedule">Whether they are RNTIs.</param>
    public static string Whose(int[] some, int all, bool isSchedule)
    {
        const int MostListed = 8;
        string list = string.Join(", ", some.Take(MostListed)) + (some.Length > MostListed ? " and others" : "");
        string plural = some.Length > 1 ? "s" : "";
        return some.Length == all && all > 1 ? (isSchedule ? "all users" : "all grants")
            : isSchedule ? $"RNTI{plural} {list}"
            : all == 1 ? "the grant"
            : $"grant{plural} {list} (counting from 0)";
    }

    /// <param name="whose">The users.</param>
    /// <param name="missing">Their rows without a DM-RS, or null if that is all but false alarms.</param>
    /// <param name="rows">All their rows.</param>
    /// <param name="clue">Why.</param>
    public static FitWarning NoDmrs(string whose, long? missing, long rows, Clue clue) => new(
        FitWarning.NoDmrs,
        missing is null
            ? (Advice)$"Every CRC of {whose} fails, and the DM-RS was not found. {clue.Cause}"
            : (Advice)$"The DM-RS of {whose} was not found in {missing:N0} of {rows:N0} transmissions. {clue.Cause}",
        clue.Fix);

    /// <param name="whose">The users.</param>
    /// <param name="failed">Their rows that failed with a DM-RS, or null if none passed.</param>
    /// <param name="rows">All their rows.</param>
    /// <param name="clue">Why.</param>
    public static FitWarning Crc(string whose, long? failed, long rows, Clue clue) => new(
        FitWarning.Crc,
        $"{(failed is null ? "Every CRC" : $"In {failed:N0} of {rows:N0} transmissions the CRC")} of {whose} fails, " +
        $"though the DM-RS was found. {clue.Cause}",
        clue.Fix);

    /// <param name="isShared">Whether another user's signal lies there, which hides whether this one has any.</param>
    public static Clue NoSignal(bool isShared) => isShared
        ? new("It was silent, or its sequence is another.", "If it did send, check slot and dmrs_scrambling_id.")
        : new("No signal shows there, so it was silent or too faint to find.", "Check first_prb, and that these are its slots.");

    public static Clue PartlyFits() => new(
        "The signal is strong, but the DM-RS explains little of it.", "Check slot, n_scid, dmrs_scrambling_id and dmrs_ports.");

    public static Clue OtherSequence() => new(
        "A signal is there, but no single mistake explains it.", "Check slot and dmrs_scrambling_id, and then dmrs_symbols.");

    public static Clue OtherDump() => new(
        "So the dump does not fit the log.",
        $"Check that both are of the same run, and that {Named("antennas")} and {Named("prbs")} are right if they are given.");

    /// <param name="slot">The first slot's number, if it is not the given one.</param>
    /// <param name="step">The step, if it is not the given one.</param>
    /// <param name="givenStep">The given step.</param>
    public static Clue Numbering(int? slot, int? step, int givenStep) => new(
        step is null ? "It fits another slot number." : $"It fits other slot numbers, so check slot_step, which is {givenStep}.",
        $"Give {List([.. new[] { ("slot", slot), ("slot_step", step) }.Where(each => each.Item2 is not null)
            .Select(each => (each.Item1, (string?)$"{each.Item2}"))])}.");

    public static Clue ShiftedNumbers(long row, int given, int fitting, int error, int perFrame) => new(
        $"It fits other slot numbers: row {row} (counting from 0) has {SetKey("slot", fitting)}, and not {given}.",
        $"Add {error} to each slot, modulo {perFrame}, or check the blocks.");

    public static Clue BlockNumbers((long Block, int Slot)[] numbers, bool isSchedule) => new(
        $"It fits other slot numbers: {Advice.Join(numbers.Select((each, at) => (Advice)
            $"block {each.Block} has {SetKey("slot", each.Slot)}{(at + 1 < numbers.Length ? "," : ".")}"))}",
        isSchedule ? "Mend those rows." : "No step gives those, so list each block's slot in a schedule.");

    public static Clue DmrsFitsWith((string Key, string? Value)[] changes) =>
        new("It fits another sequence or port.", $"Give {List(changes)}.");

    public static Clue Mirrored(bool isGiven) => new(
        "It fits the mirror image, as when I and Q are exchanged.",
        isGiven ? (Advice)$"Leave out {Unset("mirror", true)}." : (Advice)$"Give {Set("mirror", true)}.");

    public static Clue Reversed() => new(
        "It fits with the subcarriers in reverse order, as when I and Q are exchanged before the FFT.",
        $"Exchange them there, or decode the samples with {Named("waveform", true)} and {Named("mirror", true)}.");

    public static Clue FftOrder(int prbs) =>
        new("It fits if the last axis is an FFT's bins.", $"Give {Set("fft_order", true)} and {Set("prbs", prbs)}.");

    public static Clue CarrierWidth(int prbs) => new("It fits a carrier of another width.", $"Give {Set("prbs", prbs)}.");

    public static Clue GuardBins(int guard) =>
        new($"It fits if the grid starts with {guard} guard bins.", "Cut them off, so that it starts with the carrier.");

    public static Clue GridStart(int start, int? firstPrb) => new(
        $"It fits a grid that starts at common resource block {start}.",
        firstPrb is { } first
            ? (Advice)$"Give {SetKey("grid_first_prb", start)} and {SetKey("first_prb", first)}, which counts from block 0 too."
            : (Advice)$"Give {SetKey("grid_first_prb", start)}.");

    public static Clue DecodesWith(long block, (string Key, string? Value)[] changes, Constellation? modulation) => new(
        $"Block {block} passes its CRC by another grant{(modulation is null ? "" : $", as {modulation}")}.",
        $"Give {List(changes)}.");

    public static Clue DecodesWithControl(long block, (string Key, string? Value)[] changes) => new(
        $"Block {block} passes its CRC with other control information in it.",
        $"Give {List(changes)} for it, in a schedule if the slots differ. Other {ControlKeys} that take the same elements, " +
        $"with their betas, would pass too.");

    public static Clue CarrierPhase(long block, bool isGiven) => new(
        $"Block {block} passes its CRC once the phase of {(isGiven ? "another" : "a")} carrier is taken off its symbols, " +
        $"as TS 38.211, 5.4 puts it there.",
        isGiven
            ? (Advice)$"Check {Named("carrier")}, and leave it out if the radio has removed that phase."
            : (Advice)$"Give the carrier's frequency in Hz with {Named("carrier")}.");

    public static Clue NoCode(long block) => new(
        $"Block {block} is a retransmission whose size and code only its first round could tell.",
        "Add the earlier rounds to the schedule, or give code_rate and size_bits.");

    public static Clue LacksEarlierRounds(long block) => new(
        $"Block {block} is a retransmission whose earlier rounds are not in the schedule, and it does not decode by itself.",
        "Start the capture and its grants earlier.");

    public static Clue NeedsEarlierRound(int version, bool onlyAtThisSnr = false) => new(
        $"Redundancy version {version} cannot decode by itself {(onlyAtThisSnr ? "here" : "at this code rate")}: " +
        $"it needs the block's earlier round.",
        "List all rounds in a schedule, with harq_process and new_data.");

    public static Clue Modulation(long block, Constellation given, Constellation seen) => new(
        $"The symbols of block {block} look like {seen}, and not {given}.", "Check mcs and mcs_table, and then rnti.");

    public static Clue Ample(long block, bool othersPass) => new(
        $"The signal of block {block} is ample, so it was sent by another grant.",
        othersPass
            ? $"Such a slot may carry control information or a retransmission: check {ControlKeys}, and rv."
            : $"No single change mends it. Check {CodeKeys}, and then {ControlKeys}.");

    public static Clue BlurredData() => new(
        "The pilots are strong, but the data is blurred, as by deep fades, interference or a channel that changes fast.",
        $"Check prbs, symbols and dmrs_symbols, and look at {Named("plot")}.");

    public static Clue Marginal() =>
        new("The signal is about as strong as the code needs.", $"If it should decode, check {CodeKeys}.");

    public static Clue Weak() => new("The SNR is too low for this modulation and code rate.", "Check mcs and mcs_table.");

    public static Clue Unexamined() =>
        new("Its slots were not among the few that were examined.", "Decode it alone to learn why.");

    private static Advice List((string Key, string? Value)[] changes) => Advice.Join(changes.Select((each, at) =>
    {
        Advice change = each.Value is { } value ? (Advice)$"{SetKey(each.Key, value)}" : (Advice)$"no {UnsetKey(each.Key)}";
        return (Advice)$"{change}{(at + 2 < changes.Length ? "," : at + 2 == changes.Length ? " and" : "")}";
    }));
}
