using System.Diagnostics;

namespace Nocsi.Simulation;

/// <summary>Runs a sweep's pipeline, while the calling thread reports, saves, and serves the user's batch detectors.</summary>
internal static class SweepSupervisor
{
    private const int MostThreadsPerCore = 8;

    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(0.25);
    private static readonly TimeSpan LongestSaveInterval = TimeSpan.FromSeconds(10);

    public static SweepResult Run(
        SweepPlan plan, SweepScheduler scheduler, RunFolder? store, int threads, Action<SweepResult>? report,
        CancellationToken cancellation)
    {
        // A disk that is full should be found before the work.
        SweepResult result = scheduler.Snapshot();
        store?.Save(result.Record);
        if (result.IsComplete)
            return result;

        threads = Math.Min(threads, MostThreadsPerCore * Environment.ProcessorCount);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var caller = new CallingThread();
        var pipeline = new SweepPipeline(plan, scheduler, caller, threads, stop);
        Task workers = Task.Factory.StartNew(
            pipeline.Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            Supervise(scheduler, store, report, caller, stop.Token);
        }
        finally
        {
            stop.Cancel();
            Task.WaitAny([workers], CancellationToken.None);
            result = scheduler.Snapshot();
            store?.Save(result.Record);
        }

        workers.GetAwaiter().GetResult();
        return result.IsComplete ? result : throw new OperationCanceledException(cancellation);
    }

    private static void Supervise(
        SweepScheduler scheduler, RunFolder? store, Action<SweepResult>? report, CallingThread caller, CancellationToken stopping)
    {
        var clock = Stopwatch.StartNew();
        TimeSpan nextSave = TimeSpan.Zero;
        while (caller.Serve(ReportInterval, stopping))
        {
            SweepResult progress = scheduler.Snapshot();
            report?.Invoke(progress);
            if (clock.Elapsed < nextSave)
                continue;

            // A kill loses a tenth of the work at most, and a long run spares a shared file system.
            store?.Save(progress.Record);
            nextSave = clock.Elapsed + (clock.Elapsed / 10 < LongestSaveInterval ? clock.Elapsed / 10 : LongestSaveInterval);
        }
    }
}
