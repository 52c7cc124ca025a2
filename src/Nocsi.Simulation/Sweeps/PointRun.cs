namespace Nocsi.Simulation;

/// <summary>Some consecutive blocks of a point, for one thread to simulate.</summary>
/// <param name="Run">The point.</param>
/// <param name="Start">The first block, counted within the shard.</param>
/// <param name="Blocks">The number of blocks.</param>
/// <param name="Active">For each detector, whether it takes part.</param>
internal sealed record Chunk(PointRun Run, long Start, int Blocks, bool[] Active);

/// <summary>
/// The counts of one point. Chunks are handed out ahead and finish in any order, but they are added in order, and only while a
/// detector's stop rule allows. So the counts are always those of the first blocks, whatever the threads did.
/// </summary>
internal sealed class PointRun
{
    // Slow blocks go out in small chunks, so that threads finish together and an interruption loses little.
    private static readonly TimeSpan ChunkTime = TimeSpan.FromMilliseconds(20);

    private readonly StopRules rules;
    private readonly BlockSize size;
    private readonly PointRun? lowerSnr;
    private readonly Dictionary<long, (Chunk Chunk, Tally[] Tallies)> early = [];
    private readonly bool[] active;
    private bool[]? skipped;
    private long counted, handedOut;
    private int chunkBlocks = 1;

    /// <param name="point">The point.</param>
    /// <param name="tallies">For each detector, the counts so far. In an extended run, some are further than others.</param>
    /// <param name="rules">The shard's stop rules.</param>
    /// <param name="size">What a block holds.</param>
    /// <param name="lowerSnr">The point before this one on its curves, where they can end there.</param>
    public PointRun(SweepPoint point, Tally[] tallies, StopRules rules, BlockSize size, PointRun? lowerSnr)
    {
        (Point, Tallies, this.rules, this.size, this.lowerSnr) = (point, tallies, rules, size, lowerSnr);
        active = new bool[tallies.Length];
        TryOpen();
    }

    public SweepPoint Point { get; }

    public Tally[] Tallies { get; }

    public bool IsFinished { get; private set; }

    /// <summary>The chunks that are handed out and not yet added.</summary>
    public int Outstanding { get; private set; }

    /// <summary>From 0 to 1.</summary>
    public double Progress =>
        IsFinished ? 1 : Tallies.Index().Average(entry => skipped?[entry.Index] == true ? 1 : rules.Progress(entry.Item));

    /// <summary>Opens the point once the one before has finished, since that may have ended some of the curves.</summary>
    public bool TryOpen()
    {
        if (skipped is null && lowerSnr?.IsFinished != false)
        {
            skipped = [.. Enumerable.Range(0, Tallies.Length).Select(detector => lowerSnr?.EndsCurve(detector) == true)];

            // An extension can end a curve earlier than before.
            for (int detector = 0; detector < Tallies.Length; detector++)
                Tallies[detector] = skipped[detector] ? default : Tallies[detector];
            Review();
            counted = handedOut = IsFinished ? 0 : Tallies.Where((_, detector) => active[detector]).Min(tally => tally.Blocks);
        }

        return skipped is not null;
    }

    /// <summary>The next chunk of an open point, or null when none is left to hand out.</summary>
    public Chunk? Take(int leastBlocks)
    {
        if (IsFinished || handedOut >= rules.MaxBlocks)
            return null;
        long end = Math.Min(handedOut + Math.Max(chunkBlocks, leastBlocks), rules.MaxBlocks);
        end = Math.Min(end, (handedOut / StopRules.CheckInterval + 1) * StopRules.CheckInterval);

        // A detector that is ahead joins in at the block where its counts end.
        bool[] taking = [.. active];
        for (int detector = 0; detector < taking.Length; detector++)
        {
            if (taking[detector] && Tallies[detector].Blocks > handedOut)
                (taking[detector], end) = (false, Math.Min(end, Tallies[detector].Blocks));
        }

        var chunk = new Chunk(this, handedOut, (int)(end - handedOut), taking);
        handedOut = end;
        Outstanding++;
        return chunk;
    }

    public void Return(Chunk chunk, Tally[] tallies, TimeSpan elapsed)
    {
        double affordable = Math.Min(chunk.Blocks * (ChunkTime / elapsed), 4 * chunkBlocks);
        chunkBlocks = (int)Math.Clamp(affordable, 1, StopRules.CheckInterval);
        early.Add(chunk.Start, (chunk, tallies));
        while (!IsFinished && early.Remove(counted, out (Chunk Chunk, Tally[] Tallies) next))
        {
            for (int detector = 0; detector < Tallies.Length; detector++)
                Tallies[detector] += active[detector] ? next.Tallies[detector] : default;
            counted += next.Chunk.Blocks;
            Outstanding--;
            Review();
        }

        if (IsFinished)
            early.Clear();
    }

    private bool EndsCurve(int detector) => skipped![detector] || rules.EndsCurve(Tallies[detector], size);

    private void Review()
    {
        for (int detector = 0; detector < active.Length; detector++)
            active[detector] = !skipped![detector] && !rules.EndsPoint(Tallies[detector]);
        IsFinished = !active.AsSpan().Contains(true);
    }
}
