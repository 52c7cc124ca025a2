namespace Nocsi.Simulation;

/// <summary>Chooses the chunk of a sweep to simulate next, and holds the counts of its points.</summary>
internal sealed class SweepScheduler
{
    // One slow chunk holds back the adding of all later ones. This bounds the memory that they take meanwhile.
    private const int OutstandingPerThread = 32;

    private readonly object gate = new();
    private readonly ScenarioRecord scenario;
    private readonly Shard shard;
    private readonly List<PointRun> runs = [];
    private int firstUnfinished;

    public SweepScheduler(ScenarioRecord scenario, Shard shard, IEnumerable<PointCounts> saved)
    {
        (this.scenario, this.shard) = (scenario, shard);
        Dictionary<(string, SweepPoint), Tally> known =
            saved.ToDictionary(counts => (counts.Detector, counts.Point), counts => counts.Tally);
        foreach (SweepPoint point in scenario.Points())
        {
            Tally[] tallies = [.. scenario.Detectors.Select(detector => known.GetValueOrDefault((detector, point)))];
            bool sameCurve = runs is [.., var last] && last.Point with { SnrDb = point.SnrDb } == point;
            PointRun? lowerSnr = scenario.Stop.Floor > 0 && sameCurve ? runs[^1] : null;
            runs.Add(new PointRun(point, tallies, scenario.Stop.For(shard), scenario.SizeAt(point), lowerSnr));
        }
    }

    /// <summary>Takes back a chunk with its counts.</summary>
    public void Return(Chunk chunk, Tally[] tallies, TimeSpan time)
    {
        lock (gate)
        {
            chunk.Run.Return(chunk, tallies, time);
            Monitor.PulseAll(gate);
        }
    }

    public SweepResult Snapshot()
    {
        lock (gate)
        {
            PointCounts[] counts =
            [
                .. from run in runs
                   from detector in scenario.Detectors.Index()
                   where run.Tallies[detector.Index].Blocks > 0
                   select new PointCounts(detector.Item, run.Point, run.Tallies[detector.Index]),
            ];
            var record = new RunRecord(scenario, shard, Complete: runs.All(run => run.IsFinished), counts);
            return new SweepResult(
                record, runs.Average(run => run.Progress), [.. runs.Where(run => run.IsFinished).Select(run => run.Point)]);
        }
    }

    /// <summary>Waits for a chunk that is worth simulating. Null when the sweep is finished.</summary>
    public Chunk? Take(int leastBlocks, int threads, CancellationToken cancellation)
    {
        using CancellationTokenRegistration wake = cancellation.Register(WakeAll);
        lock (gate)
        {
            while (true)
            {
                cancellation.ThrowIfCancellationRequested();
                while (firstUnfinished < runs.Count && runs[firstUnfinished].TryOpen() && runs[firstUnfinished].IsFinished)
                    firstUnfinished++;
                if (firstUnfinished == runs.Count)
                    return null;

                for (int index = firstUnfinished; index < runs.Count; index++)
                {
                    if (runs[index].TryOpen() && runs[index].Outstanding < OutstandingPerThread * threads
                        && runs[index].Take(leastBlocks) is { } chunk)
                    {
                        return chunk;
                    }
                }

                Monitor.Wait(gate);
            }
        }
    }

    private void WakeAll()
    {
        lock (gate)
            Monitor.PulseAll(gate);
    }
}
