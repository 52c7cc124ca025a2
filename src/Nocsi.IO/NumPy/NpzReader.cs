using System.IO.Compression;
using System.IO.Hashing;

namespace Nocsi.IO;

/// <summary>Reads NumPy's <c>.npz</c> files: zip archives of <c>.npy</c> files.</summary>
internal static class NpzReader
{
    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("PK\x03\x04"u8) || head.StartsWith("PK\x05\x06"u8);

    public static void List(ArrayFile file, ByteSource bytes)
    {
        file.Format = "NumPy .npz";
        using ZipArchive archive = OpenArchive(bytes);
        if (archive.Entries.Any(entry => entry.FullName is "[Content_Types].xml" or "mimetype"))
            throw new InvalidInputException($"{file.Subject} is a spreadsheet or office document. Save the sheet as CSV.");

        foreach ((int index, ZipArchiveEntry entry) in archive.Entries.Index())
        {
            if (entry.IsEncrypted)
                file.PassOver(entry.FullName, "encrypted");
            else if (entry.FullName.EndsWith(".npy", StringComparison.Ordinal))
                AddMember(file, entry, bytes.Length, () => new Member(OpenArchive(bytes).Entries[index]));
            else
                file.PassOver(entry.FullName, "a zipped file that is not a NumPy array");
        }
    }

    private static ZipArchive OpenArchive(ByteSource bytes)
    {
        try
        {
            var archive = new ZipArchive(new BufferedStream(bytes.Slice()), ZipArchiveMode.Read);
            _ = archive.Entries;
            return archive;
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentException)
        {
            throw new InvalidDataException("the list of arrays at its end is missing or broken", error);
        }
    }

    /// <summary>
    /// Each reader gets an archive of its own from <paramref name="open"/>, so that readers do not disturb each other.
    /// </summary>
    private static void AddMember(ArrayFile file, ZipArchiveEntry entry, long archiveSize, Func<Stream> open)
    {
        long size = entry.Length;
        UnpackedBytes.CheckDeflatedSize(Math.Min(entry.CompressedLength, archiveSize), size);
        using var member = new Member(entry);
        NpyHeader header = NpyHeader.Read(member);
        NpyReader.Add(file, entry.FullName[..^".npy".Length].Replace('/', '.'), header, size, length =>
            new UnpackedBytes(open, header.Length, length, tail: size - header.Length - length));
    }

    /// <summary>A member's bytes, in order. The base library does not verify their checksum.</summary>
    private sealed class Member(ZipArchiveEntry entry) : ByteSource
    {
        private readonly Stream stream = entry.Open();
        private readonly Crc32 checksum = new();

        public override bool CanSeek => false;

        public override long Length => entry.Length;

        public override int ReadAt(long offset, Span<byte> buffer)
        {
            buffer = Clip(offset, buffer);
            stream.ReadExactly(buffer);
            checksum.Append(buffer);
            if (offset + buffer.Length == Length && checksum.GetCurrentHashAsUInt32() != entry.Crc32)
                throw new InvalidDataException($"'{InputFile.Printable(entry.FullName)}' does not match its checksum");
            return buffer.Length;
        }

        protected override void Dispose(bool disposing)
        {
            stream.Dispose();
            base.Dispose(disposing);
        }
    }
}
