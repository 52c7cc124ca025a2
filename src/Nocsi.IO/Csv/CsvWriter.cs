using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Nocsi.IO;

/// <summary>
/// Writes one table, with a row for each block and each step along the row axes. An array that lacks a row axis repeats down the
/// rows, and its other axes spread over columns such as <c>llr_0</c>. A complex value takes two, such as <c>symbols_re</c>.
/// </summary>
internal sealed class CsvWriter(string path, string[] rowAxisNames) : ArrayWriter(path)
{
    public override bool IsTable => true;

    /// <summary>A cell that holds text. A leading quote keeps a spreadsheet from running it as a formula.</summary>
    public static string Escape(string text)
    {
        if (text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..])
            text = "'" + text;
        return text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    protected override void Write(long blocks)
    {
        OutputAxis[] rowAxes =
            [.. rowAxisNames.SelectMany(name => Arrays.SelectMany(array => array.Axes).Where(axis => axis.Name == name).Take(1))];
        int[][] rows = [.. Indices(rowAxes)];
        string[] rowLabels = [.. rows.Select(row => string.Concat(row.Select(index => $",{index}")))];
        Columns[] columns = [.. Arrays.Select(array => new Columns(array, rowAxes, rows))];
        string texts = string.Concat(Texts.Select(entry => "," + Escape(entry.Text)));

        using var table =
            new StreamWriter(Output, new UTF8Encoding(false), bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        IEnumerable<string> names = rowAxes.Select(axis => axis.Name).Concat(columns.SelectMany(group => group.Names));
        table.WriteLine(
            string.Join(',', names.Prepend(AxisOrder.Block).Concat(Texts.Select(entry => entry.Name)).Select(Escape)));
        for (long block = 0; block < blocks; block++)
        {
            foreach (Columns group in columns)
                group.Load(block);
            for (int row = 0; row < rows.Length; row++)
            {
                WriteNumber(table, block);
                table.Write(rowLabels[row]);
                foreach (Columns group in columns)
                    group.Write(table, row);
                table.WriteLine(texts);
            }
        }
    }

    /// <summary>Every index of some axes, in C order.</summary>
    private static IEnumerable<int[]> Indices(IEnumerable<OutputAxis> axes) =>
        axes.Aggregate((IEnumerable<int[]>)[[]], (indices, axis) =>
            indices.SelectMany(index => Enumerable.Range(0, axis.Length).Select(step => (int[])[.. index, step])));

    /// <summary>The shortest text that reads back as the same number. NaN leaves the cell empty.</summary>
    private static void WriteNumber<T>(StreamWriter table, T number)
        where T : System.Numerics.INumberBase<T>
    {
        Span<char> text = stackalloc char[32];
        if (T.IsInfinity(number))
            table.Write(T.IsNegative(number) ? "-Inf" : "Inf");
        else if (!T.IsNaN(number) && number.TryFormat(text, out int length, default, CultureInfo.InvariantCulture))
            table.Write(text[..length]);
    }

    /// <summary>The columns of one array.</summary>
    private sealed class Columns
    {
        private readonly OutputArray array;
        private readonly byte[] values;
        private readonly int[] rowPlaces;
        private readonly int[] columnPlaces;

        public Columns(OutputArray array, OutputAxis[] rowAxes, int[][] rows)
        {
            (this.array, values) = (array, new byte[array.BlockLength * array.ValueBytes]);
            OutputAxis[] spread = [.. array.Axes.Except(rowAxes)];
            string[] parts = array.IsComplex ? ["_re", "_im"] : [""];
            int[][] columns = [.. Indices(spread)];
            Names = [.. columns.SelectMany(index => parts.Select(part => string.Join('_', [array.Name, .. index]) + part))];
            rowPlaces = [.. rows.Select(index => Place(rowAxes, index))];
            columnPlaces =
                [.. columns.SelectMany(index => parts.Select((_, part) => Place(spread, index) + part * array.Type.Size()))];
        }

        public string[] Names { get; }

        public void Load(long block)
        {
            if (array.PerBlock || block == 0)
                array.Values.ReadExactly(values);
        }

        public void Write(StreamWriter table, int row)
        {
            foreach (int place in columnPlaces)
            {
                table.Write(',');
                ReadOnlySpan<byte> bytes = values.AsSpan(rowPlaces[row] + place);
                switch (array.Type)
                {
                    case NumberType.Float64: WriteNumber(table, MemoryMarshal.Read<double>(bytes)); break;
                    case NumberType.Float32: WriteNumber(table, MemoryMarshal.Read<float>(bytes)); break;
                    case NumberType.Int64: WriteNumber(table, MemoryMarshal.Read<long>(bytes)); break;
                    case NumberType.Int32: WriteNumber(table, MemoryMarshal.Read<int>(bytes)); break;
                    case NumberType.Int16: WriteNumber(table, MemoryMarshal.Read<short>(bytes)); break;
                    case NumberType.Int8: WriteNumber(table, (sbyte)bytes[0]); break;
                    default: WriteNumber(table, bytes[0]); break;
                }
            }
        }

        /// <summary>
        /// The byte offset, within a block, of an index along some axes. Axes that the array lacks add nothing.
        /// </summary>
        private int Place(OutputAxis[] axes, int[] index) =>
            array.ValueBytes * array.Axes.Aggregate(0, (place, axis) =>
                place * axis.Length + (Array.IndexOf(axes, axis) is >= 0 and var at ? index[at] : 0));
    }
}
