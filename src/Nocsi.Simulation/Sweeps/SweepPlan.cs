namespace Nocsi.Simulation;

/// <summary>A scenario that has been checked and put in its one standard form, with the shard to run.</summary>
internal sealed class SweepPlan
{
    private readonly ILinkPlan links;

    public SweepPlan(Scenario scenario, Shard shard)
    {
        shard.Check();
        links = scenario.Pusch is null ? new BlockPlan(scenario, shard) : new SlotPlan(scenario, shard);
        Shard = shard;
        LeastChunk = scenario.BatchDetectors.Count > 0 ? StopRules.CheckInterval : 1;
        Check(scenario);
    }

    public ScenarioRecord Record => links.Record;

    public Shard Shard { get; }

    /// <summary>The fewest blocks to hand to a thread, however slow they are. A batch detector's calls must be large.</summary>
    public int LeastChunk { get; }

    /// <summary>The name of a built-in detector as results spell it, given any of its names.</summary>
    public static string Find(string name, string[] known) =>
        known.FirstOrDefault(candidate => Names.Fold(candidate) == Names.Fold(name))
        ?? known.FirstOrDefault(candidate => DetectorInfo.Find(candidate) is { } info && info == DetectorInfo.Find(name))
        ?? throw new InvalidInputException($"Unknown detector '{name}'. Use one of: {string.Join(", ", known)}.");

    public Link Open(SweepPoint point, CallingThread caller) => links.Open(point, caller);

    /// <summary>Finds every fault before the first block is drawn.</summary>
    private void Check(Scenario scenario)
    {
        if (Record.Antennas.Length == 0)
            throw ScenarioRecord.Empty("antenna counts");
        if (Record.Detectors.Length == 0)
            throw ScenarioRecord.Empty("detectors");
        if (Record.PointCount == 0)
            throw ScenarioRecord.Empty("SNRs");
        if (Record.PointCount > ScenarioRecord.MostPoints)
        {
            throw new InvalidInputException(
                $"The sweep has {Record.PointCount} points, past the limit of {ScenarioRecord.MostPoints}. Use coarser steps.");
        }

        if (Record.Detectors.FirstOrDefault(name => !ScenarioRecord.IsPlain(name)) is { } odd)
            throw new InvalidInputException($"A detector is named '{odd}'. {ScenarioRecord.PlainAdvice}");
        if (Record.Detectors.CountBy(name => name).FirstOrDefault(entry => entry.Value > 1).Key is { } twice)
            throw new InvalidInputException($"Two detectors are named '{twice}'. Give each its own name.");
        foreach (SweepPoint point in Record.Points())
            Levels.Check(point.SnrDb, Record.InterfererDb);
        foreach (int antennas in Record.Antennas)
        {
            Limits.CheckAntennas(antennas);
            scenario.Channel.Check(antennas, Record.Users);
        }
    }
}
