using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>
/// Blocks as a file stores them, or as they are cut from a stream of samples. Batches are claimed in order. Where the file allows
/// it, they are read afterwards and at the same time.
/// </summary>
internal sealed class StoredBlocks(ArrayReader samples, PilotSource pilots) : IDisposable
{
    private readonly List<ArrayReader> forks = [];
    private BlockBatch? head;

    public BlockShape Shape { get; } =
        new(samples.Count, pilots.Users, samples.ItemShape[0], samples.ItemShape[1], pilots.DataSlots);

    public AxisOrder Order => samples.Order;

    /// <summary>The next block to be claimed.</summary>
    public long Position { get; private set; }

    /// <summary>Up to this many blocks from the start, which are held back for the claims, since a pipe cannot rewind.</summary>
    public BlockBatch Peek(int blocks, CancellationToken cancellation)
    {
        var batch = new BlockBatch();
        Claim(batch, blocks, cancellation);
        Fill(batch);
        (head, Position) = (samples.CanFork ? null : batch, 0);
        pilots.Rewind();
        return batch;
    }

    /// <summary>Gives a batch the next blocks, up to this many. False at the end.</summary>
    public bool Claim(BlockBatch batch, int blocks, CancellationToken cancellation)
    {
        (batch.First, blocks) = (Position, (int)Math.Min(samples.Count - Position ?? blocks, blocks));
        if (samples.CanFork)
            (batch.Count, batch.Reader) = (blocks, batch.Reader ?? Fork());
        else if (Position < head?.Count)
            batch.CopyFrom(head, samples, Math.Min(blocks, head.Count - (int)Position));
        else if (samples.Count is null)
            Interruption.Abandonable(() => batch.Read(samples, blocks), cancellation);
        else
            batch.Read(samples, Math.Max(blocks, 1));

        if (batch.Count > 0)
        {
            (batch.Pilots, Position) = (pilots.Next(batch.Count), Position + batch.Count);
            return true;
        }

        if (Position == 0)
        {
            throw new InvalidInputException(
                "The input ends before its first block is whole. Check --antennas and --block-length.");
        }

        pilots.CheckAllUsed();
        return false;
    }

    /// <summary>Completes a claimed batch. Any number of threads may do so at once.</summary>
    public static void Fill(BlockBatch batch)
    {
        if (batch.Reader is not { } reader)
            return;
        reader.Position = batch.First;
        batch.Read(reader, batch.Count);
    }

    public IReadOnlyList<string> Remarks() =>
        samples.LeftOver > 0
            ? [$"The last {samples.LeftOver} samples of each antenna are a partial block, and were left out."]
            : [];

    public void Dispose() => forks.ForEach(fork => fork.Dispose());

    private ArrayReader Fork()
    {
        forks.Add(samples.Fork());
        return forks[^1];
    }
}
