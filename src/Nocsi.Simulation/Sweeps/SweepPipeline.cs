using System.Diagnostics;

namespace Nocsi.Simulation;

/// <summary>
/// Simulates a sweep's chunks on several threads. Each point adds its own chunks in order, so no point waits for another.
/// </summary>
internal sealed class SweepPipeline(
    SweepPlan plan, SweepScheduler scheduler, CallingThread caller, int threads, CancellationTokenSource stop)
    : OrderedPipeline<SweepPipeline.Claimed>(threads, mostBatches: int.MaxValue)
{
    private readonly (PointRun Run, Link Link)?[] open = new (PointRun, Link)?[threads];

    /// <summary>Returns when the sweep is finished or stopped, and then cancels <c>stop</c>.</summary>
    public void Run()
    {
        try
        {
            RunAll(stop.Token);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Whatever stopped the run is reported by the thread that met it.
        }
        finally
        {
            stop.Cancel();
        }
    }

    protected override bool Claim(Claimed batch, CancellationToken cancellation)
    {
        batch.Chunk = scheduler.Take(plan.LeastChunk, open.Length, cancellation);

        // The chunks that other threads still simulate are surplus.
        if (batch.Chunk is null)
            stop.Cancel();
        return batch.Chunk is not null;
    }

    protected override void Work(Claimed batch, int thread, CancellationToken cancellation)
    {
        Chunk chunk = batch.Chunk!;
        if (open[thread]?.Run != chunk.Run)
            open[thread] = (chunk.Run, plan.Open(chunk.Run.Point, caller));
        long first = plan.Shard.First(plan.Record.Stop.MaxBlocks) + chunk.Start;
        long start = Stopwatch.GetTimestamp();
        Tally[] tallies = open[thread]!.Value.Link.Simulate(first, chunk.Blocks, chunk.Active, cancellation);
        scheduler.Return(chunk, tallies, Stopwatch.GetElapsedTime(start));
    }

    protected override void Deliver(Claimed batch) => batch.Chunk = null;

    /// <summary>The chunk that a thread works on.</summary>
    internal sealed class Claimed
    {
        public Chunk? Chunk { get; set; }
    }
}
