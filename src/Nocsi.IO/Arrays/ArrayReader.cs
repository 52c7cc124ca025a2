using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>
/// Streams an array in batches of items, whatever its stored type and axis order. For samples an item is a block
/// <c>[antenna, slot]</c>. Memory use does not grow with the number of items.
/// </summary>
public sealed class ArrayReader : IDisposable
{
    /// <summary>Room for a slot of 1,024 antennas, 14 symbols and the 4,096 bins of the widest carrier's FFT.</summary>
    private const int MostGridValues = 1 << 26;

    private readonly ItemLayout layout;
    private readonly bool isPlain;
    private INumberSource? source;
    private object? window;
    private long? end;

    /// <param name="array">The array to read.</param>
    /// <param name="order">Its axis order, as shown to the user.</param>
    /// <param name="axes">Its axes.</param>
    /// <param name="wanted">The axis to stream along, and then those of an item.</param>
    internal ArrayReader(StoredArray array, AxisOrder order, StridedAxis[] axes, params string[] wanted)
    {
        if (array.IsEmpty)
            throw new InvalidInputException($"{array.Subject} is empty. Give an array that holds values.");
        (Array, Order, layout) = (array, order, new ItemLayout(axes, wanted));
        isPlain = layout.IsPlain;
        long atOnce = layout.Values * (isPlain ? 1 : layout.ItemsPerStep);
        int most = wanted.Contains(AxisOrder.Subcarrier) ? MostGridValues : ItemLayout.MaxValues;
        if (atOnce > most)
        {
            throw new InvalidInputException(
                $"{array.Subject} has {atOnce} values to read at once, past the limit of {most}. " +
                "Check that it is the array you meant, and its axis order.");
        }

        (ItemShape, ItemLength) = ([.. layout.ItemShape.Select(length => (int)length)], (int)layout.Values);
        end = layout.Count;
    }

    /// <summary>The number of items, or null for a pipe.</summary>
    public long? Count => layout.Count;

    /// <summary>The shape of one item: for samples, the numbers of antennas and slots.</summary>
    public IReadOnlyList<int> ItemShape { get; }

    /// <summary>Whether single precision would round the stored values.</summary>
    public bool NeedsDouble => Array.Type.NeedsDouble();

    /// <summary>The number of complex values in one item.</summary>
    internal int ItemLength { get; }

    internal StoredArray Array { get; }

    internal AxisOrder Order { get; }

    /// <summary>Whether reading from any position is safe and cheap, so that each thread may have a <see cref="Fork"/>.</summary>
    internal bool CanFork => Array.IsInPlace && Count is not null && layout.Runs == 1 && (isPlain || layout.ItemsPerStep == 1);

    /// <summary>The next item to be read. It can be set, except on a pipe.</summary>
    internal long Position { get; set; }

    /// <summary>
    /// The samples per antenna that follow the last whole block of a recording. For a pipe, it is known at the end.
    /// </summary>
    internal long LeftOver { get; set; }

    /// <summary>
    /// Reads as many whole items as fit, with the last axis running fastest. Returns their number: 0 at the end.
    /// </summary>
    /// <exception cref="InvalidInputException">The file is damaged.</exception>
    public int Read(Span<Complex32> destination) => ReadNumbers(MemoryMarshal.Cast<Complex32, float>(destination));

    /// <inheritdoc cref="Read(Span{Complex32})"/>
    public int Read(Span<Complex> destination) => ReadNumbers(MemoryMarshal.Cast<Complex, double>(destination));

    /// <summary>Releases the reader. The file stays open.</summary>
    public void Dispose() => source?.Dispose();

    /// <summary>Another reader of the same items, with its own position and buffers.</summary>
    internal ArrayReader Fork()
    {
        var fork = (ArrayReader)MemberwiseClone();
        (fork.source, fork.window) = (null, null);
        return fork;
    }

    /// <summary>Reads a small array whole.</summary>
    internal Complex[] ReadAll()
    {
        if (Count is not { } count || count > ItemLayout.MaxValues / ItemLength)
        {
            throw new InvalidInputException(
                $"{Array.Subject} is past the limit of {ItemLayout.MaxValues} values for an array that is read whole. " +
                "Check that it is the array you meant, or give a part of it.");
        }

        var values = new Complex[count * ItemLength];
        Position = 0;
        Read(values);
        return values;
    }

    private int ReadNumbers<T>(Span<T> numbers)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int itemNumbers = 2 * ItemLength;
        if (numbers.Length < itemNumbers)
            throw new InvalidInputException($"The buffer is too short for one item. Give room for {ItemLength} values or more.");
        int wanted = (int)Math.Clamp((end ?? long.MaxValue) - Position, 0, numbers.Length / itemNumbers);
        try
        {
            (int items, int leftOver) = wanted == 0 ? (0, 0) : ReadItems(numbers[..(wanted * itemNumbers)]);
            Position += items;
            if (items < wanted)
                EndPipe(Math.Max(leftOver, source?.HasRemnant == true ? 1 : 0));
            return items;
        }
        catch (Exception error) when (InputFile.IsDamage(error))
        {
            throw InputFile.Damaged(Array.Path, error);
        }
    }

    private (int Items, int LeftOver) ReadItems<T>(Span<T> numbers)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        source ??= Array.OpenNumbers();
        if (isPlain)
            return Math.DivRem(source.Read(Position * 2 * ItemLength, numbers), 2 * ItemLength);

        ItemWindow<T> items = window as ItemWindow<T> ?? new ItemWindow<T>(source, layout);
        window = items;
        return (items.Read(Position, numbers), items.LeftOver);
    }

    private void EndPipe(int leftOverNumbers)
    {
        if (Count is not null)
            throw new EndOfStreamException();
        if (Position == 0)
        {
            throw new InvalidInputException(
                $"{Array.Subject} ends before its first block is whole. Check the options and the source.");
        }

        // A part of a sample counts only where it is all that is left.
        (end, LeftOver) = (Position, leftOverNumbers == 0 ? 0 : Math.Max(1, leftOverNumbers / (2 * ItemShape[0])));
    }
}
