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
    private readonly int symbolsPerBlock;
    private readonly PointRun? lowerSnr;
    private readonly Dictionary<long, (Chunk Chunk, Tally[] Tallies)> early = [];
    private bool[]? skipped;
    private bool[] active = [];
    private long counted, handedOut;
    private int chunkBlocks = 1;

    /// <param name="point">The point.</param>
    /// <param name="tallies">For each detector, the counts so far.</param>
    /// <param name="rules">The shard's stop rules.</param>
    /// <param name="symbolsPerBlock">The data symbols of all users.</param>
    /// <param name="lowerSnr">The point before this one on its curves, where they can end there.</param>
    public PointRun(SweepPoint point, Tally[] tallies, StopRules rules, int symbolsPerBlock, PointRun? lowerSnr)
    {
        (Point, Tallies, this.rules, this.symbolsPerBlock, this.lowerSnr) = (point, tallies, rules, symbolsPerBlock, lowerSnr);
        counted = handedOut = tallies.Max(tally => tally.Blocks);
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
            Review();
        }

        return skipped is not null;
    }

    /// <summary>The next chunk of an open point, or null when none is left to hand out.</summary>
    public Chunk? Take()
    {
        if (IsFinished || handedOut >= rules.MaxBlocks)
            return null;
        long untilCheck = StopRules.CheckInterval - handedOut % StopRules.CheckInterval;
        var chunk =
            new Chunk(this, handedOut, (int)Math.Min(chunkBlocks, Math.Min(untilCheck, rules.MaxBlocks - handedOut)), active);
        handedOut += chunk.Blocks;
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

    private bool EndsCurve(int detector) => skipped![detector] || rules.EndsCurve(Tallies[detector], symbolsPerBlock);

    // A new array, since the chunks under way hold the old one.
    private void Review()
    {
        active = new bool[Tallies.Length];
        for (int detector = 0; detector < active.Length; detector++)
            active[detector] = !skipped![detector] && !rules.EndsPoint(Tallies[detector]);
        IsFinished = !active.AsSpan().Contains(true);
    }
}
