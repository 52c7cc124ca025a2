namespace Nocsi.IO;

/// <summary>
/// Bytes that are written and then read back: in memory while they are few, and in a temporary file after that.
/// </summary>
/// <param name="folder">Where the temporary file goes; the system's folder for such files by default.</param>
internal sealed class Spool(string? folder = null) : ByteSource, IValueSink
{
    private const int MemoryBytes = 1 << 18;

    private readonly Lock gate = new();
    private Stream store = new MemoryStream();
    private long length;

    public override bool CanWrite => true;

    public override long Length => length;

    public override void Write(ReadOnlySpan<byte> buffer) => WriteAt(length, buffer);

    public override void Write(byte[] buffer, int offset, int count) => WriteAt(length, buffer.AsSpan(offset, count));

    public void WriteAt(long offset, ReadOnlySpan<byte> bytes)
    {
        lock (gate)
        {
            length = Math.Max(length, offset + bytes.Length);
            if (length > MemoryBytes && store is MemoryStream memory)
            {
                store = CreateFile();
                memory.WriteTo(store);
            }

            MoveTo(offset).Write(bytes);
        }
    }

    public override int ReadAt(long offset, Span<byte> buffer)
    {
        buffer = Clip(offset, buffer);
        lock (gate)
        {
            if (!buffer.IsEmpty)
                MoveTo(offset).ReadExactly(buffer);
        }

        return buffer.Length;
    }

    protected override void Dispose(bool disposing)
    {
        try
        {
            store.Dispose();
        }
        catch (IOException)
        {
            // A full disk fails the last flush of bytes that are no longer wanted.
        }

        base.Dispose(disposing);
    }

    private Stream MoveTo(long offset)
    {
        if (store.Position != offset)
            store.Position = offset;
        return store;
    }

    private FileStream CreateFile()
    {
        string path = Path.Combine(folder ?? Path.GetTempPath(), $".nocsi-{Guid.NewGuid():N}.spool");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, BufferSize = 1 << 14 };
        if (OperatingSystem.IsWindows())
        {
            options.Options = FileOptions.DeleteOnClose;
            return new FileStream(path, options);
        }

        // Unlinked at once, the file leaves nothing behind even if the process is killed.
        options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var file = new FileStream(path, options);
        File.Delete(path);
        return file;
    }
}
