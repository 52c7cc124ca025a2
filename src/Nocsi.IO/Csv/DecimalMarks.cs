using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>
/// Watches the points and commas in a table's numbers, since either may group thousands instead of marking decimals.
/// </summary>
internal sealed partial class DecimalMarks(ArrayFile file, CsvDialect dialect, TextLines lines)
{
    private const string Fix = "Save the numbers with one decimal mark and no thousands separators.";

    private (char Mark, string Cell, long Line)? first;
    private bool allCouldGroup = true;
    private bool sawLongInteger;

    public void Add(string cell)
    {
        int at = NumberText.IsPair(cell) ? cell.IndexOf('.') : cell.AsSpan().LastIndexOfAny('.', ',');
        if (at < 0)
        {
            sawLongInteger |=
                cell.AsSpan().TrimStart('-') is [_, _, ..] and var digits && !digits.ContainsAnyExceptInRange('0', '9');
            return;
        }

        first ??= (cell[at], cell, lines.Number);
        if (cell[at] != first.Value.Mark)
            throw lines.Error($"'{cell}' has another decimal mark than '{first.Value.Cell}' on line {first.Value.Line}. {Fix}");
        allCouldGroup = allCouldGroup && Grouped().IsMatch(cell);
    }

    /// <summary>Among integers, <c>1,234</c> is more likely a thousand and more than a fraction.</summary>
    public void Finish()
    {
        if (first is var (mark, cell, line) && allCouldGroup && sawLongInteger && (mark == ',' || dialect.Separator == ';'))
        {
            throw new InvalidInputException(
                $"{file.Subject}, line {line}: '{cell}' could be a fraction or a number of thousands. {Fix}");
        }
    }

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Grouped();
}
