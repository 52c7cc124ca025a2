using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>What the first lines of a table show: its dialect, its header, and where its values begin.</summary>
/// <param name="Dialect">How lines split.</param>
/// <param name="FirstRow">How many lines come before the first row of values.</param>
/// <param name="Header">The names of the columns; empty if there are none.</param>
/// <param name="Rows">The first rows of values.</param>
internal sealed partial record CsvStart(CsvDialect Dialect, int FirstRow, IReadOnlyList<string> Header, IReadOnlyList<List<string>> Rows)
{
    private const int SampleLines = 1000;
    private const int SampleLetters = 1 << 18;

    public static CsvStart Read(ArrayFile file, ByteSource bytes)
    {
        List<string> sample = ReadSample(file, bytes);
        CsvDialect dialect = CsvDialect.Detect(sample);
        (int Line, List<string> Cells)[] rows =
        [
            .. sample.Index().Where(line => !CsvDialect.IsComment(line.Item))
                .Select(line => (line.Index, dialect.Split(line.Item))).Where(row => row.Item2.Count > 0),
        ];
        int first = FindFirstRow([.. rows.Select(row => row.Cells)]) ?? throw FileFormats.Unknown(file);
        (int line, List<string> cells) = rows[first];

        // numpy.savetxt writes the header as a comment.
        List<string> header = sample.Take(line).Select(text => dialect.Split(text.TrimStart().TrimStart('#', '%')))
            .LastOrDefault(names => names.Count >= cells.Count) ?? [];
        if (first > 0)
            file.Note($"The values begin on line {line + 1}. The lines before it were taken as a title or header.");
        var start = new CsvStart(dialect, line, header, [.. rows.Skip(first).Select(row => row.Cells)]);
        return start.MayBeDecimals() ? start.AsDecimals(file, sample) : start;
    }

    private static List<string> ReadSample(ArrayFile file, ByteSource bytes)
    {
        using var lines = new TextLines(bytes, file.Path);
        var sample = new List<string>();
        for (int letters = 0; sample.Count < SampleLines && (letters < SampleLetters || sample.Count < 5) && lines.Read() is { } line;)
        {
            sample.Add(line);
            letters += line.Length;
        }

        return sample;
    }

    /// <summary>A row with a few bad cells is still a row of values, to be refused later and not dropped as a title.</summary>
    private static int? FindFirstRow(List<string>[] rows)
    {
        int[] numbers = [.. rows.Select(cells => cells.Count(CsvDialect.IsNumber))];
        int usual = numbers.Where(count => count > 0).CountBy(count => count).OrderBy(group => (group.Value, group.Key)).LastOrDefault().Key;
        for (int row = 0; row < rows.Length; row++)
        {
            bool isValues = numbers[row] == rows[row].Count || (numbers[row] > 0 && (2 * numbers[row] > usual || CsvDialect.IsNumber(rows[row][0])));
            if (isValues && !(row + 1 < rows.Length && CountsColumns(rows[row], rows[row + 1])))
                return row;
        }

        return null;
    }

    /// <summary>Whether a row is a header that numbers the columns, as pandas writes by default.</summary>
    private static bool CountsColumns(List<string> cells, List<string> next)
    {
        string[] numbers = [.. cells.SkipWhile(cell => !CsvDialect.IsNumber(cell))];
        bool labelled = numbers.Length < cells.Count;
        bool Counts(int from) => numbers.Index().All(cell => cell.Item == $"{from + cell.Index}");
        bool nextIsComplex = next.Any(cell => NumberText.TryParse(cell, out _, out bool isComplex) && isComplex);
        bool nextIsFloats = next.Any(cell => cell.EndsWith(".0", StringComparison.Ordinal) || (numbers.Length > 2 && cell.Contains('.')));
        return numbers.Length == 1
            ? numbers[0] == "0" && (cells[0] == "" || next[^1] is ['(', .., 'j', ')'] or [.., '.', '0'] or "0j")
            : (Counts(0) && (nextIsComplex || nextIsFloats || cells[0] == "")) || (Counts(1) && nextIsComplex && (labelled || numbers.Length > 2));
    }

    /// <summary>Lines such as <c>0,707</c> are either two columns or one with a decimal comma.</summary>
    private bool MayBeDecimals() =>
        Dialect.Separator == ',' && Header.Count != 2
        && Rows.All(cells => cells is [var whole, var fraction] && Whole().IsMatch(whole) && fraction.All(char.IsAsciiDigit))
        && Rows.Any(cells => cells[1] is not ("0" or "1"));

    private CsvStart AsDecimals(ArrayFile file, List<string> sample)
    {
        if (sample.Any(line => line.Contains("sep=,", StringComparison.OrdinalIgnoreCase)))
            return this;
        bool certain = Rows.Any(cells => cells is ["-0", _] or [_, ['0', _, ..]]);
        return certain
            ? new CsvStart(new CsvDialect(' '), FirstRow, [], [.. Rows.Select(cells => (List<string>)[string.Join(',', cells)])])
            : throw new InvalidInputException(
                $"{file.Subject}, line {FirstRow + 1}: '{InputFile.Printable(sample[FirstRow])}' could be two numbers, or one with a " +
                "decimal comma. Add a first line re,im for two, or write decimal points.");
    }

    [GeneratedRegex("^-?[0-9]+$")]
    private static partial Regex Whole();
}
