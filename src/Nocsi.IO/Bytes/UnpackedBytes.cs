namespace Nocsi.IO;

/// <summary>
/// A range of what a decompressor yields. Reading forward needs no storage; the first step back unpacks the range into a spool.
/// </summary>
/// <param name="open">Starts the decompressor at its first byte.</param>
/// <param name="start">Where the range begins in the decompressor's output.</param>
/// <param name="length">The length of the range.</param>
/// <param name="tail">How far to read on after the range, to reach a checksum.</param>
internal sealed class UnpackedBytes(Func<Stream> open, long start, long length, long tail) : ByteSource
{
    /// <summary>Deflate cannot shrink data by more than this factor.</summary>
    public const int MaxDeflateRatio = 1032;

    private Stream? stream;
    private Spool? spool;
    private long consumed;

    public override long Length => length;

    /// <summary>Refuses a size in a header that the deflated bytes cannot hold.</summary>
    public static void CheckDeflatedSize(long packed, long unpacked)
    {
        if (unpacked < 0 || unpacked / MaxDeflateRatio > packed)
            throw new InvalidDataException($"{packed} compressed bytes claim to hold {unpacked}");
    }

    /// <summary>Ends the range earlier, once its first bytes have told its true length.</summary>
    public void Shorten(long shorter) => (length, tail) = (shorter, tail + length - shorter);

    public override int ReadAt(long offset, Span<byte> buffer)
    {
        buffer = Clip(offset, buffer);
        if (buffer.IsEmpty)
            return 0;
        if (spool is null && start + offset < consumed)
            spool = UnpackAll();
        if (spool is not null)
            return spool.ReadAt(offset, buffer);

        stream ??= open();
        if (stream.CanSeek)
            stream.Position = start + offset;
        else
            stream.Discard(start + offset - consumed);
        stream.ReadExactly(buffer);
        consumed = start + offset + buffer.Length;
        if (consumed == start + length)
            stream.Discard(tail);
        return buffer.Length;
    }

    protected override void Dispose(bool disposing)
    {
        stream?.Dispose();
        spool?.Dispose();
        base.Dispose(disposing);
    }

    private Spool UnpackAll()
    {
        using Stream fresh = open();
        fresh.Discard(start);
        spool = new Spool();
        if (fresh.CopyUpTo(length, spool) < length)
            throw new EndOfStreamException();
        fresh.Discard(tail);
        return spool;
    }
}
