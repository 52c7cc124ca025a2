namespace Nocsi.Simulation;

/// <summary>
/// What a run takes over from its folder. Counts are kept only where a fresh run would pass through the very same ones, so a
/// resumed or extended run ends with the rows of a fresh one.
/// </summary>
/// <param name="Counts">The counts to go on from.</param>
/// <param name="Notes">What the user is told of it.</param>
internal sealed record Resumption(PointCounts[] Counts, string[] Notes)
{
    public static Resumption None { get; } = new([], []);

    /// <summary>Refuses a scenario that neither equals nor extends the saved one, since that would drop the saved work.</summary>
    public static Resumption Of(string path, RunRecord saved, ScenarioRecord wanted, Shard shard)
    {
        if (RunJson.Difference(Extend(saved, wanted), wanted) is { } difference)
        {
            throw new InvalidInputException(
                $"'{path}' holds a different scenario: its {difference}. To extend it, keep all its settings, points, " +
                "detectors and blocks, and add to them. Otherwise use another folder, or delete that one.");
        }

        if (saved.Shard != shard)
        {
            throw new InvalidInputException(
                $"'{path}' holds shard {saved.Shard}, not {shard}. Give each shard and their merger its own folder.");
        }

        bool extended = RunJson.Difference(saved.Scenario, wanted) is not null;
        string start = $"{(extended ? "Extending" : "Resuming")} the run in '{path}'.";
        if (wanted.FullArray != saved.Scenario.FullArray)
            return new([], [start, "The new detectors need every antenna, which means other blocks. All are counted again."]);
        if (shard.First(wanted.Stop.MaxBlocks) != shard.First(saved.Scenario.Stop.MaxBlocks))
            return new([], [start, "With another number of blocks this shard starts at another block, so it is counted again."]);
        if (saved.Counts.Any(saved.IsOutdated))
        {
            return new(
                [.. saved.Counts.Where(counts => !saved.IsOutdated(counts))],
                [start, "ls and mmse are counted again, since their mutual information is now that of their own demapper."]);
        }

        return new(saved.Counts, [saved.Complete && !extended ? $"The run in '{path}' is complete already." : start]);
    }

    /// <summary>The saved scenario, with each part of the wanted one that only adds to it.</summary>
    private static ScenarioRecord Extend(RunRecord saved, ScenarioRecord wanted)
    {
        ScenarioRecord old = saved.Scenario;
        bool moreDetectors = wanted.Detectors.Except(old.Detectors).Any();
        (StopRules before, StopRules after) = (old.Stop.For(saved.Shard), wanted.Stop.For(saved.Shard));
        return old with
        {
            Antennas = Wider(old.Antennas, wanted.Antennas),
            BlockLengths = Wider(old.BlockLengths, wanted.BlockLengths),
            SnrsDb = Wider(old.SnrsDb, wanted.SnrsDb),
            Ebn0sDb = old.Ebn0sDb is null || wanted.Ebn0sDb is null ? old.Ebn0sDb : Wider(old.Ebn0sDb, wanted.Ebn0sDb),
            Detectors = Wider(old.Detectors, wanted.Detectors),
            FullArray = old.FullArray || (moreDetectors && wanted.FullArray),
            Stop = after.Floor <= before.Floor && saved.Counts.All(counts => after.Reaches(counts.Tally, before))
                ? wanted.Stop
                : old.Stop,
            StopShards = saved.Shard.Count > 1 ? wanted.StopShards : old.StopShards,
        };
    }

    private static T[] Wider<T>(T[] old, T[] wanted) => old.Length > 0 && !old.Except(wanted).Any() ? wanted : old;
}
