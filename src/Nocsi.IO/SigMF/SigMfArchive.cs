using System.Formats.Tar;
using System.Text;

namespace Nocsi.IO;

/// <summary>Reads a <c>.sigmf</c> archive in place: a tar file of recordings, and perhaps a collection of them.</summary>
internal static class SigMfArchive
{
    private const int MagicOffset = 257;
    private const int BlockLength = 512;
    private const int MaxExtensionLength = 1 << 20;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length > MagicOffset && head[MagicOffset..].StartsWith("ustar"u8);

    public static void List(ArrayFile file, ByteSource bytes, long offset)
    {
        Dictionary<string, ByteSource> members = ReadMembers(bytes);
        var reader = new SigMfReader(file, path => members.GetValueOrDefault(Normal(path))?.Slice());

        // macOS adds a ._ companion to each file.
        string[] Named(string extension) =>
        [
            .. members.Keys.Where(path => Path.GetExtension(path) == extension && Path.GetFileName(path) is not ['.', '_', ..]),
        ];

        string[] roots = Named(SigMfReader.Collection) is { Length: > 0 } collections ? collections : Named(SigMfReader.Meta);
        if (roots.Length == 0)
        {
            throw new InvalidInputException(
                $"{file.Subject} is a tar archive with no SigMF metadata. Unpack it, and name a file.");
        }

        foreach (string path in roots)
            SampleStream.Add(file, Path.GetFileNameWithoutExtension(path), reader.Read(path, members[path].Slice()), offset);
        file.Format = "SigMF archive";
    }

    private static Dictionary<string, ByteSource> ReadMembers(ByteSource bytes)
    {
        var members = new Dictionary<string, ByteSource>();
        try
        {
            ByteSource stream = bytes.Slice();
            using var tar = new TarReader(stream);
            while (NextEntry(tar, stream) is { } entry)
            {
                if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile)
                    members[Normal(entry.Name)] = bytes.Slice(entry.Length > 0 ? entry.DataOffset : 0, entry.Length);
            }
        }
        catch (Exception error) when (error is FormatException or OverflowException or InvalidOperationException
                                          or ArgumentException or NotSupportedException)
        {
            throw new InvalidDataException("the header of one of its members is broken", error);
        }

        return members;
    }

    /// <summary>
    /// The base library allocates whatever the extension headers before an entry claim, so they are checked first.
    /// </summary>
    private static TarEntry? NextEntry(TarReader tar, ByteSource stream)
    {
        const int SizeOffset = 124, SizeLength = 12, TypeOffset = 156;
        var header = new byte[BlockLength];
        long offset = stream.Position;
        while (stream.ReadAt(offset, header) == BlockLength && "xgLK"u8.Contains(header[TypeOffset]))
        {
            long length = Convert.ToInt64(Encoding.ASCII.GetString(header, SizeOffset, SizeLength).Trim(' ', '\0'), fromBase: 8);
            if (length is < 0 or > MaxExtensionLength)
                throw new InvalidDataException($"the header of one of its members claims {length} bytes");
            offset += BlockLength + length + (-length & (BlockLength - 1));
        }

        return tar.GetNextEntry();
    }

    private static string Normal(string path) =>
        InputFile.Printable(string.Join('/', path.Split('/', '\\').Where(part => part is not ("" or "."))), maxLength: 1000);
}
