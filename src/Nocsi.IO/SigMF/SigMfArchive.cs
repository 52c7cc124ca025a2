using System.Formats.Tar;
using System.Text;
using static System.Formats.Tar.TarEntryType;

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
        Dictionary<string, ByteSource> members = ReadMembers(file, bytes);
        (string[] collections, string[] recordings) = (Named(members, SigMfReader.Collection), Named(members, SigMfReader.Meta));
        string[] roots = collections.Length > 0 ? collections : recordings;
        if (roots.Length == 0)
        {
            throw new InvalidInputException(
                $"{file.Subject} is a tar archive with no SigMF metadata. Unpack it, and name a file.");
        }

        var used = new HashSet<string>();
        ByteSource? Open(string path)
        {
            used.Add(Normal(path));
            return members.GetValueOrDefault(Normal(path))?.Slice();
        }

        var reader = new SigMfReader(file, Open, (collection, name) => Search(recordings, collection, name));
        ILookup<string, string> byStem = roots.ToLookup(path => Path.GetFileNameWithoutExtension(path));
        foreach (string path in roots)
        {
            string stem = Path.GetFileNameWithoutExtension(path);
            string name = byStem[stem].Count() > 1 ? Path.ChangeExtension(path, null).Replace('/', '.') : stem;
            try
            {
                SampleStreams.Add(file, name, reader.Read(path, Open(path)!), offset);
            }
            catch (InvalidInputException error) when (roots.Length > 1)
            {
                file.PassOver(name, $"not readable ({error.Message.TrimEnd('.')})");
                file.Note($"The recording '{name}' cannot be read, and was left out.");
            }
        }

        foreach (string path in recordings.Except(used))
            file.PassOver(Path.ChangeExtension(path, null), "a recording outside the collection (unpack the archive to read it)");
        file.Format = "SigMF archive";
    }

    /// <summary>macOS adds a <c>._</c> companion to each file, which is left out.</summary>
    private static string[] Named(Dictionary<string, ByteSource> members, string extension) =>
        [.. members.Keys.Where(path => Path.GetExtension(path) == extension && Path.GetFileName(path) is not ['.', '_', ..])];

    /// <summary>A collection names its recordings with no folder. Those below its own folder come first.</summary>
    private static string? Search(string[] recordings, string collection, string name)
    {
        string[] found = [.. recordings.Where(path => $"/{path}".EndsWith($"/{Normal(name)}", StringComparison.Ordinal))];
        string folder = collection[..(collection.LastIndexOf('/') + 1)];
        if (found.Where(path => path.StartsWith(folder, StringComparison.Ordinal)).ToArray() is { Length: > 0 } below)
            found = below;
        return found.Length < 2 ? found.FirstOrDefault() : throw new InvalidInputException(
            $"'{collection}' could mean '{found[0]}' or '{found[1]}'. Unpack the archive, and put the right one beside it.");
    }

    private static Dictionary<string, ByteSource> ReadMembers(ArrayFile file, ByteSource bytes)
    {
        var members = new Dictionary<string, ByteSource>();
        try
        {
            ByteSource stream = bytes.Slice();
            using var tar = new TarReader(stream);
            while (NextEntry(tar, stream) is { } entry)
            {
                if (entry.EntryType is not (RegularFile or V7RegularFile or ContiguousFile))
                    continue;
                if (members.ContainsKey(Normal(entry.Name)))
                    file.Note($"The archive holds '{Normal(entry.Name)}' more than once. The last counts, as for tar.");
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
