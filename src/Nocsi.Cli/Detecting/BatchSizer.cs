namespace Nocsi.Cli;

/// <summary>
/// Chooses how many blocks to detect at once. Quick blocks fill a buffer that stays in the cache between reading and detecting.
/// Slow blocks come in smaller batches, so that progress keeps moving.
/// </summary>
internal sealed class BatchSizer
{
    // One thread works from its own cache. Several need longer batches, which outweigh the time to wake them.
    private const long BytesForOneThread = 800_000;
    private const long BytesPerThread = 4_000_000;
    private const long MaxBytes = 64_000_000;

    // Very large blocks may take more, so that each thread has one.
    private const long MaxBytesForHugeBlocks = 512_000_000;

    // Short blocks are detected in groups of this many, and long ones need about as many to keep all threads busy.
    private const int BlocksPerThread = 16;
    private const double TargetSeconds = 1;

    private readonly int least;
    private readonly int most;

    public BatchSizer(BlockShape shape, int threads)
    {
        // Samples in single precision, and a generous allowance for the results.
        long blockBytes = 8L * shape.Antennas * shape.Slots + shape.Users * (32L * shape.Antennas + 96L * shape.Slots);
        long oneEach = Math.Clamp(MaxBytesForHugeBlocks / blockBytes, 1, threads);
        Blocks = least = (int)Math.Clamp(MaxBytes / blockBytes, oneEach, (long)BlocksPerThread * threads);
        long cached = Math.Min(threads == 1 ? BytesForOneThread : threads * BytesPerThread, MaxBytes) / blockBytes;
        most = (int)Math.Max(cached - cached % least, least);
    }

    public int Blocks { get; private set; }

    /// <summary>Adapts to how long the last batch took.</summary>
    public void Took(TimeSpan time) =>
        Blocks = (int)Math.Clamp(Blocks * Math.Min(TargetSeconds / time.TotalSeconds, 16), least, most);
}
