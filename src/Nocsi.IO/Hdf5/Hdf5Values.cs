using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Nocsi.IO;

/// <summary>
/// The packed values of a dataset, in C order. They are fetched in tiles of whole chunks, so that no chunk is unpacked twice.
/// A band is the fewest tiles that make up a stretch of consecutive values: usually one, and otherwise gathered in a spool.
/// </summary>
internal sealed class Hdf5Values : ByteSource
{
    private const int MaxChunkBytes = 1 << 28;
    private const int SmallTileBytes = 1 << 20;
    private const int LargeTileBytes = 1 << 24;

    private readonly Hdf5Guard guard;
    private readonly NativeDataset dataset;
    private readonly Hdf5Value value;
    private readonly long[] shape;
    private readonly long[] tile;
    private readonly int bandAxis;
    private readonly byte[] buffer;
    private readonly Spool? spool;
    private (long Start, long End) band;

    public Hdf5Values(Hdf5Guard guard, NativeDataset dataset, Hdf5Value value)
    {
        (this.guard, this.dataset, this.value) = (guard, dataset, value);
        shape = dataset.Space.Rank == 0 ? [1] : [.. dataset.Space.Dimensions.Select(length => (long)length)];
        long[] chunk =
            [.. shape.Select((length, axis) => IsChunked(dataset) ? Math.Min((long)dataset.Layout.Chunks[axis], length) : 1)];
        tile = Grow(chunk, SmallTileBytes);
        if (!IsBand(tile))
            tile = Grow(chunk, LargeTileBytes);
        bandAxis = BandAxis(tile);
        buffer = new byte[Product(tile) * value.Size];
        spool = IsBand(tile) ? null : new Spool();
        Length = Product(shape) * value.PackedSize;
    }

    public override long Length { get; }

    /// <summary>Why a numeric dataset cannot be read, or null if it can.</summary>
    public static string? Obstacle(NativeDataset dataset, Hdf5Value value, long fileLength)
    {
        long Bytes(ulong[] lengths) => StoredArray.CountBytes([.. lengths.Select(length => (long)length)], value.Size);

        if (dataset.Space.Type == H5DataspaceType.Null)
            return "empty";
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
            return "a virtual dataset (name the file that holds its values)";
        if (value.Size > 64 || dataset.Space.Rank > StoredArray.MaxRank)
            throw new InvalidDataException("a dataset has an impossible type or shape");
        long room = SmallTileBytes + fileLength * (IsChunked(dataset) ? UnpackedBytes.MaxDeflateRatio : 1);
        if (Bytes(dataset.Space.Dimensions) > room)
            return "larger than the file can hold, so it is damaged or was never written";
        if (!IsChunked(dataset))
            return null;
        ulong[] chunk = [.. dataset.Layout.Chunks.Take(dataset.Space.Rank).Select(length => (ulong)length)];
        if (chunk.Length < Math.Max((int)dataset.Space.Rank, 1) || Bytes(chunk) is 0 or > MaxChunkBytes)
            return "stored in chunks past the limit of 256 MiB";
        return PureHdfGaps.MisplacesChunks(dataset)
            ? "resizable in a way that cannot be read (save it with no maxshape, or without libver='latest')"
            : null;
    }

    public override int ReadAt(long offset, Span<byte> destination)
    {
        destination = Clip(offset, destination);
        for (int filled = 0; filled < destination.Length;)
        {
            if (offset + filled < band.Start || offset + filled >= band.End)
                LoadBand((offset + filled) / value.PackedSize);
            Span<byte> part = destination.Slice(filled, (int)Math.Min(destination.Length - filled, band.End - offset - filled));
            if (spool is null)
                buffer.AsSpan((int)(offset + filled - band.Start), part.Length).CopyTo(part);
            else
                spool.ReadAt(offset + filled - band.Start, part);
            filled += part.Length;
        }

        return destination.Length;
    }

    protected override void Dispose(bool disposing)
    {
        spool?.Dispose();
        base.Dispose(disposing);
    }

    private static bool IsChunked(NativeDataset dataset) => dataset.Layout.Class == H5DataLayoutClass.Chunked;

    private static long Product(IEnumerable<long> lengths) => lengths.Aggregate(1L, (product, length) => product * length);

    private static int BandAxis(long[] lengths) =>
        Array.FindIndex(lengths, length => length > 1) is >= 0 and var axis ? axis : lengths.Length - 1;

    /// <summary>The index along each axis of a place in C order.</summary>
    private static long[] Unravel(long place, long[] lengths)
    {
        var index = new long[lengths.Length];
        for (int axis = lengths.Length - 1; axis >= 0; axis--)
            (place, index[axis]) = Math.DivRem(place, lengths[axis]);
        return index;
    }

    private long Ravel(IEnumerable<long> index) =>
        index.Zip(shape).Aggregate(0L, (place, axis) => place * axis.Second + axis.First);

    private bool IsBand(long[] lengths) => lengths.Skip(BandAxis(lengths) + 1).SequenceEqual(shape.Skip(BandAxis(lengths) + 1));

    /// <summary>Joins chunks along the fastest axes first, for as long as they fit.</summary>
    private long[] Grow(long[] chunk, int bytes)
    {
        long[] grown = [.. chunk];
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            grown[axis] = Math.Min(shape[axis], chunk[axis] * Math.Max(1, bytes / (Product(grown) * value.Size)));
            if (grown[axis] < shape[axis])
                break;
        }

        return grown;
    }

    private void LoadBand(long place)
    {
        long[] origin = [.. Unravel(place, shape).Select((index, axis) => axis > bandAxis ? 0 : index - index % tile[axis])];
        long[] tiles = [.. shape.Select((length, axis) => axis > bandAxis ? (length + tile[axis] - 1) / tile[axis] : 1)];
        (long first, long count) = (Ravel(origin), 0);
        band = default;
        for (long number = 0; number < Product(tiles); number++)
        {
            long[] start = [.. Unravel(number, tiles).Select((index, axis) => origin[axis] + index * tile[axis])];
            long[] lengths = [.. start.Select((index, axis) => Math.Min(tile[axis], shape[axis] - index))];
            guard.Run(() => ReadTile(start, lengths));
            if (spool is not null)
                Scatter(spool, start, lengths, first);
            count += Product(lengths);
        }

        band = (first * value.PackedSize, (first + count) * value.PackedSize);
    }

    private void ReadTile(long[] start, long[] lengths)
    {
        static ulong[] Unsigned(long[] numbers) => Array.ConvertAll(numbers, number => (ulong)number);

        Selection? selection =
            dataset.Space.Rank == 0 ? null : new HyperslabSelection(start.Length, Unsigned(start), Unsigned(lengths));
        int size = (int)Product(lengths) * value.Size;
        var access = new H5DatasetAccess(ChunkCache: new PureHdfGaps.ChunkCopies());
        PureHdfGaps.ReadAsStored(dataset.Type, () => dataset.Read(access, buffer.AsSpan(0, size), selection));
        value.Pack(buffer.AsSpan(0, size));
    }

    /// <summary>
    /// Copies each row of a tile to its place in the band. A row runs on through the axes that the tile spans whole.
    /// </summary>
    private void Scatter(Spool target, long[] start, long[] lengths, long first)
    {
        int rowAxis = Enumerable.Range(0, shape.Length).Last(axis => tile[axis] < shape[axis]);
        long rowLength = Product(lengths.Skip(rowAxis));
        for (long place = 0, end = Product(lengths); place < end; place += rowLength)
        {
            long destination = Ravel(Unravel(place, lengths).Zip(start, (index, origin) => index + origin)) - first;
            target.WriteAt(
                destination * value.PackedSize, buffer.AsSpan((int)place * value.PackedSize, (int)rowLength * value.PackedSize));
        }
    }
}
