using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>How the lines of a table split into cells. A space as the separator stands for any run of blanks.</summary>
internal sealed partial record CsvDialect(char Separator, bool IsStated = false)
{
    public static readonly CsvDialect Blanks = new(' ');

    private static readonly CsvDialect[] Candidates = [new(';'), new('\t'), new(','), new('|'), Blanks];

    /// <summary>
    /// The dialect that Excel's <c>sep=</c> line states, or else the one under which most digits fall into even rows.
    /// </summary>
    public static CsvDialect Detect(IReadOnlyList<string> sample)
    {
        if (sample.Select(line => SeparatorLine().Match(line)).FirstOrDefault(match => match.Success) is { } stated)
            return new CsvDialect(stated.Groups[1].Value[0], IsStated: true);
        string[] lines = [.. sample.Where(line => !IsComment(line))];
        return Candidates.MaxBy(candidate => candidate.Score(lines)) ?? Blanks;
    }

    /// <summary>A spreadsheet's error values, such as <c>#N/A</c>, start like comments but are cells.</summary>
    public static bool IsComment(string line) =>
        line.AsSpan().TrimStart() is ['#' or '%', ..] or ['/', '/', ..] or ['`', '`', '`', ..]
        && !SpreadsheetError().IsMatch(line);

    /// <summary>Whether a cell is a number. A lone <c>i</c> does not count, since it may be the name of a column.</summary>
    public static bool IsNumber(string cell) => cell is not ("i" or "j") && NumberText.TryParse(cell, out _, out _);

    /// <summary>Spreadsheets mark a cell as text by <c>'1+2i</c> or <c>="1+2i"</c>.</summary>
    public static string Unquote(ReadOnlySpan<char> cell) =>
        cell.Trim().TrimStart('=').Trim("\"'\x1a\uFEFF\u200B").Trim().ToString();

    /// <summary>The cells of a line, unquoted and trimmed, without the empty ones at its end.</summary>
    public List<string> Split(string line)
    {
        List<string> cells = Cells(line).Cells;
        while (cells is [.., ""])
            cells.RemoveAt(cells.Count - 1);
        return cells;
    }

    /// <summary>
    /// The cells of a piece of a line, and the text to put before the next piece. That is its last two cells, since the cut may
    /// have fallen within <c>1 + 2i</c>.
    /// </summary>
    public (List<string> Cells, string Carried) SplitPiece(string piece)
    {
        string trimmed = piece.TrimEnd(' ');
        (List<string> cells, string rest) = Cells(trimmed);
        return (cells[..Math.Max(cells.Count - 2, 0)], rest + piece[trimmed.Length..]);
    }

    private (List<string> Cells, string LastTwo) Cells(string line)
    {
        bool byBlanks = this == Blanks, quoted = false;
        if (byBlanks)
            line = SpacedSign().Replace(line, "$1");
        var cells = new List<string>();
        (int last, int beforeLast) = (0, 0);
        for (int start = 0, index = 0, depth = 0; index <= line.Length; index++)
        {
            char letter = index < line.Length ? line[index] : Separator;
            quoted ^= letter == '"';
            depth = letter == '(' && !quoted ? depth + 1 : letter == ')' ? 0 : depth;
            bool separates = byBlanks ? char.IsWhiteSpace(letter) : letter == Separator;
            if (index < line.Length && (!separates || quoted || depth > 0))
                continue;
            string cell = Unquote(line.AsSpan(start, index - start));
            if (cell.Length > 0 || !byBlanks)
            {
                cells.Add(cell);
                (beforeLast, last) = (last, start);
            }

            start = index + 1;
        }

        return (cells, line[beforeLast..]);
    }

    private int Score(string[] lines) =>
        lines.Where(line => this == Blanks || line.Contains(Separator))
            .Where(line => Separator is ';' or '|' || !SemicolonBetweenNumbers().IsMatch(line))
            .Select(line => Split(line).Where(IsNumber).ToArray())
            .GroupBy(numbers => numbers.Length, numbers => numbers.Sum(cell => cell.Count(char.IsAsciiDigit)))
            .Select(rows => rows.Sum())
            .DefaultIfEmpty()
            .Max();

    [GeneratedRegex("""^"?sep=(.)"?\s*$""", RegexOptions.IgnoreCase)]
    private static partial Regex SeparatorLine();

    [GeneratedRegex("^#(N/A|NV|[A-Z/0]+[!?]|##+[,;\t])")]
    private static partial Regex SpreadsheetError();

    [GeneratedRegex("[0-9ij)];[-+(]?[0-9]")]
    private static partial Regex SemicolonBetweenNumbers();

    [GeneratedRegex("(?<! ) +([-+]) +")]
    private static partial Regex SpacedSign();
}
