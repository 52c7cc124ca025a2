using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Blocks as a file stores them, or as they are cut from a stream of samples.</summary>
internal sealed class StoredBlocks(ArrayReader samples, PilotSource pilots, CancellationToken cancellation) : IBlockSource
{
    private Complex32[] singles = [];
    private Complex[] doubles = [];

    public BlockShape Shape { get; } =
        new(samples.Count, pilots.Users, samples.ItemShape[0], samples.ItemShape[1], pilots.DataSlots);

    public AxisOrder Order => samples.Order;

    public BlockBatch? Read(int blocks)
    {
        int length = (int)Math.Clamp(samples.Count - samples.Position ?? blocks, 1, blocks) * samples.ItemLength;
        int count = samples.Count is null ? Interruption.Abandonable(() => Fill(length), cancellation) : Fill(length);
        if (count > 0)
        {
            length = count * samples.ItemLength;
            return samples.NeedsDouble
                ? new BlockBatch(pilots.Next(count), default, doubles.AsMemory(0, length))
                : new BlockBatch(pilots.Next(count), singles.AsMemory(0, length), default);
        }

        if (samples.Position == 0)
        {
            throw new InvalidInputException(
                "The input ends before its first block is whole. Check --antennas and --block-length.");
        }

        pilots.CheckAllUsed();
        return null;
    }

    public IEnumerable<string> Remarks() =>
        samples.LeftOver > 0
            ? [$"The last {samples.LeftOver} samples of each antenna are a partial block, and were left out."]
            : [];

    private static Span<T> Room<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
            buffer = GC.AllocateUninitializedArray<T>(length);
        return buffer.AsSpan(0, length);
    }

    private int Fill(int length) =>
        samples.NeedsDouble ? samples.Read(Room(ref doubles, length)) : samples.Read(Room(ref singles, length));
}
