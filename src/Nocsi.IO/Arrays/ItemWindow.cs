using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.IO;

/// <summary>Holds some consecutive steps in their stored order, and hands their items out in the wanted one.</summary>
internal sealed class ItemWindow<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Items that lie in one piece are rearranged a few at a time, in the cache.</summary>
    private const int CompactBytes = 1 << 18;

    /// <summary>
    /// Scattered items are gathered many at a time, so that each read of the file is long enough to be worth making.
    /// </summary>
    private const int ScatteredBytes = 1 << 25;

    /// <summary>Pieces this close, in numbers, are read along with the gaps between them.</summary>
    private const int NearPitch = 1024;

    private const int RunsAtOnce = 64;

    private readonly INumberSource source;
    private readonly ItemLayout layout;
    private readonly int runLength;
    private readonly int capacity;
    private readonly int pitch;
    private readonly T[] buffer;
    private readonly int[] itemOffsets;
    private readonly int[] offsets;
    private readonly int toImaginary;
    private T[]? nearRuns;
    private long first;
    private int count;

    public ItemWindow(INumberSource source, ItemLayout layout)
    {
        (this.source, this.layout, runLength) = (source, layout, (int)layout.RunLength);
        long budget = (layout.Runs > 1 ? ScatteredBytes : CompactBytes) / Unsafe.SizeOf<T>();
        capacity = (int)Math.Clamp(budget / (layout.Runs * runLength), 1, layout.StepsPerSheet);

        // An odd number of cache lines between runs keeps them from competing for the same cache sets.
        int lineLength = 64 / Unsafe.SizeOf<T>();
        pitch = capacity * runLength;
        if (pitch >= 16 * lineLength)
            pitch = ((pitch + lineLength - 1) / lineLength | 1) * lineLength;
        buffer = new T[layout.Runs * pitch];
        (itemOffsets, offsets, toImaginary) = layout.Offsets(pitch);
    }

    /// <summary>The numbers that followed the last whole item of a pipe.</summary>
    public int LeftOver { get; private set; }

    /// <summary>Copies items from <paramref name="item"/> on, as many as fit and exist. Returns their number.</summary>
    public int Read(long item, Span<T> destination)
    {
        int itemLength = 2 * offsets.Length;
        int wanted = destination.Length / itemLength;
        int done = 0;
        for (; done < wanted; done++)
        {
            (long step, long place) = Math.DivRem(item + done, itemOffsets.Length);
            if (!Holds(step) && !Load(step))
                break;
            int start = (int)(step - first) * runLength + itemOffsets[place];
            Gather(buffer.AsSpan(start), destination.Slice(done * itemLength, itemLength));
        }

        return done;
    }

    private bool Holds(long step) => step >= first && step < first + count;

    private bool Load(long step)
    {
        bool pipeHasEnded = layout.Count is null && count > 0 && count < capacity;
        if (pipeHasEnded)
            return false;

        int steps = (int)Math.Min(capacity, layout.StepsPerSheet - step % layout.StepsPerSheet);
        (first, count) = (step, 0);
        if (layout.Count is null)
            (steps, LeftOver) = Math.DivRem(source.Read(step * runLength, buffer.AsSpan(0, steps * runLength)), runLength);
        else if (layout.Runs > 1 && layout.Pitch <= NearPitch)
            LoadNearRuns(steps * runLength);
        else
            LoadRuns(steps * runLength);
        count = steps;
        return count > 0;
    }

    private void LoadRuns(int length)
    {
        for (int run = 0; run < layout.Runs; run++)
            Fill(run, buffer.AsSpan(run * pitch, length));
    }

    private void LoadNearRuns(int length)
    {
        int gap = (int)layout.Pitch;
        nearRuns ??= new T[RunsAtOnce * gap];
        for (int run = 0; run < layout.Runs; run += RunsAtOnce)
        {
            int runs = (int)Math.Min(RunsAtOnce, layout.Runs - run);
            Fill(run, nearRuns.AsSpan(0, (runs - 1) * gap + length));
            for (int index = 0; index < runs; index++)
                nearRuns.AsSpan(index * gap, length).CopyTo(buffer.AsSpan((run + index) * pitch));
        }
    }

    private void Fill(int run, Span<T> numbers)
    {
        if (source.Read(run * layout.Pitch + layout.Start(first), numbers) < numbers.Length)
            throw new EndOfStreamException();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<T> stored, Span<T> item)
    {
        (int[] places, int gap) = (offsets, toImaginary);
        for (int index = 0; index < places.Length; index++)
        {
            item[2 * index] = stored[places[index]];
            item[2 * index + 1] = gap == 0 ? T.Zero : stored[places[index] + gap];
        }
    }
}
