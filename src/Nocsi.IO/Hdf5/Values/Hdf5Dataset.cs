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
        (Shape, long[] limits, isNull) = Hdf5Space.Parse(header.File, header.Get(Hdf5Message.Dataspace));
        Hdf5Cursor place = header.Get(Hdf5Message.Layout);
        int version = place.Byte();
        if (version is < 1 or > 5)
            throw new InvalidDataException($"its layout has version {version}, and only 1 to 5 are known");
        layout = place.Skip(version < 3 ? 1 : 0).Part(version < 3 ? 6 : 1).Byte();
        if (layout == Compact)
            inline = place.Take(version < 3 ? place.Skip(4 * (Shape.Length + 1)).Word() : place.Short());
        else if (layout == Contiguous)
            address = place.Address();
        else if (layout == Chunked)
            chunks = new ChunkIndex(header.File, place, version, Shape, limits);
    }

    public long[] Shape { get; }

    public bool IsChunked => chunks is not null;

    public bool IsEmpty => isNull || Shape.Contains(0);

    /// <summary>Why the values cannot be read, or null if they can.</summary>
    public string? Obstacle(Hdf5Value value)
    {
        long room = UnwrittenBytes + header.File.Bytes.Length * (IsChunked ? UnpackedBytes.MaxDeflateRatio : 1);
        long chunkBytes = chunks is null ? 0 : StoredArray.CountBytes(chunks.Lengths, value.ElementSize);
        return isNull ? "empty"
            : layout > Chunked ? "a virtual dataset (name the file that holds its values)"
            : header.Has(Hdf5Message.ExternalFiles) ? "stored outside the file (name the file that holds its values)"
            : Math.Max(StoredArray.CountBytes(Shape, value.ElementSize), chunkBytes) > room
                ? Shortfall() ?? "larger than the file can hold, so it is damaged"
            : chunkBytes > MaxChunkBytes ? "stored in chunks past the limit of 256 MiB"
            : null;
    }

    /// <summary>
    /// How far a dataset was written that was made at its full size, or null if its end was reached. It completes "it is ...".
    /// </summary>
    public string? Shortfall()
    {
        const string Unwritten = "preallocated, and was never written";
        if (IsEmpty || chunks is null)
            return !IsEmpty && layout == Contiguous && address < 0 ? Unwritten : null;
        if (chunks.IsEmpty)
            return Unwritten;
        return chunks.WrittenExtent() switch
        {
            null => "preallocated, and was written only in places",
            var extent when extent.SequenceEqual(Shape) => null,
            var extent => $"preallocated as {string.Join(" x ", Shape)}, and its chunks were written only up to " +
                          $"{string.Join(" x ", extent)} (resize it to what was written)",
        };
    }

    /// <summary>The stored values, in C order.</summary>
    public ByteSource Open(Hdf5Value value, string subject)
    {
        int size = value.ElementSize;
        long length = StoredArray.CountBytes(Shape, size);
        if (chunks is null)
        {
            return address >= 0 ? header.File.Bytes.Slice(address, length)
                : layout == Compact ? new RepeatedBytes(new Hdf5Cursor(header.File, inline).Take(length), length)
                : new RepeatedBytes(FillValue(size) ?? new byte[1], length);
        }

        var filters = new ChunkFilters(header.Find(Hdf5Message.Filters), value, subject);
        var reader = new ChunkReader(header.File, chunks, filters, size, FillValue(size) ?? new byte[size]);
        return new UnpackedBytes(() => new ChunkedBytes(reader, Shape, size), 0, length, tail: 0);
    }

    /// <summary>The text of a dataset that is one string of fixed length.</summary>
    public string Text()
    {
        uint length = header.Get(Hdf5Message.Datatype).Skip(4).Word();
        return (layout == Compact ? new Hdf5Cursor(header.File, inline) : header.File.Read(address, length)).Text(length);
    }

    /// <summary>The value that stands where nothing was written, unless that is zero.</summary>
    public byte[]? FillValue(int size)
    {
        if (header.Find(Hdf5Message.FillValue) is not { } fill)
            return null;
        bool isGiven = fill.Byte() < 3 ? fill.Skip(2).Byte() != 0 : (fill.Byte() & 0x20) != 0;
        return isGiven && fill.Word() == size ? fill.Take(size).ToArray() : null;
    }
}
