namespace Nocsi.IO;

/// <summary>Some bytes in memory, repeated up to a length.</summary>
internal sealed class RepeatedBytes(ReadOnlyMemory<byte> pattern, long length) : ByteSource
{
    public override long Length => length;

    public override int ReadAt(long offset, Span<byte> buffer)
    {
        buffer = Clip(offset, buffer);
        ReadOnlySpan<byte> bytes = pattern.Span;
        for (int index = 0; index < buffer.Length; index++)
            buffer[index] = bytes[(int)((offset + index) % bytes.Length)];
        return buffer.Length;
    }
}
