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
    private readonly List<double>[] parts = [[], []];
    private bool isComplex;

    // The cells in a row, which for a wide table only its first row tells, and those in the row's earlier pieces.
    private long? width;
    private long passed;

    private CsvReader(ArrayFile file, CsvStart start, CsvColumns columns, TextLines lines)
    {
        (this.file, this.start, this.columns, this.lines) = (file, start, columns, lines);
        (marks, width) = (new DecimalMarks(file, start.Dialect, lines), start.IsWide ? null : columns.Width);
        planes = [file.Own(new Spool()), file.Own(new Spool())];
    }

    public static void List(ArrayFile file, ByteSource bytes)
    {
        file.Format = "CSV";
        CsvStart start = CsvStart.Read(file, bytes, inPieces: true);
        var columns = new CsvColumns(file, start);
        if (start.IsWide && !columns.RunOn)
        {
            start = CsvStart.Read(file, bytes, inPieces: false);
            columns = new CsvColumns(file, start);
        }

        if (start.HasTitle)
            file.Note($"The values begin on line {start.FirstRow + 1}. The lines before it were taken as a title or header.");
        foreach (string note in columns.Notes())
            file.Note(note);
        using var lines = new TextLines(bytes, file.Path, start.IsWide);
        new CsvReader(file, start, columns, lines).Read();
    }

    private void Read()
    {
        (var rows, var grid) = (new CsvRows(file, start, columns, lines), new CsvGrid(file, columns, lines));
        while (rows.Next() is { } cells)
        {
            ReadRow(cells, rows);
            grid.AddRow(cells);
        }

        marks.Finish();
        PackedNumbers Plane(int index) => new(planes[index].Slice(), new NumberEncoding(NumberType.Float64));
        INumberSource Open() => InterleavedNumbers.OfPlanes(Plane, isComplex);
        long[] shape = grid.Shape(columns.Values.Count + (width - columns.Width ?? 0));
        file.Add(new StoredArray(file.Stem, shape, NumberType.Float64, isComplex, Open) { StatedOrder = grid.StatedOrder() });
    }

    private void ReadRow(List<string> cells, CsvRows rows)
    {
        if (!start.IsWide && cells.Count > width)
            throw Uneven(cells.Count);
        passed = 0;
        Store(columns.Values.Select(place => ParseValue(cells, place)));
        if (!start.IsWide)
            return;
        for (List<string>? piece = cells; piece is not null; passed += piece.Count, piece = rows.More())
        {
            int first = passed == 0 ? columns.Width : 0;
            Store(Enumerable.Range(first, piece.Count - first).Select(column => ParseCell(piece, column, isPart: false)));
        }

        if (passed != (width ??= passed))
            throw Uneven(passed);
    }

    private void Store(IEnumerable<Complex> values)
    {
        parts[0].Clear();
        parts[1].Clear();
        foreach (Complex value in values)
        {
            parts[0].Add(value.Real);
            parts[1].Add(value.Imaginary);
        }

        for (int plane = 0; plane < planes.Length; plane++)
            planes[plane].Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(parts[plane])));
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
        string cell = column < cells.Count ? cells[column] : throw Uneven(cells.Count);
        if (cell.Length == 0)
            throw lines.Error($"column {passed + column + 1} is empty. Give every cell a number, such as 0.");
        if (!NumberText.TryParse(cell, out Complex value, out bool hasImaginary) || (hasImaginary && isPart))
        {
            throw lines.Error(
                $"'{InputFile.Printable(cell)}' in column {passed + column + 1} is not a {(isPart ? "real " : "")}number. " +
                $"Write values like {(isPart ? "-1.5" : "-1.5 or 1+2i")}, with no units or thousands separators.");
        }

        marks.Add(cell);
        isComplex |= hasImaginary;
        return value;
    }

    private InvalidInputException Uneven(long cells) =>
        lines.Error($"this row has {cells} cells, but line {start.FirstRow + 1} has {width ?? columns.Width}. Even them out.");
}
