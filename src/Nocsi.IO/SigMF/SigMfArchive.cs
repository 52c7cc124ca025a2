using System.Formats.Tar;

namespace Nocsi.IO;

/// <summary>Reads a <c>.sigmf</c> archive in place: a tar file of recordings, and perhaps a collection of them.</summary>
internal static class SigMfArchive
{
    private const int MagicOffset = 257;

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
            using var tar = new TarReader(bytes.Slice());
            while (tar.GetNextEntry() is { } entry)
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

    private static string Normal(string path) =>
        InputFile.Printable(string.Join('/', path.Split('/', '\\').Where(part => part is not ("" or "."))), maxLength: 1000);
}
