namespace Nocsi.IO;

/// <summary>Standard input or a named pipe: its length is unknown, and only its first bytes can be read twice.</summary>
internal sealed class PipeBytes(Stream pipe) : ByteSource
{
    public const int HeadLength = 4096;

    private byte[]? head;
    private long consumed;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override int ReadAt(long offset, Span<byte> buffer)
    {
        if (head is null)
        {
            head = new byte[HeadLength];
            consumed = pipe.ReadAtLeast(head, HeadLength, throwOnEndOfStream: false);
            head = head[..(int)consumed];
        }

        int replayed = (int)Math.Clamp(head.Length - offset, 0, buffer.Length);
        if (replayed > 0)
            head.AsSpan((int)offset, replayed).CopyTo(buffer);
        if (replayed == buffer.Length || head.Length < HeadLength)
            return replayed;
        if (offset + replayed < consumed)
            throw new InvalidInputException("A pipe can be read only once. Save the samples to a file first.");

        consumed += pipe.Discard(offset + replayed - consumed);
        int count = pipe.ReadAtLeast(buffer[replayed..], buffer.Length - replayed, throwOnEndOfStream: false);
        consumed += count;
        return replayed + count;
    }

    protected override void Dispose(bool disposing)
    {
        pipe.Dispose();
        base.Dispose(disposing);
    }
}
