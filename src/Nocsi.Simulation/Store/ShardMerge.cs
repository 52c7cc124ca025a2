namespace Nocsi.Simulation;

/// <summary>Joins the shards of a run.</summary>
internal static class ShardMerge
{
    private const int MostNamed = 40;

    /// <summary>
    /// Adds up the counts, after checking that the folders hold each shard of one run exactly once, and finished.
    /// </summary>
    public static RunRecord Join(IReadOnlyList<string> folders)
    {
        (string Folder, RunRecord Record)[] parts = [.. folders.Select(folder => (folder, RunFolder.Read(folder)))];
        if (parts.Length == 0)
            throw ScenarioRecord.Empty("shards");
        CheckOneRun(parts);
        CheckAllThere(parts);
        int version = SharedVersion(parts);

        ScenarioRecord scenario = parts.MaxBy(part => part.Record.FormatVersion).Record.Scenario;
        ILookup<(string, SweepPoint), Tally> tallies =
            parts.SelectMany(part => part.Record.Counts)
                .ToLookup(counts => (counts.Detector, counts.Point), counts => counts.Tally);
        IEnumerable<PointCounts> sums =
            from point in scenario.Points()
            from detector in scenario.Detectors
            where tallies.Contains((detector, point))
            select new PointCounts(detector, point, tallies[(detector, point)].Aggregate((sum, tally) => sum + tally));
        return new RunRecord(scenario, Shard.Whole, Complete: true, [.. sums]) { FormatVersion = version };
    }

    /// <summary>Outdated sums stay marked as such, and are not added to today's.</summary>
    private static int SharedVersion((string Folder, RunRecord Record)[] parts)
    {
        string[] outdated =
            [.. parts.Where(part => part.Record.Counts.Any(part.Record.IsOutdated)).Select(part => $"'{part.Folder}'")];
        if (outdated.Length == 0)
            return RunRecord.CurrentVersion;
        return parts.All(part => part.Record.FormatVersion == 1)
            ? 1
            : throw new InvalidInputException(
                $"{List("Outdated", outdated)}An earlier release counted their mutual information for ls and mmse in another " +
                "way. Run nocsi simulate for each of these again, which counts those two detectors anew.");
    }

    private static void CheckOneRun((string Folder, RunRecord Record)[] parts)
    {
        (string firstFolder, RunRecord first) = parts[0];
        var seen = new Dictionary<Shard, string>();
        foreach ((string folder, RunRecord record) in parts)
        {
            string? difference = RunJson.Difference(record.Scenario, first.Scenario);
            if (record.Shard.Count != first.Shard.Count)
                difference = $"number of shards is {record.Shard.Count}, not {first.Shard.Count}";
            if (difference is not null)
            {
                throw new InvalidInputException(
                    $"'{folder}' is of a different run than '{firstFolder}': its {difference}. Leave one of them out.");
            }

            if (!seen.TryAdd(record.Shard, folder))
            {
                throw new InvalidInputException(
                    $"Shard {record.Shard} is given twice, in '{seen[record.Shard]}' and '{folder}'. Leave one out.");
            }
        }
    }

    private static void CheckAllThere((string Folder, RunRecord Record)[] parts)
    {
        int count = parts[0].Record.Shard.Count;
        IEnumerable<int> present = parts.Select(part => part.Record.Shard.Index);
        string[] missing = [.. Enumerable.Range(0, count).Except(present).Select(index => $"{index}/{count}")];
        string[] unfinished =
            [.. parts.Where(part => !part.Record.Complete).Select(part => $"{part.Record.Shard} in '{part.Folder}'")];
        if (missing.Length + unfinished.Length > 0)
        {
            throw new InvalidInputException(
                $"{List("Missing", missing)}{List("Unfinished", unfinished)}Run nocsi simulate for each of these, " +
                "and merge all the folders.");
        }
    }

    private static string List(string title, string[] shards) => shards.Length switch
    {
        0 => "",
        <= MostNamed => $"{title} shards: {string.Join(", ", shards)}. ",
        _ => $"{title} shards: {string.Join(", ", shards[..MostNamed])} and {shards.Length - MostNamed} more. ",
    };
}
