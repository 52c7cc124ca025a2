using System.Diagnostics;

namespace Nocsi.Simulation;

/// <summary>Measures error rates by simulation.</summary>
/// <example>
/// <code>
/// var scenario = new Scenario { Constellation = Constellation.Qpsk, Antennas = [100], BlockLengths = [20], SnrsDb = [-10, -8] };
/// foreach (SweepRow row in Sweep.Run(scenario))
///     Console.WriteLine($"{row.SnrDb} dB: {row.SymbolErrorRate.Value}");
/// </code>
/// </example>
public static class Sweep
{
    private const int MostThreadsPerCore = 8;

    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(0.25);
    private static readonly TimeSpan LongestSaveInterval = TimeSpan.FromSeconds(10);

    /// <summary>Runs a scenario, and returns a row for each detector and point.</summary>
    /// <param name="scenario">What to simulate.</param>
    /// <param name="folder">
    /// Where to keep the counts as the run goes, and <c>results.csv</c> at its end. The same scenario resumes from there, so use
    /// a new folder after changing a detector of your own. <c>nocsi plot</c> draws the folder.
    /// </param>
    /// <param name="threads">By default one per core.</param>
    /// <param name="cancellationToken">Stops the run, after saving its counts.</param>
    /// <exception cref="InvalidInputException">The scenario is at fault, or the folder holds another.</exception>
    public static IReadOnlyList<SweepRow> Run(
        Scenario scenario, string? folder = null, int? threads = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        new DetectorOptions { Threads = threads ?? 1 }.Check();
        var plan = new SweepPlan(scenario, Shard.Whole);
        using RunFolder? store = folder is null ? null : RunFolder.Claim(folder, plan.Record, plan.Shard);
        return Run(plan, store, threads ?? Environment.ProcessorCount, report: null, cancellationToken).Rows();
    }

    /// <summary>
    /// Runs the rest of a plan. The calling thread reports and saves, and the counts are saved however the run ends.
    /// </summary>
    internal static RunRecord Run(
        SweepPlan plan, RunFolder? store, int threads, Action<SweepProgress>? report, CancellationToken cancellation)
    {
        if (store?.Saved is { Complete: true } finished)
        {
            store.Save(finished);
            return finished;
        }

        threads = Math.Min(threads, MostThreadsPerCore * Environment.ProcessorCount);
        var scheduler = new SweepScheduler(plan, store?.Saved?.Counts ?? [], threads);

        // A disk that is full should be found before the work.
        store?.Save(scheduler.Snapshot().Record);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Task workers = Task.WhenAll(Enumerable.Range(0, threads).Select(_ => StartWorker(scheduler, stop)));
        try
        {
            Supervise(workers, scheduler, store, report);
        }
        finally
        {
            stop.Cancel();
            Task.WaitAny([workers], CancellationToken.None);
        }

        RunRecord record = scheduler.Snapshot().Record;
        store?.Save(record);
        workers.GetAwaiter().GetResult();
        if (!record.Complete)
            throw new OperationCanceledException(cancellation);
        return record;
    }

    private static Task StartWorker(SweepScheduler scheduler, CancellationTokenSource stop) => Task.Factory.StartNew(
        () =>
        {
            try
            {
                scheduler.Work(stop.Token);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                // Whatever stopped the run is reported by the thread that met it.
            }
            finally
            {
                // After a failure the others must not wait for this thread's chunk, and after the end theirs are surplus.
                stop.Cancel();
            }
        },
        CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static void Supervise(Task workers, SweepScheduler scheduler, RunFolder? store, Action<SweepProgress>? report)
    {
        var clock = Stopwatch.StartNew();
        TimeSpan nextSave = TimeSpan.Zero;
        while (Task.WaitAny([workers], ReportInterval) < 0)
        {
            SweepProgress progress = scheduler.Snapshot();
            report?.Invoke(progress);
            if (clock.Elapsed < nextSave)
                continue;

            // A kill loses a tenth of the work at most, and a long run spares a shared file system.
            store?.Save(progress.Record);
            nextSave = clock.Elapsed + (clock.Elapsed / 10 < LongestSaveInterval ? clock.Elapsed / 10 : LongestSaveInterval);
        }
    }
}
