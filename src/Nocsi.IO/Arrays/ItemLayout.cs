namespace Nocsi.IO;

/// <summary>
/// Where the items of an array lie in its file. An item is one step along the leading axis, such as a block. Axes that run
/// slower in the file than the leading one cut each item into <see cref="Runs"/> pieces, <see cref="Pitch"/> numbers apart.
/// </summary>
internal sealed class ItemLayout
{
    /// <summary>The values of the largest block that can be detected, twice over.</summary>
    public static int MaxValues => 2 * Limits.Antennas * Limits.Slots;

    private readonly StridedAxis[] itemAxes;
    private readonly StridedAxis? iq;

    /// <param name="axes">The array's axes.</param>
    /// <param name="wanted">The leading axis, and then those of an item. One that the array lacks has length 1.</param>
    public ItemLayout(StridedAxis[] axes, IReadOnlyList<string> wanted)
    {
        StridedAxis? Find(string name) => Array.FindIndex(axes, axis => axis.Name == name) is >= 0 and var at ? axes[at] : null;

        iq = Find(AxisOrder.Iq);
        itemAxes = [.. wanted.Skip(1).Select(name => Find(name) ?? new StridedAxis(name, 1, 0))];
        long extent = 1 + axes.Sum(axis => (axis.Length - 1) * axis.Stride);
        StridedAxis leading = Find(wanted[0]) is { Stride: > 0 } found ? found : new StridedAxis(wanted[0], 1, extent);
        (Count, RunLength) = (leading.Length < 0 ? null : leading.Length, leading.Stride);

        StridedAxis[] slower = [.. axes.Where(axis => axis.Name != leading.Name && IsSlower(axis))];
        Runs = slower.Aggregate(1L, (product, axis) => product * axis.Length);
        Pitch = slower.Length == 0 ? 0 : slower.Min(axis => axis.Stride);
        Values = itemAxes.Aggregate(1L, (product, axis) => product * axis.Length);
    }

    /// <summary>The number of items, unless they come from a pipe.</summary>
    public long? Count { get; }

    public IEnumerable<long> ItemShape => itemAxes.Select(axis => axis.Length);

    /// <summary>The complex values in an item.</summary>
    public long Values { get; }

    public long Runs { get; }

    /// <summary>The numbers in one piece of one item.</summary>
    public long RunLength { get; }

    public long Pitch { get; }

    /// <summary>Whether the file holds the items just as they are wanted.</summary>
    public bool IsPlain
    {
        get
        {
            long stride = 2;
            foreach (StridedAxis axis in itemAxes.Reverse().Where(axis => axis.Length > 1))
                stride = axis.Stride == stride ? stride * axis.Length : 0;
            return iq?.Stride == 1 && Runs == 1 && stride == RunLength;
        }
    }

    /// <summary>
    /// The offset of each value of an item, and the distance from a real part to its imaginary part (0 in a real array),
    /// in a buffer whose runs lie <paramref name="pitch"/> apart.
    /// </summary>
    public (int[] Offsets, int ToImaginary) Offsets(int pitch)
    {
        int Stride(StridedAxis axis) => (int)(IsSlower(axis) ? axis.Stride / Pitch * pitch : axis.Stride);

        var offsets = new int[Values];
        int filled = 1;
        foreach (StridedAxis axis in itemAxes.Reverse())
        {
            int stride = Stride(axis);
            for (int index = filled; index < filled * axis.Length; index++)
                offsets[index] = offsets[index - filled] + stride;
            filled *= (int)axis.Length;
        }

        return (offsets, iq is { } parts ? Stride(parts) : 0);
    }

    private bool IsSlower(StridedAxis axis) => axis.Length > 1 && axis.Stride >= RunLength;
}
