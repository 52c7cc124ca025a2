namespace Nocsi.IO;

/// <summary>Read-only bytes addressed by offset. It is a stream too, so that library decoders can run on it.</summary>
internal abstract class ByteSource : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Position { get; set; }

    /// <summary>Fills the buffer from an offset. Returns a smaller count only at the end of the bytes.</summary>
    public abstract int ReadAt(long offset, Span<byte> buffer);

    /// <summary>A view of some of the bytes, with a position of its own. Disposing it leaves this source open.</summary>
    public ByteSource Slice(long start, long length) =>
        start >= 0 && length >= 0 && length <= Length - start
            ? new SlicedBytes(this, start, length)
            : throw new InvalidDataException($"it should hold {length} bytes from byte {start} on, but ends at byte {Length}");

    public ByteSource Slice(long start = 0) => Slice(start, Math.Max(Length - start, 0));

    public byte[] Head(int count)
    {
        var head = new byte[count];
        return head[..ReadAt(0, head)];
    }

    public override int Read(Span<byte> buffer)
    {
        int count = ReadAt(Position, buffer);
        Position += count;
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => Length };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    /// <summary>The part of a buffer that the bytes from an offset on can fill.</summary>
    protected Span<byte> Clip(long offset, Span<byte> buffer) =>
        offset >= 0
            ? buffer[..(int)Math.Clamp(Length - offset, 0, buffer.Length)]
            : throw new InvalidDataException("it points to a place before its own start");

    private sealed class SlicedBytes(ByteSource whole, long start, long length) : ByteSource
    {
        public override long Length => length;

        public override int ReadAt(long offset, Span<byte> buffer) =>
            Clip(offset, buffer) is { IsEmpty: false } part ? whole.ReadAt(start + offset, part) : 0;
    }
}
