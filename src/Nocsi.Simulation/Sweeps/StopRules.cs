namespace Nocsi.Simulation;

/// <summary>
/// When a point and a curve end. Both follow from the counts alone, so a resumed run ends where an unbroken one does.
/// </summary>
/// <param name="MaxBlocks">The most blocks at a point.</param>
/// <param name="TargetErrors">The block errors that end a point, or null when the count of blocks is fixed.</param>
/// <param name="Floor">The symbol error rate below which a curve ends; for 5G slots, the share of transport blocks.</param>
internal sealed record StopRules(long MaxBlocks, long? TargetErrors, double Floor)
{
    /// <summary>The errors are looked at after each multiple of this many blocks, however the threads divide them.</summary>
    public const int CheckInterval = 256;

    private const long MostBlocks = 1_000_000_000_000;

    public static StopRules Of(Scenario scenario)
    {
        StopRules rules = scenario.Blocks is { } blocks
            ? new(blocks, TargetErrors: null, Floor: 0)
            : new(scenario.MaxBlocks, scenario.TargetErrors, scenario.Floor);
        if (rules.MaxBlocks is < 1 or > MostBlocks)
        {
            throw new InvalidInputException(
                $"The number of blocks is {rules.MaxBlocks}. Give from 1 to the limit of {MostBlocks:0e0}.");
        }

        if (rules.TargetErrors < 1)
            throw new InvalidInputException($"The target of block errors is {rules.TargetErrors}. Give at least 1.");
        if (rules.Floor is not (>= 0 and < 1))
            throw new InvalidInputException($"The error-rate floor is {rules.Floor}. Give a rate below 1, or 0 for no floor.");
        return rules;
    }

    /// <summary>One shard's part of the blocks and of the errors.</summary>
    public StopRules For(Shard shard) =>
        this with { MaxBlocks = shard.Share(MaxBlocks), TargetErrors = (TargetErrors - 1) / shard.Count + 1 };

    public bool EndsPoint(in Tally tally) =>
        tally.Blocks >= MaxBlocks || (tally.BlockErrors >= TargetErrors && tally.Blocks % CheckInterval == 0);

    public bool EndsCurve(in Tally tally, BlockSize size) => size.TransportBlocks > 0
        ? tally.BlockErrors < Floor * tally.Blocks * size.TransportBlocks
        : (double)tally.SymbolErrors.Sum < Floor * tally.Blocks * size.Symbols;

    /// <summary>Whether these rules are sure not to stop short of a tally that was counted under others.</summary>
    public bool Reaches(in Tally tally, StopRules others) =>
        tally.Blocks <= MaxBlocks
        && (TargetErrors is null || tally.BlockErrors < TargetErrors || others.TargetErrors <= TargetErrors);

    public string Describe(BlockSize size)
    {
        (string blocks, string rate) = size.TransportBlocks > 0 ? ("slots", "block") : ("blocks", "symbol");
        return TargetErrors is { } errors
            ? $"A point ends at {errors:N0} block errors or {MaxBlocks:N0} {blocks}" +
                (Floor > 0 ? $", and a curve below a {rate} error rate of {Floor:0.##e0}." : ".")
            : $"Each point has {MaxBlocks:N0} {blocks}.";
    }

    /// <summary>How far a point has come, from 0 to 1.</summary>
    public double Progress(in Tally tally) =>
        EndsPoint(tally)
            ? 1
            : Math.Min(Math.Max((double)tally.Blocks / MaxBlocks, (double)tally.BlockErrors / TargetErrors ?? 0), 1);
}
