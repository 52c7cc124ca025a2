namespace Nocsi.IO;

/// <summary>What the first lines of a table show: its dialect, its header, and where its values begin.</summary>
/// <param name="Dialect">How lines split.</param>
/// <param name="FirstRow">How many lines come before the first row of values.</param>
/// <param name="Header">The names of the columns; empty if there are none.</param>
/// <param name="Rows">The first rows of values.</param>
internal sealed record CsvStart(CsvDialect Dialect, int FirstRow, List<string> Header, List<string>[] Rows)
{
    private const int MinSampleLines = 5;
    private const int MaxSampleLines = 1000;
    private const int SampleLetters = 1 << 18;

    /// <summary>How many columns stand for all, where lines are too long to hold.</summary>
    private const int SampleColumns = 256;

    /// <summary>Whether the rows go on past the columns that are sampled here.</summary>
    public bool IsWide { get; private init; }

    /// <summary>Whether any text but comments comes before the values.</summary>
    public bool HasTitle { get; private init; }

    public static CsvStart Read(ArrayFile file, ByteSource bytes, bool inPieces)
    {
        (List<string> sample, bool isWide) = ReadSample(file, bytes, inPieces);
        CsvStart start = Split(file, sample, CsvDialect.Detect(sample), isWide);
        if (!start.MayBeOneColumn())
            return start;
        if (start.Rows.Any(cells => cells is ["-0", _] or [_, ['0', _, ..]]))
            return Split(file, sample, CsvDialect.Blanks, isWide);
        throw new InvalidInputException(
            $"{file.Subject}, line {start.FirstRow + 1}: '{InputFile.Printable(sample[start.FirstRow])}' could be two numbers, " +
            "or one with a decimal comma. Add a first line re,im for two, or write decimal points.");
    }

    private static (List<string> Lines, bool IsWide) ReadSample(ArrayFile file, ByteSource bytes, bool inPieces)
    {
        using var lines = new TextLines(bytes, file.Path, inPieces);
        var sample = new List<string>();
        (int letters, bool isWide) = (0, false);
        while (sample.Count < (letters < SampleLetters ? MaxSampleLines : MinSampleLines) && lines.Read() is { } line)
        {
            sample.Add(line);
            (letters, isWide) = (letters + line.Length, isWide || lines.IsCut);
        }

        return (sample, isWide);
    }

    private static CsvStart Split(ArrayFile file, List<string> sample, CsvDialect dialect, bool isWide)
    {
        List<string> Cells(string line) => isWide ? [.. dialect.Split(line).Take(SampleColumns)] : dialect.Split(line);

        (int Line, List<string> Cells)[] rows =
        [
            .. sample.Index().Where(line => !CsvDialect.IsComment(line.Item))
                .Select(line => (line.Index, Cells: Cells(line.Item))).Where(row => row.Cells.Count > 0),
        ];
        int first = CsvFirstRow.Find([.. rows.Select(row => row.Cells)]) ?? throw FileFormats.Unknown(file);
        IEnumerable<List<string>> before =
            sample.Take(rows[first].Line).Select(line => Cells(line.TrimStart().TrimStart('#', '%')));
        List<string> header = FindHeader(before, dialect, rows[first].Cells.Count);
        return new CsvStart(dialect, rows[first].Line, header, [.. rows.Skip(first).Select(row => row.Cells)])
        {
            HasTitle = first > 0,
            IsWide = isWide,
        };
    }

    /// <summary>
    /// The header may be a comment, as NumPy writes it, and may be followed by a row of units, which has fewer different names.
    /// Between blanks, only a line of the table's own width can be told from a sentence.
    /// </summary>
    private static List<string> FindHeader(IEnumerable<List<string>> lines, CsvDialect dialect, int width) =>
        lines.Where(names => names.Count == width || (names.Count > width && dialect != CsvDialect.Blanks))
            .Reverse().Take(2)
            .OrderBy(names => names.Count)
            .ThenByDescending(names => names.Where(name => name is not ['(' or '[', ..]).Distinct().Count())
            .FirstOrDefault([]);

    /// <summary>Lines such as <c>0,707</c> are either two columns or one with a decimal comma.</summary>
    private bool MayBeOneColumn() =>
        Dialect is { Separator: ',', IsStated: false } && Header.Count != 2
        && Rows.All(cells => cells.Count == 2 && (cells[0].TrimStart('-') + cells[1]).All(char.IsAsciiDigit))
        && Rows.Any(cells => cells[1] is not ("0" or "1"));
}
