using System.Text;

namespace Nocsi.IO;

/// <summary>
/// Writes an uncompressed <c>.npz</c> file, as <c>numpy.savez</c> does. With the number of blocks known, each array has its
/// place in the file from the start. Otherwise it is spooled and then copied, which gives the same bytes.
/// </summary>
internal sealed class NpzWriter(string path) : ArrayWriter(path)
{
    private const int CopiedBytes = 1 << 18;

    private StoredZip Zip => field ??= new StoredZip(new DirectOutput(Output.SafeFileHandle));

    protected override IValueSink OpenValues(OutputArray array) =>
        ExpectedBlocks is { } blocks ? Place(array, blocks) : base.OpenValues(array);

    protected override void Write(long blocks)
    {
        foreach (OutputArray array in Arrays.Where(array => array.Sink is Spool))
        {
            using Stream values = array.Values;
            IValueSink member = Place(array, blocks);
            var buffer = new byte[Math.Min(CopiedBytes, array.Bytes)];
            for (long offset = 0; offset < array.Bytes; offset += buffer.Length)
                member.WriteAt(offset, buffer.AsSpan(0, values.Read(buffer)));
        }

        foreach ((string name, string text) in Texts)
        {
            byte[] letters = Encoding.UTF32.GetBytes(text.PadRight(1, '\0'));
            byte[] header = NpyHeader.Write($"<U{letters.Length / 4}", []);
            Zip.Add(name + NpzReader.Extension, header, letters.Length).WriteAt(0, letters);
        }

        Zip.Finish();
    }

    private IValueSink Place(OutputArray array, long blocks)
    {
        long length = checked((array.PerBlock ? blocks : 1) * array.BlockLength * array.ValueBytes);
        array.Limit = (length, null);
        return Zip.Add(array.Name + NpzReader.Extension, NpyWriter.Header(array, blocks), length);
    }
}
