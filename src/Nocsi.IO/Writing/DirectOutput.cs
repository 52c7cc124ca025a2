using Microsoft.Win32.SafeHandles;

namespace Nocsi.IO;

/// <summary>
/// Writes at any place of an output file, from any thread. The disk is set to work as the bytes come, so that little is left for
/// the flush that ends the file.
/// </summary>
internal sealed class DirectOutput(SafeFileHandle file) : IValueSink
{
    /// <summary>Large enough that a flush costs far less than the bytes that it takes along.</summary>
    private const long BytesPerFlush = 16 << 20;

    private readonly Lock gate = new();
    private Task flush = Task.CompletedTask;
    private long unflushed;

    public void WriteAt(long offset, ReadOnlySpan<byte> bytes)
    {
        RandomAccess.Write(file, bytes, offset);
        lock (gate)
        {
            // A flush that failed is kept for Finish, since the system reports such a failure only once.
            if ((unflushed += bytes.Length) >= BytesPerFlush && flush.IsCompletedSuccessfully)
                (flush, unflushed) = (Task.Run(() => RandomAccess.FlushToDisk(file)), 0);
        }
    }

    public void Finish() => flush.GetAwaiter().GetResult();
}
