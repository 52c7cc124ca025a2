using Nocsi.Ofdm;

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
        progress.Report("Detecting", 0, shape.Blocks, "blocks");
        IEnumerable<DetectedBatch> batches =
            source is BurstBlocks bursts ? Receive(bursts, summary) : Detect((StoredBlocks)source, summary, cancellation);
        foreach (DetectedBatch detected in batches)
        {
            summary.Add(detected);
            ResultFile?.Append(detected, shape);
            Plot?.Add(detected);
            Errors?.Add(detected);
            progress.Report("Detecting", summary.Blocks, shape.Blocks, "blocks");
        }

        summary.Errors = Errors?.Counts;
        return summary;
    }

    private static IEnumerable<DetectedBatch> Receive(BurstBlocks bursts, Summary summary)
    {
        while (bursts.Stream.Next() is { } part)
            yield return new DetectedBatch(part.Detection, part.Combined.ToArray(), part, bursts.Frame);
        OfdmReport report = bursts.Stream.Report;
        (summary.Detector, summary.DetectTime) = (report.Detector, report.DetectTime);
        (summary.SnrDb, summary.Evm) = (report.SnrDb, report.Evm);
    }

    private IEnumerable<DetectedBatch> Detect(StoredBlocks blocks, Summary summary, CancellationToken cancellation)
    {
        var sizer = new BatchSizer(blocks.Shape, options.Threads);
        var detector = new BatchDetector(constellation, options, blocks.Shape.Antennas);
        var quality = new LinkQuality(constellation);
        while (blocks.Read(sizer.Blocks) is { } batch)
        {
            DetectionResult result = detector.Detect(batch, cancellation);
            sizer.Took(detector.LastTime);
            quality.AddChannels(result);

            // Combining costs more than detecting does, so it waits for a plot.
            yield return new DetectedBatch(result, Plot is null ? [] : quality.Combine(batch.Widened(), result));
        }

        // A channel from the pilots alone is too noisy to tell the SNR by.
        (summary.Detector, summary.DetectTime) = (detector.Kind, detector.TotalTime);
        (summary.SnrDb, summary.Evm) = (DetectorInfo.Of(detector.Kind).IsPilotOnly ? null : quality.SnrDb, quality.Evm);
    }
}
