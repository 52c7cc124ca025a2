using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>Tells where a table's title and header end, and its values begin.</summary>
internal static partial class CsvFirstRow
{
    /// <summary>A row with a few bad cells is still a row of values, to be refused later and not dropped as a title.</summary>
    public static int? Find(List<string>[] rows)
    {
        int[] numbers = [.. rows.Select(cells => cells.Count(CsvDialect.IsNumber))];
        int usual = numbers.Where(count => count > 0).CountBy(count => count)
            .OrderBy(group => (group.Value, group.Key)).LastOrDefault().Key;
        for (int row = 0; row < rows.Length; row++)
        {
            bool isValues = 2 * numbers[row] > usual || CsvDialect.IsNumber(rows[row][0]);
            if (isValues && !NumbersColumns(rows, row))
                return WithFlawedRows(rows, row);
        }

        return null;
    }

    private static int WithFlawedRows(List<string>[] rows, int first)
    {
        int[] numeric = [.. Enumerable.Range(0, rows[first].Count).Where(column => CsvDialect.IsNumber(rows[first][column]))];
        int width = rows[first].Count;
        while (first > 0 && rows[first - 1].Count <= width && !NumbersColumns(rows, first - 1)
               && IsFlawed(rows[first - 1], numeric, isUnderHeader: first > 1 && IsHeader(rows[first - 2], width)))
        {
            first--;
        }

        return first;
    }

    private static bool IsHeader(List<string> cells, int width) => cells.Count == width && !cells.Any(CsvDialect.IsNumber);

    /// <summary>Whether a row's cells in the numeric columns are values with gaps, and not words.</summary>
    private static bool IsFlawed(List<string> row, int[] numeric, bool isUnderHeader)
    {
        string[] cells = [.. numeric.Select(column => row.ElementAtOrDefault(column) ?? "")];
        bool IsValue(string cell) => CsvDialect.IsNumber(cell) || NoValue().IsMatch(cell);

        // A dash alone may also stand in a row of units, so it takes another cell to tell.
        return cells.Any(IsValue)
            && (cells.All(cell => IsValue(cell) || Garbled().IsMatch(cell))
                || (isUnderHeader && row.Count > numeric[^1] && cells.Any(CsvDialect.IsNumber)));
    }

    /// <summary>
    /// Whether a row is a header that numbers the columns, as pandas writes by default, above rows in another style.
    /// </summary>
    private static bool NumbersColumns(List<string>[] rows, int row)
    {
        (List<string> cells, List<string>? next) = (rows[row], rows.ElementAtOrDefault(row + 1));
        if (next is null || cells.Any(NoValue().IsMatch) || (row > 0 && cells.Count > 1 && IsHeader(rows[row - 1], cells.Count)))
            return false;
        string[] numbers = [.. cells.SkipWhile(cell => !CsvDialect.IsNumber(cell))];
        bool CountsFrom(int first) => numbers.Index().All(cell => cell.Item == $"{first + cell.Index}");

        bool pandasStyle = cells[0] == "" || next.Any(cell => cell is ['(', .., 'j', ')'] or [.., '.', '0'] or "0j");
        bool nextIsComplex = next.Any(NumberText.IsComplex);
        return numbers.Length switch
        {
            0 => false,
            1 => CountsFrom(0) && pandasStyle,
            2 => CountsFrom(0) && (pandasStyle || nextIsComplex),
            _ => (CountsFrom(0) && (pandasStyle || next.Any(cell => cell.Contains('.'))))
                 || ((CountsFrom(0) || CountsFrom(1)) && nextIsComplex),
        };
    }

    [GeneratedRegex(
        @"^(n[/.]?a\.?|<na>|null|none|nil|missing|unknown|tbd|todo|err(or)?|\?+|#[a-z/0]+[!?]?)$", RegexOptions.IgnoreCase)]
    private static partial Regex NoValue();

    /// <summary>Nothing, dashes, or what starts as a number with decimals.</summary>
    [GeneratedRegex(@"^([-\u2013\u2014]*$|\(?[-+]?[0-9]+[.,][0-9])")]
    private static partial Regex Garbled();
}
