namespace Nocsi.Cli;

/// <summary>
/// Chooses how many blocks to detect at once. Quick blocks fill a buffer that stays in the cache between reading and detecting.
/// Slow blocks come in smaller batches, so that progress keeps moving.
/// </summary>
internal sealed class BatchSizer
{
    private const long BytesPerThread = 8 << 20;
    private const long MaxBytes = 48 << 20;

    // Very large blocks may take more, so that each thread has one.
    private const long MaxBytesForAllThreads = 1 << 29;
    private const int BlocksPerThread = 16;
    private const double TargetSeconds = 1;

    private readonly int most;
    private readonly int least;

    public BatchSizer(BlockShape shape, int threads)
    {
        // Samples in single precision, and a generous allowance for the results.
        long blockBytes = 8L * shape.Antennas * shape.Slots + shape.Users * (32L * shape.Antennas + 96L * shape.Slots);
        long fitting = Math.Min(threads * BytesPerThread, MaxBytes) / blockBytes;
        most = (int)Math.Max(fitting, Math.Clamp(MaxBytesForAllThreads / blockBytes, 1, threads));
        Blocks = least = (int)Math.Min((long)BlocksPerThread * threads, most);
    }

    public int Blocks { get; private set; }

    /// <summary>Adapts to how long the last batch took.</summary>
    public void Took(TimeSpan time) =>
        Blocks = (int)Math.Clamp(Blocks * Math.Min(TargetSeconds / time.TotalSeconds, 16), least, most);
}
