namespace Nocsi.Simulation;

/// <summary>Uncoded blocks, and the detectors that decide their symbols.</summary>
internal sealed class BlockLink(BlockBatch batch, IScoredDetector[] detectors) : Link
{
    private readonly Scorer scorer = new(batch.Model);

    public override int Capacity => batch.Capacity;

    public override void Draw(long first, int count) => batch.Draw(first, count);

    public override Tally Score(int detector, CancellationToken cancellation)
    {
        detectors[detector].Detect(batch, scorer, cancellation);
        return scorer.Take();
    }
}
