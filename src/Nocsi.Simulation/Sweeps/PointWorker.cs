namespace Nocsi.Simulation;

/// <summary>One thread's blocks and detectors for one point.</summary>
internal sealed class PointWorker
{
    private readonly BlockBatch batch;
    private readonly (IBatchDetector Detector, Scorer Scorer)[] entrants;
    private readonly long firstBlock;

    public PointWorker(SweepPlan plan, SweepPoint point)
    {
        Point = point;
        Link link = plan.LinkAt(point);
        batch = new BlockBatch(link, plan.Record.Seed, gramShortcut: !plan.Record.FullArray);
        entrants = [.. plan.Record.Detectors.Select((_, index) => (plan.CreateDetector(index, link), new Scorer(link)))];
        firstBlock = plan.Shard.First(plan.Record.Stop.MaxBlocks);
    }

    public SweepPoint Point { get; }

    /// <summary>Returns a tally for each detector.</summary>
    public Tally[] Simulate(Chunk chunk, CancellationToken cancellation)
    {
        for (int done = 0; done < chunk.Blocks; done += batch.Count)
        {
            batch.Draw(firstBlock + chunk.Start + done, Math.Min(batch.Capacity, chunk.Blocks - done));
            for (int index = 0; index < entrants.Length; index++)
            {
                if (chunk.Active[index])
                    entrants[index].Detector.Detect(batch, entrants[index].Scorer, cancellation);
            }
        }

        return Array.ConvertAll(entrants, entrant => entrant.Scorer.Take());
    }
}
