namespace Nocsi.Cli;

/// <summary>
/// Chooses how many blocks a thread takes at once. Quick blocks fill a buffer that stays in its cache from reading to writing.
/// Slow blocks come in smaller batches, so that progress keeps moving and the threads finish together.
/// </summary>
internal sealed class BatchSizer
{
    private const long CachedBytes = 800_000;

    // Very large blocks get fewer threads, so that all batches together stay within this.
    private const long MostBytes = 512_000_000;

    // Short blocks are detected in groups of this many, which fill the widest vector. Up to this size a group beats the cache.
    private const int Group = 16;
    private const long MostGroupBytes = 8_000_000;

    // A write may stall for some milliseconds, and these keep the other threads busy meanwhile.
    private const int SpareBatches = 20;
    private const double TargetSeconds = 0.1;

    private readonly long? total;
    private readonly int most;
    private volatile int wanted = 1;

    public BatchSizer(BlockShape shape, int threads)
    {
        // Samples in single precision, and a generous allowance for the results.
        long blockBytes = 8L * shape.Antennas * shape.Slots + shape.Users * (32L * shape.Antennas + 96L * shape.Slots);
        int least = shape.Slots <= 2 * Group && Group * blockBytes <= MostGroupBytes ? Group : 1;
        (total, most) = (shape.Blocks, (int)Math.Max(CachedBytes / blockBytes, least));
        Batches = (int)Math.Clamp(MostBytes / (most * blockBytes), 1, 2L * threads + SpareBatches);
        Threads = (int)Math.Min(Math.Min(threads, Batches), total ?? threads);
    }

    public int Threads { get; }

    /// <summary>The most batches to keep in memory.</summary>
    public int Batches { get; }

    /// <summary>The size of the batch that starts at this block.</summary>
    public int Blocks(long first)
    {
        int blocks = (int)Math.Clamp((total - first) / Threads ?? long.MaxValue, 1, wanted);
        return blocks > Group ? blocks - blocks % Group : blocks;
    }

    /// <summary>Adapts to how long a batch took.</summary>
    public void Took(int blocks, TimeSpan time) =>
        wanted = (int)Math.Clamp(blocks * Math.Min(TargetSeconds / time.TotalSeconds, Group), 1, most);
}
