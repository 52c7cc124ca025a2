namespace Nocsi.Simulation;

/// <summary>A sweep that is checked and ready to run, with its progress. It holds its folder until it is disposed.</summary>
public sealed class SweepRun : IDisposable
{
    private readonly SweepPlan plan;
    private readonly RunFolder? store;
    private readonly int threads;
    private SweepScheduler scheduler;

    /// <summary>Checks a scenario, and takes up the counts that its folder holds.</summary>
    /// <exception cref="InvalidInputException">The scenario is at fault, or the folder holds another.</exception>
    public SweepRun(Scenario scenario, SweepOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        options ??= new SweepOptions();
        new DetectorOptions { Threads = options.Threads }.Check();
        (plan, threads) = (new SweepPlan(scenario, options.Shard), options.Threads);
        store = options.Folder is { } folder ? RunFolder.Claim(folder, plan.Record, plan.Shard) : null;
        scheduler = new SweepScheduler(plan.Record, plan.Shard, store?.Resumed.Counts ?? []);

        string[] source = scenario.Channel is MeasuredChannel measured ? [measured.Report] : [];
        Notes = [.. source, plan.Record.Stop.For(plan.Shard).Describe(plan.Record.Sizes[0]), .. store?.Resumed.Notes ?? []];
    }

    /// <summary>Sentences for the user before the run: the stop rules, and what is resumed, extended or counted again.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The counts so far. Any thread may ask, also during a run and after one that failed.</summary>
    public SweepResult Result => scheduler.Snapshot();

    /// <summary>Runs what is left. The counts are saved however the run ends, and another call goes on from them.</summary>
    /// <param name="progress">Gets the counts so far about four times a second, on the calling thread.</param>
    /// <param name="cancellationToken">Stops the run.</param>
    public SweepResult Run(Action<SweepResult>? progress = null, CancellationToken cancellationToken = default)
    {
        scheduler = new SweepScheduler(plan.Record, plan.Shard, Result.Record.Counts);
        return SweepSupervisor.Run(plan, scheduler, store, threads, progress, cancellationToken);
    }

    /// <summary>Lets go of the folder.</summary>
    public void Dispose() => store?.Dispose();
}
