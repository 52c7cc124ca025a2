using System.Diagnostics;

namespace Nocsi.Cli;

/// <summary>Detects the batches of a run one after another, in one reused result, and times the detector's whole part.</summary>
internal sealed class BatchDetector(Constellation constellation, DetectorOptions options, int antennas)
{
    private Detector? detector;
    private DetectionResult? result;
    private long blocksDone;

    public DetectorKind Kind => detector?.Kind ?? default;

    public TimeSpan LastTime { get; private set; }

    public TimeSpan TotalTime { get; private set; }

    /// <summary>The result lasts until the next call.</summary>
    public DetectionResult Detect(BlockBatch batch, CancellationToken cancellation)
    {
        try
        {
            long start = Stopwatch.GetTimestamp();
            detector = detector?.WithPilots(batch.Pilots) ?? new Detector(constellation, batch.Pilots, options);
            result = batch.Singles.IsEmpty
                ? detector.Detect(batch.Doubles.Span, antennas, result, cancellation)
                : detector.Detect(batch.Singles.Span, antennas, result, cancellation);
            LastTime = Stopwatch.GetElapsedTime(start);
            (TotalTime, blocksDone) = (TotalTime + LastTime, blocksDone + result.Blocks);
            return result;
        }
        catch (InvalidInputException error) when (error.Block is not null)
        {
            throw error.CountedFrom(blocksDone);
        }
    }
}
