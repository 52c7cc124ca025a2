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

    /// <summary>Whether any text but comments comes before the values.</summary>
    public bool HasTitle { get; private init; }

    public static CsvStart Read(ArrayFile file, ByteSource bytes)
    {
        List<string> sample = ReadSample(file, bytes);
        CsvStart start = Split(file, sample, CsvDialect.Detect(sample));
        if (!start.MayBeOneColumn())
            return start;
        if (start.Rows.Any(cells => cells is ["-0", _] or [_, ['0', _, ..]]))
            return Split(file, sample, CsvDialect.Blanks);
        throw new InvalidInputException(
            $"{file.Subject}, line {start.FirstRow + 1}: '{InputFile.Printable(sample[start.FirstRow])}' could be two numbers, " +
            "or one with a decimal comma. Add a first line re,im for two, or write decimal points.");
    }

    private static List<string> ReadSample(ArrayFile file, ByteSource bytes)
    {
        using var lines = new TextLines(bytes, file.Path);
        var sample = new List<string>();
        int letters = 0;
        while (sample.Count < (letters < SampleLetters ? MaxSampleLines : MinSampleLines) && lines.Read() is { } line)
        {
            sample.Add(line);
            letters += line.Length;
        }

        return sample;
    }

    private static CsvStart Split(ArrayFile file, List<string> sample, CsvDialect dialect)
    {
        (int Line, List<string> Cells)[] rows =
        [
            .. sample.Index().Where(line => !CsvDialect.IsComment(line.Item))
                .Select(line => (line.Index, Cells: dialect.Split(line.Item))).Where(row => row.Cells.Count > 0),
        ];
        int first = FindFirstRow([.. rows.Select(row => row.Cells)]) ?? throw FileFormats.Unknown(file);
        List<string> header = FindHeader(sample.Take(rows[first].Line), dialect, rows[first].Cells.Count);
        return new CsvStart(dialect, rows[first].Line, header, [.. rows.Skip(first).Select(row => row.Cells)])
        {
            HasTitle = first > 0,
        };
    }

    /// <summary>
    /// The header may be a comment, as NumPy writes it, and may be followed by a row of units, which has fewer different names.
    /// Between blanks, only a line of the table's own width can be told from a sentence.
    /// </summary>
    private static List<string> FindHeader(IEnumerable<string> lines, CsvDialect dialect, int width) =>
        lines.Select(line => dialect.Split(line.TrimStart().TrimStart('#', '%')))
            .Where(names => names.Count == width || (names.Count > width && dialect != CsvDialect.Blanks))
            .Reverse().Take(2)
            .OrderBy(names => names.Count)
            .ThenByDescending(names => names.Where(name => name is not ['(' or '[', ..]).Distinct().Count())
            .FirstOrDefault([]);

    /// <summary>A row with a few bad cells is still a row of values, to be refused later and not dropped as a title.</summary>
    private static int? FindFirstRow(List<string>[] rows)
    {
        int[] numbers = [.. rows.Select(cells => cells.Count(CsvDialect.IsNumber))];
        int usual = numbers.Where(count => count > 0).CountBy(count => count)
            .OrderBy(group => (group.Value, group.Key)).LastOrDefault().Key;
        for (int row = 0; row < rows.Length; row++)
        {
            bool isValues = 2 * numbers[row] > usual || CsvDialect.IsNumber(rows[row][0]);
            if (isValues && !(row + 1 < rows.Length && NumbersColumns(rows[row], rows[row + 1])))
                return row;
        }

        return null;
    }

    /// <summary>
    /// Whether a row is a header that numbers the columns, as pandas writes by default, above rows in another style.
    /// </summary>
    private static bool NumbersColumns(List<string> cells, List<string> next)
    {
        string[] numbers = [.. cells.SkipWhile(cell => !CsvDialect.IsNumber(cell))];
        bool CountsFrom(int first) => numbers.Index().All(cell => cell.Item == $"{first + cell.Index}");

        bool pandasStyle = cells[0] == "" || next.Any(cell => cell is ['(', .., 'j', ')'] or [.., '.', '0'] or "0j");
        bool nextIsComplex = next.Any(NumberText.IsComplex);
        return numbers.Length switch
        {
            1 => CountsFrom(0) && pandasStyle,
            2 => CountsFrom(0) && (pandasStyle || nextIsComplex),
            _ => (CountsFrom(0) && (pandasStyle || next.Any(cell => cell.Contains('.'))))
                 || ((CountsFrom(0) || CountsFrom(1)) && nextIsComplex),
        };
    }

    /// <summary>Lines such as <c>0,707</c> are either two columns or one with a decimal comma.</summary>
    private bool MayBeOneColumn() =>
        Dialect is { Separator: ',', IsStated: false } && Header.Count != 2
        && Rows.All(cells => cells.Count == 2 && (cells[0].TrimStart('-') + cells[1]).All(char.IsAsciiDigit))
        && Rows.Any(cells => cells[1] is not ("0" or "1"));
}
