using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Nocsi.Results;

namespace Nocsi.IO;

/// <summary>
/// Writes a CSV file with a row for each transmission, and a column for each array. Bytes and bits share one cell, separated by
/// spaces, where <see cref="CsvWriter"/> would give a transport block thousands of columns.
/// </summary>
internal sealed class TransmissionTable : IResultSink, IDisposable
{
    private readonly AtomicFile file;
    private readonly string[] leftOut;
    private readonly OrderedDictionary<string, string[]> columns = [];
    private PuschResult? batch;

    public TransmissionTable(string path, string[] leftOut)
    {
        file = new AtomicFile(path);
        this.leftOut = leftOut;
    }

    public void Add(PuschResult result, SrsRanCapture? log)
    {
        bool isFirst = batch is null;
        batch = result;
        result.WritePlacesTo(this);
        CaptureFiles.Describe(result, log, this);
        if (isFirst)
            WriteLine(["row", .. columns.Keys, "format_version"]);
        string version = Text(ResultFile.FormatVersion);
        for (int row = 0; row < result.Rows; row++)
            WriteLine([Text(result.FirstRow + row), .. columns.Values.Select(cells => cells[row]), version]);
    }

    public void Commit() => file.Commit();

    public void Dispose() => file.Dispose();

    bool IResultSink.Takes(string name) => !leftOut.Contains(name);

    void IResultSink.Add<T>(string name, ReadOnlySpan<T> values, ReadOnlySpan<ResultAxis> axes, T padding)
    {
        string[] cells = columns[name] = new string[batch!.Rows];
        ResultAxis last = axes[^1];
        bool IsBit(T bit) => !bit.Equals(padding);
        for (int row = 0; row < cells.Length; row++)
        {
            cells[row] = last.Name switch
            {
                "byte" => Hexadecimal(MemoryMarshal.AsBytes(values).Slice(row * last.Length, batch.SizeBits[row] / 8)),
                "bit" => string.Join(' ', values.Slice(row * last.Length, last.Length).ToArray().Where(IsBit)),

                // Whether control bits can be trusted says nothing where there are none.
                _ when name.EndsWith("_ok", StringComparison.Ordinal) && columns.GetValueOrDefault(name[..^3])?[row] == "" => "",

                // An array of the grants alone repeats in every block.
                _ => Text(values[row % values.Length]),
            };
        }
    }

    private static string Hexadecimal(ReadOnlySpan<byte> bytes) => BitConverter.ToString(bytes.ToArray()).Replace('-', ' ');

    private static string Text<T>(T value) => value switch
    {
        bool flag => flag ? "1" : "0",
        double.NaN => "",
        double.PositiveInfinity => "Inf",
        double.NegativeInfinity => "-Inf",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private void WriteLine(string[] cells) => file.Stream.Write(Encoding.UTF8.GetBytes(string.Join(',', cells) + '\n'));
}
