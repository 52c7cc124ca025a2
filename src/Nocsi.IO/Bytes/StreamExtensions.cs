using System.Buffers;

namespace Nocsi.IO;

internal static class StreamExtensions
{
    /// <summary>Reads and drops up to <paramref name="count"/> bytes. Returns how many there were.</summary>
    public static long Discard(this Stream stream, long count) => stream.CopyUpTo(count, Stream.Null);

    /// <summary>Copies up to <paramref name="count"/> bytes. Returns how many there were.</summary>
    public static long CopyUpTo(this Stream stream, long count, Stream destination)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(1 << 16);
        long copied = 0;
        while (copied < count && stream.Read(buffer, 0, (int)Math.Min(buffer.Length, count - copied)) is > 0 and var read)
        {
            destination.Write(buffer, 0, read);
            copied += read;
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return copied;
    }

    /// <summary>Reads exactly <paramref name="count"/> bytes. The caller has checked the count against a limit.</summary>
    public static byte[] ReadBytes(this Stream stream, int count)
    {
        var bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
