namespace Nocsi.IO;

/// <summary>Where a chunk lies.</summary>
/// <param name="Address">Its address, which is undefined if it was never written.</param>
/// <param name="Size">Its stored size, where filters may have changed that.</param>
/// <param name="SkippedFilters">A bit for each filter that was not applied to it.</param>
internal readonly record struct StoredChunk(long Address, long? Size = null, uint SkippedFilters = 0)
{
    public static readonly StoredChunk None = new(Hdf5Cursor.Undefined);

    /// <summary>
    /// Reads an entry of the newer indexes. Its length tells whether it has a size, and how long that field is.
    /// </summary>
    public static StoredChunk Parse(Hdf5Cursor entry) =>
        entry.Address() is var address && entry.Left > sizeof(uint)
            ? new StoredChunk(address, entry.Number(entry.Left - sizeof(uint)), entry.Word())
            : new StoredChunk(address);
}

/// <summary>The grid of a dataset's chunks, and the way to each of them through any of HDF5's six kinds of index.</summary>
internal sealed class ChunkIndex
{
    private readonly Hdf5File file;
    private readonly long[] shape, limits;
    private readonly Kind kind;
    private readonly long address;
    private readonly bool edgesAreUnfiltered;
    private readonly StoredChunk single;

    /// <param name="file">The file.</param>
    /// <param name="layout">The layout message, after its class.</param>
    /// <param name="version">
    /// That message's version. The fifth differs from the fourth only in the width of chunks' sizes.
    /// </param>
    /// <param name="shape">The dataset's shape.</param>
    /// <param name="limits">The shape to which it may grow.</param>
    public ChunkIndex(Hdf5File file, Hdf5Cursor layout, int version, long[] shape, long[] limits)
    {
        (this.file, this.shape, this.limits) = (file, shape, limits);
        int flags = version > 3 ? layout.Byte() : 0;

        // The size of a value is stored as one more axis.
        int axes = version < 3 ? shape.Length + 1 : layout.Byte();
        (address, int width) = version > 3 ? (0, layout.Byte()) : (layout.Address(), sizeof(uint));
        Lengths = [.. Enumerable.Range(0, axes).Select(_ => layout.Number(width)).ToArray().SkipLast(1)];
        if (Lengths.Length != shape.Length || shape.Length == 0 || Lengths.Contains(0)
            || shape.Where((length, axis) => limits[axis] >= 0 && length > limits[axis]).Any())
        {
            throw new InvalidDataException("a dataset's chunks do not fit its shape");
        }

        if (version <= 3)
            return;
        (kind, edgesAreUnfiltered) = ((Kind)layout.Byte(), (flags & 1) != 0);
        if (kind == Kind.Single && (flags & 2) != 0)
            single = new StoredChunk(0, layout.Length(), layout.Word());
        address = layout.Skip(kind switch { Kind.FixedArray => 1, Kind.GrowingArray => 5, Kind.NewTree => 6, _ => 0 }).Address();
    }

    private enum Kind
    {
        OldTree,
        Single,
        Implicit,
        FixedArray,
        GrowingArray,
        NewTree,
    }

    /// <summary>The shape of a chunk.</summary>
    public long[] Lengths { get; }

    /// <summary>Whether no chunk was written.</summary>
    public bool IsEmpty => address < 0;

    private NewBTree Tree => field ??= new NewBTree(file, address);

    /// <summary>The chunk at a place of the grid.</summary>
    public StoredChunk Find(long[] place, int chunkBytes)
    {
        StoredChunk chunk = address < 0 ? StoredChunk.None : kind switch
        {
            Kind.OldTree => InOldTree(place),
            Kind.Single => single with { Address = address },
            Kind.Implicit => new StoredChunk(address + StoredArray.CountBytes([Number(place)], chunkBytes)),
            Kind.FixedArray => ChunkArrays.InFixed(file, address, Number(place)),
            Kind.GrowingArray => ChunkArrays.InGrowing(file, address, Number(place)),
            Kind.NewTree => InNewTree(place),
            _ => throw new InvalidDataException("a dataset has an unknown index of chunks"),
        };
        bool IsAtEdge() => place.Where((index, axis) => (index + 1) * Lengths[axis] > shape[axis]).Any();

        return edgesAreUnfiltered && IsAtEdge() ? chunk with { SkippedFilters = uint.MaxValue } : chunk;
    }

    /// <summary>
    /// How far along each axis a recorder came that began at the first chunk, or null if the chunks were not written so.
    /// It bisects, since a preallocated grid may have billions of chunks.
    /// </summary>
    public long[]? WrittenExtent()
    {
        bool IsWritten(IEnumerable<long> place) => Find([.. place], chunkBytes: 1).Address >= 0;

        long[] last = [.. shape.Select((length, axis) => (length - 1) / Lengths[axis])];
        if (IsWritten(last))
            return shape;
        if (!IsWritten(new long[shape.Length]))
            return null;
        var extent = new long[shape.Length];
        for (int axis = 0; axis < shape.Length; axis++)
        {
            (long written, long unwritten) = (0, last[axis] + 1);
            while (unwritten - written > 1)
            {
                var place = new long[shape.Length];
                place[axis] = (written + unwritten) / 2;
                (written, unwritten) = IsWritten(place) ? (place[axis], unwritten) : (written, place[axis]);
            }

            extent[axis] = Math.Min(shape[axis], unwritten * Lengths[axis]);
        }

        return extent.SequenceEqual(shape) ? null : extent;
    }

    /// <summary>
    /// Chunks are numbered in C order within the largest shape, with an axis that has no limit running slowest.
    /// </summary>
    private long Number(long[] place)
    {
        int endless = Array.IndexOf(limits, Hdf5Cursor.Undefined);
        long number = endless < 0 ? 0 : place[endless];
        for (int axis = 0; axis < place.Length; axis++)
        {
            if (axis != endless)
                number = StoredArray.CountBytes([number, (limits[axis] + Lengths[axis] - 1) / Lengths[axis]], 1) + place[axis];
        }

        return number;
    }

    private int Compare(Hdf5Cursor key, long[] place, bool countsValues)
    {
        int order = 0;
        for (int axis = 0; axis < place.Length && order == 0; axis++)
            order = key.Number(sizeof(long)).CompareTo(place[axis] * (countsValues ? Lengths[axis] : 1));
        return order;
    }

    private StoredChunk InOldTree(long[] place) =>
        new OldBTree(file, address, keyLength: 8 * (place.Length + 2))
            .Find(key => Compare(key.Skip(8), place, countsValues: true)) is var (found, child)
            ? new StoredChunk(child, found.Word(), found.Word())
            : StoredChunk.None;

    private StoredChunk InNewTree(long[] place) =>
        Tree.Find(record => Compare(record.Skip(record.Left - 8 * place.Length), place, countsValues: false)) is { } found
            ? StoredChunk.Parse(found.Part(found.Left - 8 * place.Length))
            : StoredChunk.None;
}
