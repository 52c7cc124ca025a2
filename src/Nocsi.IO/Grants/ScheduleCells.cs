using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>Turns the cells of a schedule into the values that a grant file would have for their keys.</summary>
/// <param name="separator">What lies between cells.</param>
/// <param name="padding">The decimal mark, if the row's whole numbers are written with decimals, as in <c>6.000</c>.</param>
internal readonly partial struct ScheduleCells(char separator, char? padding)
{
    /// <summary>Whether a cell is empty, also as R, pandas and databases write that.</summary>
    public static bool IsEmpty(string cell) => cell is "" or "NA" or "NaN" or "nan" or "None" or "null" or "NULL" or "<NA>";

    /// <summary>A switch, also in the languages of spreadsheets.</summary>
    public static bool? Flag(string cell) => cell.ToLowerInvariant() switch
    {
        "true" or "yes" or "y" or "on" or "enabled" => true,
        "false" or "no" or "n" or "off" or "disabled" => false,
        "wahr" or "vrai" or "verdadero" or "verdadeiro" or "vero" or "waar" => true,
        "falsch" or "faux" or "falso" or "onwaar" => false,
        _ => Real(cell) switch { 1 => true, 0 => false, _ => null },
    };

    /// <summary>The value, or null and what to give instead.</summary>
    public (object? Value, string Fix) Read(string key, string cell) => key switch
    {
        "modulation" => (cell, ""),
        "new_data" or "transform_precoding" or "pi2_bpsk" => (Flag(cell), "Give true or false."),
        "dmrs_symbols" or "dmrs_ports" => (List(cell), "Give whole numbers with spaces between them, in a cell of text."),
        "code_rate" or "beta_ack" or "beta_csi1" or "beta_csi2" or "alpha" => (Fraction(cell), "Give a number."),
        _ => (Whole(cell), "Give a whole number, with no decimals and no thousands separators."),
    };

    private static double? Real(ReadOnlySpan<char> text) =>
        NumberText.TryParse(text, out Complex value, out bool isComplex) && !isComplex && double.IsFinite(value.Real)
            ? value.Real
            : null;

    private static double? Fraction(string cell) =>
        cell is [.., '%'] ? Real(cell.AsSpan(..^1)) / 100
        : cell.IndexOf('/') is > 0 and var bar && Real(cell.AsSpan(bar + 1)) is 1024 ? Real(cell.AsSpan(..bar)) / 1024
        : Real(cell);

    private List<object>? List(string cell)
    {
        // Spreadsheets and pandas take a list of one for a number, and may give it decimals.
        if ((!cell.Contains(',') || padding == ',') && Real(cell) is { } only && double.IsInteger(only))
            return [only];
        string[] entries = ListSeparator().Split(cell.Trim('[', ']', '{', '}', '(', ')').Trim().TrimEnd(','));
        List<object> values = [.. entries.Select(entry => Real(entry)).OfType<double>().Where(double.IsInteger).Cast<object>()];
        return values.Count == entries.Length ? values : null;
    }

    private long? Whole(string cell)
    {
        if (long.TryParse(cell, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long plain))
            return plain;
        if (cell is ['0', 'x' or 'X', ..])
            return uint.TryParse(cell.AsSpan(2), NumberStyles.HexNumber, CultureInfo.InvariantCulture, out uint hex) ? hex : null;

        // In 17,921 the mark can only group thousands. 1,000 may as well be 1, unless the row shows which.
        if (Thousands().Match(cell) is { Success: true } grouped && grouped.Groups[1].Value is [var mark]
            && mark != padding && !(mark == '.' && separator == ','))
        {
            string[] groups = cell.Split(mark);
            return groups is [_, "000"] && mark != ' ' ? null : Whole(string.Concat(groups));
        }

        return Real(cell) is { } number && double.IsInteger(number) && Math.Abs(number) < 1e15 ? (long)number : null;
    }

    [GeneratedRegex(@"^[1-9][0-9]{0,2}(?:([., ])[0-9]{3}){1,4}$")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"\s*[,;]\s*|\s+")]
    private static partial Regex ListSeparator();
}
