namespace Nocsi.IO;

/// <summary>
/// The values of a chunked dataset, in C order. They are fetched in tiles of whole chunks, so that no chunk is unpacked twice.
/// A band is the fewest tiles that make up a stretch of consecutive values: usually one, and otherwise gathered in a spool.
/// </summary>
internal sealed class ChunkedBytes : ByteSource
{
    private const int SmallTileBytes = 1 << 20;
    private const int LargeTileBytes = 1 << 24;

    private readonly ChunkReader chunks;
    private readonly int valueSize;
    private readonly long[] shape;
    private readonly long[] tile;
    private readonly int bandAxis;
    private readonly byte[] buffer;
    private readonly Spool? spool;
    private (long Start, long End) band;

    public ChunkedBytes(ChunkReader chunks, long[] shape, int valueSize)
    {
        (this.chunks, this.shape, this.valueSize) = (chunks, shape, valueSize);
        long[] chunk = [.. shape.Zip(chunks.Lengths, Math.Min)];
        tile = Grow(chunk, SmallTileBytes);
        if (!IsBand(tile))
            tile = Grow(chunk, LargeTileBytes);
        bandAxis = BandAxis(tile);
        buffer = new byte[Product(tile) * valueSize];
        spool = IsBand(tile) ? null : new Spool();
        Length = Product(shape) * valueSize;
    }

    public override long Length { get; }

    /// <summary>The index along each axis of a place in C order.</summary>
    public static long[] Unravel(long place, long[] lengths)
    {
        var index = new long[lengths.Length];
        for (int axis = lengths.Length - 1; axis >= 0; axis--)
            (place, index[axis]) = Math.DivRem(place, lengths[axis]);
        return index;
    }

    public override int ReadAt(long offset, Span<byte> destination)
    {
        destination = Clip(offset, destination);
        for (int filled = 0; filled < destination.Length;)
        {
            if (offset + filled < band.Start || offset + filled >= band.End)
                LoadBand((offset + filled) / valueSize);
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

    private static long Product(IEnumerable<long> lengths) => lengths.Aggregate(1L, (product, length) => product * length);

    private static int BandAxis(long[] lengths) =>
        Array.FindIndex(lengths, length => length > 1) is >= 0 and var axis ? axis : lengths.Length - 1;

    private long Ravel(IEnumerable<long> index) =>
        index.Zip(shape).Aggregate(0L, (place, axis) => place * axis.Second + axis.First);

    private bool IsBand(long[] lengths) => lengths.Skip(BandAxis(lengths) + 1).SequenceEqual(shape.Skip(BandAxis(lengths) + 1));

    /// <summary>Joins chunks along the fastest axes first, for as long as they fit.</summary>
    private long[] Grow(long[] chunk, int bytes)
    {
        long[] grown = [.. chunk];
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            grown[axis] = Math.Min(shape[axis], chunk[axis] * Math.Max(1, bytes / (Product(grown) * valueSize)));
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
            chunks.Read(start, lengths, buffer.AsSpan(0, (int)Product(lengths) * valueSize));
            if (spool is not null)
                Scatter(spool, start, lengths, first);
            count += Product(lengths);
        }

        band = (first * valueSize, (first + count) * valueSize);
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
            target.WriteAt(destination * valueSize, buffer.AsSpan((int)place * valueSize, (int)rowLength * valueSize));
        }
    }
}
