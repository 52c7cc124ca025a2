namespace Nocsi.IO;

/// <summary>The shape of a dataset, and where its values lie.</summary>
internal sealed class Hdf5Dataset
{
    private const int Compact = 0, Contiguous = 1, Chunked = 2;
    private const int MaxChunkBytes = 1 << 28;

    /// <summary>Values that were never written take no room, and are accepted up to this size.</summary>
    private const int UnwrittenBytes = 1 << 20;

    private readonly Hdf5Object header;
    private readonly int layout;
    private readonly bool isNull;
    private readonly long address = Hdf5Cursor.Undefined;
    private readonly ReadOnlyMemory<byte> inline;
    private readonly ChunkIndex? chunks;

    public Hdf5Dataset(Hdf5Object header)
    {
        this.header = header;
        Hdf5Cursor space = header.Get(Hdf5Message.Dataspace);
        (int spaceVersion, int rank, int flags) = (space.Byte(), space.Byte(), space.Byte());
        isNull = space.Part(spaceVersion == 1 ? 5 : 1).Byte() == 2 && spaceVersion > 1;
        if (rank > StoredArray.MaxRank)
            throw new InvalidDataException($"a dataset claims {rank} axes");
        Shape = [.. Enumerable.Range(0, rank).Select(_ => space.Length())];
        long[] limits = (flags & 1) == 0 ? Shape : [.. Shape.Select(_ => space.NumberOrUndefined(header.File.LengthSize))];

        Hdf5Cursor place = header.Get(Hdf5Message.Layout);
        int version = place.Byte();
        if (version is < 1 or > 5)
            throw new InvalidDataException($"its layout has version {version}, and only 1 to 5 are known");
        layout = place.Skip(version < 3 ? 1 : 0).Part(version < 3 ? 6 : 1).Byte();
        if (layout == Compact)
            inline = place.Take(version < 3 ? place.Skip(4 * (rank + 1)).Word() : place.Short());
        else if (layout == Contiguous)
            address = place.Address();
        else if (layout == Chunked)
            chunks = new ChunkIndex(header.File, place, version, Shape, limits);
    }

    public long[] Shape { get; }

    public bool IsChunked => chunks is not null;

    /// <summary>Why the values cannot be read, or null if they can.</summary>
    public string? Obstacle(Hdf5Value value)
    {
        long room = UnwrittenBytes + header.File.Bytes.Length * (IsChunked ? UnpackedBytes.MaxDeflateRatio : 1);
        long chunkBytes = chunks is null ? 0 : StoredArray.CountBytes(chunks.Lengths, value.Size);
        return isNull ? "empty"
            : layout > Chunked ? "a virtual dataset (name the file that holds its values)"
            : header.Has(Hdf5Message.ExternalFiles) ? "stored outside the file (name the file that holds its values)"
            : Math.Max(StoredArray.CountBytes(Shape, value.Size), chunkBytes) > room
                ? "larger than the file can hold, so it is damaged or was never written"
            : chunkBytes > MaxChunkBytes ? "stored in chunks past the limit of 256 MiB"
            : null;
    }

    /// <summary>The stored values, in C order.</summary>
    public ByteSource Open(Hdf5Value value, string subject)
    {
        long length = StoredArray.CountBytes(Shape, value.Size);
        if (chunks is null)
        {
            return address >= 0 ? header.File.Bytes.Slice(address, length)
                : layout == Compact ? new RepeatedBytes(new Hdf5Cursor(header.File, inline).Take(length), length)
                : new RepeatedBytes(FillValue(value.Size), length);
        }

        var filters = new ChunkFilters(header.Find(Hdf5Message.Filters), value, subject);
        var reader = new ChunkReader(header.File, chunks, filters, value.Size, FillValue(value.Size));
        return new UnpackedBytes(() => new ChunkedBytes(reader, Shape, value.Size), 0, length, tail: 0);
    }

    /// <summary>The text of a dataset that is one string of fixed length.</summary>
    public string Text()
    {
        uint length = header.Get(Hdf5Message.Datatype).Skip(4).Word();
        return (layout == Compact ? new Hdf5Cursor(header.File, inline) : header.File.Read(address, length)).Text(length);
    }

    /// <summary>The value that stands where nothing was written.</summary>
    private ReadOnlyMemory<byte> FillValue(int size)
    {
        if (header.Find(Hdf5Message.FillValue) is not { } fill)
            return new byte[size];
        bool isGiven = fill.Byte() < 3 ? fill.Skip(2).Byte() != 0 : (fill.Byte() & 0x20) != 0;
        return isGiven && fill.Word() == size ? fill.Take(size) : new byte[size];
    }
}
