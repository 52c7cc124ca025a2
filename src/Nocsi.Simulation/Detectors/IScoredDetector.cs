namespace Nocsi.Simulation;

/// <summary>Any detector, as a sweep runs it: made for one point, and used by one thread.</summary>
internal interface IScoredDetector
{
    /// <summary>Detects each block of the batch, and hands the outcome to the scorer.</summary>
    void Detect(BlockBatch batch, Scorer scorer, CancellationToken cancellation);
}
