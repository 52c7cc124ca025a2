using System.Diagnostics;

namespace Nocsi.Cli;

/// <summary>Detects the batches of a run one after another, in one reused result, and times nothing but the detection.</summary>
internal sealed class BatchDetector(Constellation constellation, DetectorOptions options, int antennas, CancellationToken cancellation)
{
    private readonly DetectionResult result = new();
    private Detector? detector;
    private long blocksDone;

    public DetectorKind Kind => detector?.Kind ?? default;

    public TimeSpan LastTime { get; private set; }

    public TimeSpan TotalTime { get; private set; }

    /// <summary>The result lasts until the next call.</summary>
    public DetectionResult Detect(BlockBatch batch)
    {
        try
        {
            // Growing the result sets off a garbage collection, which is no part of detection.
            int blocks = (batch.Singles.Length + batch.Doubles.Length) / (antennas * batch.Pilots.Slots);
            result.Reshape(blocks, antennas, batch.Pilots, constellation.BitsPerSymbol, options.Soft, layered: false);

            long start = Stopwatch.GetTimestamp();
            detector = options.NoiseVariance is null && batch.Part?.Grid.NoiseVariance is { } noise
                ? new Detector(constellation, batch.Pilots, options with { NoiseVariance = noise })
                : detector?.WithPilots(batch.Pilots) ?? new Detector(constellation, batch.Pilots, options);
            if (batch.Singles.IsEmpty)
                detector.Detect(batch.Doubles.Span, antennas, result, cancellation);
            else
                detector.Detect(batch.Singles.Span, antennas, result, cancellation);
            LastTime = Stopwatch.GetElapsedTime(start);
            (TotalTime, blocksDone) = (TotalTime + LastTime, blocksDone + blocks);
            return result;
        }
        catch (InvalidInputException error) when (error.Block is not null)
        {
            throw error.CountedFrom(blocksDone);
        }
    }
}
