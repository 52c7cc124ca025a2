using System.IO.Compression;
using System.Text;

namespace Nocsi.IO;

/// <summary>Writes an uncompressed <c>.npz</c> file, as <c>numpy.savez</c> does.</summary>
internal sealed class NpzWriter(string path) : ArrayWriter(path)
{
    /// <summary>A fixed date, so that equal results give equal bytes.</summary>
    private static readonly DateTimeOffset ZipEpoch = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    protected override void Write(long blocks)
    {
        using var archive = new ZipArchive(Output, ZipArchiveMode.Create, leaveOpen: true);
        foreach (OutputArray array in Arrays)
        {
            using Stream member = OpenMember(archive, array.Name);
            member.Write(NpyWriter.Header(array, blocks));
            array.Values.CopyUpTo(array.Bytes, member);
            array.Values.Dispose();
        }

        foreach ((string name, string text) in Texts)
        {
            byte[] letters = Encoding.UTF32.GetBytes(text.PadRight(1, '\0'));
            using Stream member = OpenMember(archive, name);
            member.Write([.. NpyHeader.Write($"<U{letters.Length / 4}", []), .. letters]);
        }
    }

    private static Stream OpenMember(ZipArchive archive, string name)
    {
        ZipArchiveEntry entry = archive.CreateEntry(name + ".npy", CompressionLevel.NoCompression);
        entry.LastWriteTime = ZipEpoch;
        return entry.Open();
    }
}
