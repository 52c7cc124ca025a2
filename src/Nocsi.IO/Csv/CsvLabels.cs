using System.Globalization;
using System.Numerics;
using static Nocsi.IO.CsvNames;

namespace Nocsi.IO;

/// <summary>
/// Tells the columns of a table that label its rows, such as names, counters and clocks, from those with values.
/// </summary>
internal sealed class CsvLabels(CsvStart start, CsvHeader header, int width)
{
    public static readonly string[] AxisNames = [AxisOrder.Block, "user", AxisOrder.Antenna, AxisOrder.Slot];

    /// <summary>Random values rise through this many rows, by chance, once in 40,000 columns.</summary>
    private const int RowsOfAClock = 8;

    private static readonly string[] DateFormats = ["yyyy-M-d", "M/d/yyyy", "d/M/yyyy", "d.M.yyyy"];

    private readonly bool hasComplex = start.Rows.Any(cells => cells.Any(NumberText.IsComplex));
    private bool? complexAreNumbered;

    private bool ComplexAreNumbered => complexAreNumbered ??= Enumerable.Range(0, width)
        .All(column => header.Name(column).Any(char.IsAsciiDigit) || !Cells(column).Any(NumberText.IsComplex));

    public IEnumerable<string> Cells(int column) => start.Rows.Select(cells => cells.ElementAtOrDefault(column) ?? "");

    public bool IsText(int column)
    {
        // In a lone row with no header, text is more likely a slip than a label.
        bool isLoneRow = start.Rows.Length == 1 && start.Header.Count == 0;
        return Cells(column).Where(cell => cell != "")
            .All(cell => !isLoneRow && !LooksNumeric(cell) && !NumberText.TryParse(cell, out _, out _));
    }

    /// <summary>Whether a column is no value, although it may hold numbers.</summary>
    public bool IsLabel(int column)
    {
        string name = header.Name(column);
        if (width == 1)
            return false;
        if (TotalName().IsMatch(name))
            return true;
        bool isNamed = AxisNames.Contains(name) || LabelName().IsMatch(name) || ClockName().IsMatch(name)
            || (hasComplex && (IsPolar(name) || StandsOut(column)));
        return isNamed ? !Cells(column).Any(NumberText.IsComplex) : CountsRows(column) || Rises(column);
    }

    /// <summary>Whether a label tells the time, so that the rows are instants.</summary>
    public bool IsClock(int column) =>
        width > 1 && !IsText(column)
        && (ClockName().IsMatch(header.Name(column)) || (header.Name(column) == "" && !CountsRows(column) && Rises(column)));

    /// <summary>A number in an unknown spelling, such as <c>0.83-</c>, must be refused and not left out as a label.</summary>
    private static bool LooksNumeric(string cell) =>
        cell.Any(char.IsDigit) && !cell.Contains(':') && cell.Where(char.IsLetter).All("eEijIJ".Contains)
        && !DateTime.TryParseExact(cell, DateFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out _);

    /// <summary>A name with no number, such as <c>gain</c>, where the complex columns are numbered.</summary>
    private bool StandsOut(int column) =>
        header.Name(column) is [_, ..] name && !name.Any(char.IsAsciiDigit) && ComplexAreNumbered;

    /// <summary>A first column that counts the rows, under no name or beside complex values.</summary>
    private bool CountsRows(int column)
    {
        bool CountsFrom(int first) => Cells(0).Index().All(cell => cell.Item == $"{first + cell.Index}");

        return column == 0 && (CountsFrom(0) || CountsFrom(1))
            && (start.Header is ["", ..] || (start.Rows.Length > 2 && Cells(1).All(NumberText.IsComplex)));
    }

    /// <summary>
    /// A real column at an edge that rises from row to row, beside complex values or beside an even number of real columns.
    /// </summary>
    private bool Rises(int column)
    {
        bool isAtEdge = column == 0 || (column == width - 1 && !start.IsWide);
        if (!isAtEdge || start.Rows.Length < RowsOfAClock || (!hasComplex && width % 2 == 0))
            return false;
        double previous = double.NegativeInfinity;
        foreach (string cell in Cells(column))
        {
            if (!NumberText.TryParse(cell, out Complex value, out bool isComplex) || isComplex || !(value.Real > previous))
                return false;
            previous = value.Real;
        }

        return true;
    }
}
