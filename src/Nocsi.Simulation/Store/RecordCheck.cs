namespace Nocsi.Simulation;

/// <summary>Whether a record that was read could have come from a run. The statistics and the tables rely on that.</summary>
internal static class RecordCheck
{
    public static bool IsSound(RunRecord record)
    {
        (ScenarioRecord scenario, Shard shard, _, PointCounts[] counts) = record;
        if (record.FormatVersion < 1 || !shard.IsSound || !IsSound(scenario))
            return false;
        HashSet<(string, SweepPoint)> unused =
            [.. scenario.Points().SelectMany(point => scenario.Detectors.Select(name => (name, point)))];
        return counts.All(entry => entry is not null && unused.Remove((entry.Detector, entry.Point)) && IsSound(entry, record));
    }

    private static bool IsSound(ScenarioRecord scenario) =>
        scenario.PointCount is >= 1 and <= ScenarioRecord.MostPoints && scenario.Detectors.Length > 0
        && scenario.Sizes.Length == scenario.BlockLengths.Length
        && scenario.Sizes.All(size => size is { Symbols: > 0, Bits: > 0, TransportBlocks: >= 0 })
        && ((string[])[.. scenario.Detectors, scenario.Modulation, scenario.Channel]).All(ScenarioRecord.IsPlain)
        && ((string?[])[scenario.PilotSlots, scenario.Pusch]).OfType<string>().All(ScenarioRecord.IsPlain);

    private static bool IsSound(PointCounts counts, RunRecord record)
    {
        (Tally tally, BlockSize size) = (counts.Tally, record.Scenario.SizeAt(counts.Point));
        if (tally.Blocks < 1 || tally.Blocks > record.Shard.Share(record.Scenario.Stop.MaxBlocks))
            return false;
        if (size.TransportBlocks > 0)
        {
            return tally.TransportErrors.Sum == tally.BlockErrors && Fits(tally.SymbolErrors, size.Symbols, tally.Blocks)
                && Fits(tally.BitErrors, size.Bits, tally.Blocks)
                && Fits(tally.TransportErrors, size.TransportBlocks, tally.Blocks);
        }

        return tally.BlockErrors >= 0 && tally.BlockErrors <= tally.Blocks
            && tally.SymbolErrors.Sum >= tally.BlockErrors && tally.BitErrors.Sum >= tally.BlockErrors
            && Fits(tally.SymbolErrors, size.Symbols, tally.BlockErrors) && Fits(tally.BitErrors, size.Bits, tally.BlockErrors);

        bool Fits(Moments errors, Int128 most, long wrongBlocks) =>
            errors.Blocks == tally.Blocks && errors.Sum >= 0 && errors.Sum <= most * wrongBlocks
            && errors.Squares * wrongBlocks >= errors.Sum * errors.Sum && errors.Squares <= most * errors.Sum;
    }
}
