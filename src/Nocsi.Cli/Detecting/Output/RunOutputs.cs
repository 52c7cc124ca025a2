namespace Nocsi.Cli;

/// <summary>Everything that takes the detected batches of a run, one at a time and in order.</summary>
internal sealed class RunOutputs(BlockShape shape, Constellation constellation, ProgressDisplay progress)
{
    private readonly Summary summary = new(shape, constellation);

    public ResultFile? ResultFile { get; init; }

    public LinkPlot? Plot { get; init; }

    public ErrorCounter? Errors { get; init; }

    /// <summary>Shows a step of unknown length.</summary>
    public void Announce(string step) => progress.Report(step, fraction: null);

    public void Add(DetectedBatch batch)
    {
        summary.Add(batch);
        ResultFile?.Append(batch, shape);
        Plot?.Add(batch);
        Errors?.Add(batch);
        progress.Report("Detecting", summary.Blocks, shape.Blocks, "blocks");
    }

    /// <summary>Detects the source, and completes the files.</summary>
    public Summary Collect(IBlockSource source, CancellationToken cancellation)
    {
        progress.Report("Detecting", 0, shape.Blocks, "blocks");
        (summary.Report, summary.Errors) = (source.Detect(this, cancellation), Errors?.Counts);
        Announce("Writing");
        Interruption.Abandonable(() => ResultFile?.Commit(constellation, summary.Report.Detector), cancellation);
        Plot?.Save();
        return summary;
    }
}
