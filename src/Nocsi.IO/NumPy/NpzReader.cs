using System.IO.Compression;
using System.IO.Hashing;

namespace Nocsi.IO;

/// <summary>Reads NumPy's <c>.npz</c> files: zip archives of <c>.npy</c> files.</summary>
internal static class NpzReader
{
    public const string Extension = ".npy";

    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("PK\x03\x04"u8) || head.StartsWith("PK\x05\x06"u8);

    public static void List(ArrayFile file, ByteSource bytes)
    {
        file.Format = "NumPy .npz";
        using var stream = new BufferedStream(bytes.Slice());
        using ZipArchive archive = OpenArchive(stream);
        if (ForeignFormats.OfZip([.. archive.Entries.Select(entry => entry.FullName)]) is { } problem)
            throw new InvalidInputException($"{file.Subject} is {problem}");

        foreach ((int index, ZipArchiveEntry entry) in archive.Entries.Index())
        {
            if (entry.IsEncrypted)
                file.PassOver(entry.FullName, "encrypted");
            else if (entry.FullName.EndsWith(Extension, StringComparison.Ordinal))
                AddMember(file, bytes, entry, index, stream);
            else
                file.PassOver(entry.FullName, "a zipped file that is not a NumPy array");
        }
    }

    private static ZipArchive OpenArchive(Stream stream)
    {
        try
        {
            var archive = new ZipArchive(stream, ZipArchiveMode.Read);
            _ = archive.Entries;
            return archive;
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentException)
        {
            throw new InvalidDataException("the list of arrays at its end is missing or broken", error);
        }
    }

    private static void AddMember(ArrayFile file, ByteSource bytes, ZipArchiveEntry entry, int index, Stream archive)
    {
        (string name, long size) = (entry.FullName[..^Extension.Length], entry.Length);
        UnpackedBytes.CheckDeflatedSize(Math.Min(entry.CompressedLength, bytes.Length), size);
        using Stream member = entry.Open();
        NpyHeader header = NpyHeader.Read(member);
        file.StartVariable(name);

        // The base library does not tell where a member lies, but reading its header has moved the archive's stream there.
        long start = archive.Position - header.Length;
        if (entry.CompressedLength == size && start >= 0 && NpyReader.Recognises(bytes.Slice(start).Head(NpyHeader.Magic.Length)))
        {
            var stored = new StoredMember(bytes.Slice(start, size), entry);
            stored.Head(header.Length);
            NpyReader.Add(file, name.Replace('/', '.'), header, size, length => stored.Slice(header.Length, length));
            return;
        }

        // Each reader gets an archive of its own, so that readers do not disturb each other.
        PackedMember Open() => new(OpenArchive(new BufferedStream(bytes.Slice())).Entries[index]);
        UnpackedBytes Values(long length) => new(Open, header.Length, length, tail: size - header.Length - length);

        NpyReader.Add(file, name.Replace('/', '.'), header, size, Values, isInPlace: false);
    }

    /// <summary>The base library does not verify checksums.</summary>
    private static void Verify(ZipArchiveEntry entry, uint? checksum)
    {
        if (checksum is not null && checksum != entry.Crc32)
            throw new InvalidDataException($"'{InputFile.Printable(entry.FullName)}' does not match its checksum");
    }

    /// <summary>The bytes of an uncompressed member, which all its readers share.</summary>
    private sealed class StoredMember(ByteSource bytes, ZipArchiveEntry entry) : ByteSource
    {
        private readonly PiecewiseCrc checksum = new(bytes.Length);

        public override long Length => bytes.Length;

        public override int ReadAt(long offset, Span<byte> buffer)
        {
            int count = bytes.ReadAt(offset, buffer);
            checksum.Add(offset, buffer[..count]);
            Verify(entry, checksum.Value);
            return count;
        }
    }

    /// <summary>The bytes of a compressed member, in order.</summary>
    private sealed class PackedMember(ZipArchiveEntry entry) : ByteSource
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
            if (offset + buffer.Length == Length)
                Verify(entry, checksum.GetCurrentHashAsUInt32());
            return buffer.Length;
        }

        protected override void Dispose(bool disposing)
        {
            stream.Dispose();
            base.Dispose(disposing);
        }
    }
}
