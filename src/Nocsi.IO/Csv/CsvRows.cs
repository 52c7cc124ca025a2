namespace Nocsi.IO;

/// <summary>
/// The rows of values of a table. Comments, empty rows, repeats of the header and closing totals are passed over.
/// </summary>
internal sealed class CsvRows(ArrayFile file, CsvStart start, CsvColumns columns, TextLines lines)
{
    // The columns in which every row so far has had a label.
    private readonly List<int> labelled = [.. columns.Labels];
    private readonly List<string> totals = [];
    private string carried = "";
    private long firstGap, rows;
    private bool gapIsNoted;

    /// <summary>The cells of the next row, or of its first piece. Null at the end.</summary>
    public List<string>? Next()
    {
        while (lines.Read() is { } line)
        {
            if (lines.Number <= start.FirstRow || CsvDialect.IsComment(line))
                continue;
            List<string> cells = Split(line);
            if (cells.Count == 0 || RepeatsHeader(cells))
                firstGap = firstGap > 0 ? firstGap : lines.Number;
            else if (TotalLabel(cells) is { } label)
                totals.Add($"line {lines.Number} ({InputFile.Printable(label)})");
            else
                return Accept(cells);
        }

        if (totals.Count > 0)
            file.Note($"These rows sum up the table, and were left out: {ArrayChoice.List(totals)}.");
        return rows > 0 ? null : throw FileFormats.Unknown(file);
    }

    /// <summary>The cells of the row's next piece. Null at its end.</summary>
    public List<string>? More() => lines.IsCut ? Split(carried + lines.ReadMore()) : null;

    private List<string> Split(string text)
    {
        if (!lines.IsCut)
            return start.Dialect.Split(text);
        (List<string> cells, carried) = start.Dialect.SplitPiece(text);
        return carried.Length < TextLines.PieceLength && cells.Count > 0
            ? cells
            : throw lines.Error("a cell does not end. Look for an open quote or bracket, or a change of separator.");
    }

    private bool RepeatsHeader(List<string> cells) =>
        start.Header.Count > 0 && cells.Take(start.IsWide ? start.Header.Count : cells.Count).SequenceEqual(start.Header)
        && !start.Header.All(CsvDialect.IsNumber);

    private string? TotalLabel(List<string> cells) =>
        columns.Labels.Prepend(0).Select(cells.ElementAtOrDefault).FirstOrDefault(
            cell => cell is [var first, ..] && char.IsLetter(first) && CsvNames.TotalName().IsMatch(CsvNames.Fold(cell)));

    private List<string> Accept(List<string> cells)
    {
        if (totals.Count > 0)
            throw lines.Error($"values follow what looks like a total, on {totals[^1]}. Remove that row, or rename it.");
        if (firstGap > 0 && !gapIsNoted)
            file.Note($"Empty rows, from line {firstGap} on, were passed over. They do not separate blocks.");
        gapIsNoted = firstGap > 0;

        // Notes at the right may come and go, but a row with no label at the left may well be a total.
        if (rows++ == 0)
            labelled.RemoveAll(column => column > columns.Values[0].Real);
        bool lacksLabel = labelled.Count > 0 && labelled.TrueForAll(column => cells.ElementAtOrDefault(column) == "");
        if (rows > 2 && lacksLabel && !start.IsWide && IsLastRow())
            throw lines.Error("the last row has no label, unlike the others, so it could be a total. Remove it, or label it.");
        labelled.RemoveAll(column => cells.ElementAtOrDefault(column) == "");
        return cells;
    }

    private bool IsLastRow() => lines.Peek() is not { } next || start.Dialect.Split(next).Count == 0;
}
