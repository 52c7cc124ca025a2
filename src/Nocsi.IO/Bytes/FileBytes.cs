namespace Nocsi.IO;

/// <summary>A file on disk. Reads go straight into the caller's buffer, and may come from several threads.</summary>
internal sealed class FileBytes(FileStream file) : ByteSource
{
    private readonly Microsoft.Win32.SafeHandles.SafeFileHandle handle = file.SafeFileHandle;

    public override long Length { get; } = file.Length;

    public override int ReadAt(long offset, Span<byte> buffer)
    {
        buffer = Clip(offset, buffer);
        int filled = 0;
        while (filled < buffer.Length)
        {
            int count = RandomAccess.Read(handle, buffer[filled..], offset + filled);
            filled += count > 0 ? count : throw new InvalidDataException("it became shorter while it was being read");
        }

        return filled;
    }

    protected override void Dispose(bool disposing)
    {
        file.Dispose();
        base.Dispose(disposing);
    }
}
