using System.Numerics;

namespace Nocsi.Cli;

/// <summary>
/// Streams blocks through a detector to the outputs. Reading and writing wait while it detects, so it has every core.
/// </summary>
internal sealed class DetectRun(IBlockSource source, Constellation constellation, DetectorOptions options)
{
    public ResultFile? ResultFile { get; init; }

    public LinkPlot? Plot { get; init; }

    public ErrorCounter? Errors { get; init; }

    public Summary Run(Terminal terminal, CancellationToken cancellation)
    {
        using var progress = new ProgressDisplay(terminal, "Detecting");
        Summary summary = DetectAll(progress, cancellation);
        progress.Report("Writing", fraction: null);
        Interruption.Abandonable(() => ResultFile?.Commit(constellation, summary.Detector), cancellation);
        Plot?.Save();
        return summary;
    }

    private Summary DetectAll(ProgressDisplay progress, CancellationToken cancellation)
    {
        BlockShape shape = source.Shape;
        var summary = new Summary(shape, constellation);
        var sizer = new BatchSizer(shape, options.Threads);
        var detector = new BatchDetector(constellation, options, shape.Antennas);
        progress.Report("Detecting", 0, shape.Blocks, "blocks");
        while (source.Read(sizer.Blocks) is { } batch)
        {
            DetectionResult result = detector.Detect(batch, cancellation);
            sizer.Took(detector.LastTime);

            // Combining costs more than detecting does, so plain blocks are spared it.
            Complex[] combined = batch.Part is not null || Plot is not null
                ? summary.Quality.Combine(batch.Widened(), result)
                : [];
            batch.Part?.Grid.RestoreChannels(result);
            var detected = new DetectedBatch(result, combined, batch.Part);
            summary.Add(detected);
            ResultFile?.Append(detected, shape);
            Plot?.Add(detected);
            Errors?.Add(result);
            progress.Report("Detecting", summary.Blocks, shape.Blocks, "blocks");
        }

        (summary.Detector, summary.DetectTime, summary.Errors) = (detector.Kind, detector.TotalTime, Errors?.Counts);
        return summary;
    }
}
