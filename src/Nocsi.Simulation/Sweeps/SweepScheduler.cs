using System.Diagnostics;

namespace Nocsi.Simulation;

/// <summary>Shares the chunks of a sweep's points among threads.</summary>
internal sealed class SweepScheduler
{
    // One slow chunk holds back the adding of all later ones. This bounds the memory that they take meanwhile.
    private const int OutstandingPerThread = 32;

    private readonly object gate = new();
    private readonly SweepPlan plan;
    private readonly int threads;
    private readonly List<PointRun> runs = [];
    private int firstUnfinished;

    public SweepScheduler(SweepPlan plan, IEnumerable<PointCounts> saved, int threads)
    {
        (this.plan, this.threads) = (plan, threads);
        ScenarioRecord scenario = plan.Record;
        Dictionary<(string, SweepPoint), Tally> known =
            saved.ToDictionary(counts => (counts.Detector, counts.Point), counts => counts.Tally);
        foreach (SweepPoint point in scenario.Points())
        {
            Tally[] tallies = [.. scenario.Detectors.Select(detector => known.GetValueOrDefault((detector, point)))];
            PointRun? lowerSnr = scenario.Stop.Floor > 0 && point.SnrDb > scenario.SnrsDb[0] ? runs[^1] : null;
            runs.Add(new PointRun(point, tallies, scenario.Stop.For(plan.Shard), scenario.SymbolsPerBlock(point), lowerSnr));
        }
    }

    /// <summary>The body of each thread. It returns when the sweep is finished.</summary>
    public void Work(CancellationToken cancellation)
    {
        using CancellationTokenRegistration wake = cancellation.Register(WakeAll);
        PointWorker? worker = null;
        while (Take(cancellation) is { } chunk)
        {
            if (worker?.Point != chunk.Run.Point)
                worker = new PointWorker(plan, chunk.Run.Point);
            long start = Stopwatch.GetTimestamp();
            Tally[] tallies = worker.Simulate(chunk, cancellation);
            lock (gate)
            {
                chunk.Run.Return(chunk, tallies, Stopwatch.GetElapsedTime(start));
                Monitor.PulseAll(gate);
            }
        }
    }

    public SweepProgress Snapshot()
    {
        lock (gate)
        {
            PointCounts[] counts =
            [
                .. from run in runs
                   from detector in plan.Record.Detectors.Index()
                   where run.Tallies[detector.Index].Blocks > 0
                   select new PointCounts(detector.Item, run.Point, run.Tallies[detector.Index]),
            ];
            var record = new RunRecord(plan.Record, plan.Shard, Complete: runs.All(run => run.IsFinished), counts);
            return new SweepProgress(
                record, runs.Average(run => run.Progress), [.. runs.Where(run => run.IsFinished).Select(run => run.Point)]);
        }
    }

    private Chunk? Take(CancellationToken cancellation)
    {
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
                        && runs[index].Take() is { } chunk)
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
