namespace Nocsi.IO;

/// <summary>
/// Where the items of an array lie in its file. A step along the leading axis holds one item, such as a block, or several where
/// later axes have the same name. Axes that run slower in the file than the leading one cut each step into <see cref="Runs"/>
/// pieces, <see cref="Pitch"/> numbers apart.
/// </summary>
internal sealed class ItemLayout
{
    private readonly StridedAxis[] itemAxes;
    private readonly StridedAxis[] stepAxes;
    private readonly StridedAxis? iq;
    private readonly long sheetStride;

    /// <param name="axes">The array's axes.</param>
    /// <param name="wanted">The leading axis, and then those of an item. One that the array lacks has length 1.</param>
    public ItemLayout(StridedAxis[] axes, IReadOnlyList<string> wanted)
    {
        StridedAxis? Find(string name) => Array.FindIndex(axes, axis => axis.Name == name) is >= 0 and var at ? axes[at] : null;

        iq = Find(AxisOrder.Iq);
        itemAxes = [.. wanted.Skip(1).Select(name => Find(name) ?? new StridedAxis(name, 1, 0))];
        Values = Product(itemAxes);
        StridedAxis[] leading = [.. axes.Where(axis => axis.Name == wanted[0] && axis.Length != 1)];
        Count = leading is [{ Length: < 0 }] ? null : Product(leading);

        // Steps too large to hold are avoided by taking the file's slowest axis apart: its sheets are read one after another.
        if (leading is [var sheets, _, ..] && Product(leading[1..]) * Values > MaxValues
            && axes.All(axis => axis.Length == 1 || axis.Stride <= sheets.Stride))
        {
            (sheetStride, leading, axes) = (sheets.Stride, leading[1..], [.. axes.Where(axis => axis != sheets)]);
        }

        long extent = 1 + axes.Sum(axis => (axis.Length - 1) * axis.Stride);
        (StepsPerSheet, RunLength) = leading is [var first, ..] ? (first.Length < 0 ? long.MaxValue : first.Length, first.Stride)
            : (1, extent);
        stepAxes = [.. leading.Skip(1)];
        ItemsPerStep = Product(stepAxes);
        StridedAxis[] slower = [.. axes.Where(axis => IsSlower(axis) && axis != leading[0])];
        (Runs, Pitch) = (Product(slower), slower.Length == 0 ? 0 : slower.Min(axis => axis.Stride));
    }

    /// <summary>The values of the largest block that can be detected, twice over.</summary>
    public static int MaxValues => 2 * Limits.Antennas * Limits.Slots;

    /// <summary>The number of items, unless they come from a pipe.</summary>
    public long? Count { get; }

    public IEnumerable<long> ItemShape => itemAxes.Select(axis => axis.Length);

    /// <summary>The complex values in an item.</summary>
    public long Values { get; }

    public long ItemsPerStep { get; }

    /// <summary>The steps that are evenly spaced. Most arrays are one such sheet.</summary>
    public long StepsPerSheet { get; }

    public long Runs { get; }

    /// <summary>The numbers in one piece of one step.</summary>
    public long RunLength { get; }

    public long Pitch { get; }

    /// <summary>Whether the file holds the items just as they are wanted.</summary>
    public bool IsPlain
    {
        get
        {
            long stride = 2;
            foreach (StridedAxis axis in stepAxes.Concat(itemAxes).Reverse().Where(axis => axis.Length > 1))
                stride = axis.Stride == stride ? stride * axis.Length : 0;
            return iq?.Stride == 1 && Runs == 1 && stride == RunLength;
        }
    }

    /// <summary>Where the first piece of a step begins in the file.</summary>
    public long Start(long step) => step / StepsPerSheet * sheetStride + step % StepsPerSheet * RunLength;

    /// <summary>
    /// The offsets of the items in a step and of the values in an item, and the distance from a real part to its imaginary part
    /// (0 in a real array), in a buffer whose runs lie <paramref name="pitch"/> apart.
    /// </summary>
    public (int[] Items, int[] Values, int ToImaginary) Offsets(int pitch)
    {
        int Stride(StridedAxis axis) => (int)(IsSlower(axis) ? axis.Stride / Pitch * pitch : axis.Stride);

        int[] Along(StridedAxis[] axes)
        {
            var offsets = new int[Product(axes)];
            int filled = 1;
            foreach (StridedAxis axis in Enumerable.Reverse(axes))
            {
                int stride = Stride(axis);
                for (int index = filled; index < filled * axis.Length; index++)
                    offsets[index] = offsets[index - filled] + stride;
                filled *= (int)axis.Length;
            }

            return offsets;
        }

        return (Along(stepAxes), Along(itemAxes), iq is { } parts ? Stride(parts) : 0);
    }

    private static long Product(StridedAxis[] axes) => axes.Aggregate(1L, (product, axis) => product * axis.Length);

    private bool IsSlower(StridedAxis axis) => axis.Length > 1 && axis.Stride >= RunLength;
}
