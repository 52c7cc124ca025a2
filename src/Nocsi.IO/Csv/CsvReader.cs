using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>
/// Reads a table of numbers as one array. The text is parsed once, into a spool of real and one of imaginary parts.
/// </summary>
internal sealed class CsvReader
{
    private readonly ArrayFile file;
    private readonly CsvStart start;
    private readonly CsvColumns columns;
    private readonly TextLines lines;
    private readonly DecimalMarks marks;
    private readonly Spool[] planes;
    private bool isComplex;

    private CsvReader(ArrayFile file, CsvStart start, TextLines lines)
    {
        (this.file, this.start, this.lines) = (file, start, lines);
        (columns, marks) = (new CsvColumns(file, start), new DecimalMarks(file, start.Dialect, lines));
        planes = [file.Own(new Spool()), file.Own(new Spool())];
    }

    public static void List(ArrayFile file, ByteSource bytes)
    {
        file.Format = "CSV";
        using var lines = new TextLines(bytes, file.Path);
        CsvStart start = CsvStart.Read(file, bytes);
        if (start.HasTitle)
            file.Note($"The values begin on line {start.FirstRow + 1}. The lines before it were taken as a title or header.");
        new CsvReader(file, start, lines).Read();
    }

    private void Read()
    {
        var grid = new CsvGrid(file, columns, lines);
        double[][] row = [new double[columns.Values.Count], new double[columns.Values.Count]];
        foreach (List<string> cells in Rows())
        {
            for (int index = 0; index < columns.Values.Count; index++)
            {
                Complex value = ParseValue(cells, columns.Values[index]);
                (row[0][index], row[1][index]) = (value.Real, value.Imaginary);
            }

            grid.AddRow(cells);
            planes[0].Write(MemoryMarshal.AsBytes<double>(row[0]));
            planes[1].Write(MemoryMarshal.AsBytes<double>(row[1]));
        }

        marks.Finish();
        PackedNumbers Plane(int index) => new(planes[index].Slice(), new NumberEncoding(NumberType.Float64));
        INumberSource Open() => InterleavedNumbers.OfPlanes(Plane, isComplex);
        file.Add(new StoredArray(file.Stem, grid.Shape(), NumberType.Float64, isComplex, Open)
        {
            StatedOrder = grid.StatedOrder(),
        });
    }

    /// <summary>The rows of values. Comments, empty rows and repeats of the header are passed over.</summary>
    private IEnumerable<List<string>> Rows()
    {
        (long firstGap, bool noted) = (0, false);
        while (lines.Read() is { } line)
        {
            if (lines.Number <= start.FirstRow || CsvDialect.IsComment(line))
                continue;
            List<string> cells = start.Dialect.Split(line);
            if (cells.Count == 0 || (cells.SequenceEqual(start.Header) && !cells.All(CsvDialect.IsNumber)))
            {
                firstGap = firstGap > 0 ? firstGap : lines.Number;
                continue;
            }

            if (firstGap > 0 && !noted)
                file.Note($"Empty rows, from line {firstGap} on, were passed over. They do not separate blocks.");
            noted = firstGap > 0;
            if (cells.Count > columns.Width)
                throw Uneven(cells);
            yield return cells;
        }
    }

    private Complex ParseValue(List<string> cells, CsvValue place)
    {
        if (place.Imaginary is not { } imaginary)
            return ParseCell(cells, place.Real, isPart: false);
        isComplex = true;
        return new Complex(ParseCell(cells, place.Real, isPart: true).Real, ParseCell(cells, imaginary, isPart: true).Real);
    }

    private Complex ParseCell(List<string> cells, int column, bool isPart)
    {
        string cell = column < cells.Count ? cells[column] : throw Uneven(cells);
        if (cell.Length == 0)
            throw lines.Error($"column {column + 1} is empty. Give every cell a number, such as 0.");
        if (!NumberText.TryParse(cell, out Complex value, out bool hasImaginary) || (hasImaginary && isPart))
        {
            throw lines.Error(
                $"'{InputFile.Printable(cell)}' in column {column + 1} is not a {(isPart ? "real " : "")}number. " +
                $"Write values like {(isPart ? "-1.5" : "-1.5 or 1+2i")}, with no units or thousands separators.");
        }

        marks.Add(cell);
        isComplex |= hasImaginary;
        return value;
    }

    private InvalidInputException Uneven(List<string> cells) =>
        lines.Error($"this row has {cells.Count} cells, but line {start.FirstRow + 1} has {columns.Width}. Even them out.");
}
