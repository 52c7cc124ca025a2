using System.Globalization;

namespace Nocsi.IO;

/// <summary>
/// Folds the rows of a table into several axes, where two or more index columns such as block and antenna call for it.
/// </summary>
internal sealed class CsvGrid(ArrayFile file, CsvColumns columns, TextLines lines)
{
    private readonly (long Low, long High)[] ranges = [.. columns.Axes.Select(_ => (long.MaxValue, long.MinValue))];
    private long[] previous = [];
    private long rows;

    private bool IsFolded => columns.Axes.Count > 1;

    private string[] AxisNames => [.. columns.Axes.Select(axis => axis.Name)];

    public void AddRow(List<string> cells)
    {
        rows++;
        if (!IsFolded)
            return;
        long[] index = [.. columns.Axes.Select(axis => ParseIndex(cells.ElementAtOrDefault(axis.Column) ?? "", axis.Name))];
        if (index.AsSpan().SequenceCompareTo(previous) <= 0)
            throw lines.Error($"this row is out of order or repeated. Sort the rows by {string.Join(", then ", AxisNames)}.");
        for (int axis = 0; axis < index.Length; axis++)
            ranges[axis] = (Math.Min(ranges[axis].Low, index[axis]), Math.Max(ranges[axis].High, index[axis]));
        previous = index;
    }

    /// <param name="values">The values in a row.</param>
    public long[] Shape(long values)
    {
        if (!IsFolded)
            return [rows, values];
        long[] lengths = [.. ranges.Select(range => range.High - range.Low + 1)];
        if (lengths.Aggregate(1.0, (product, length) => product * length) != rows)
        {
            throw new InvalidInputException(
                $"{file.Subject} has {rows} rows, but its index columns span {string.Join(" x ", lengths)}. " +
                "Add the missing rows.");
        }

        return values > 1 ? [.. lengths, values] : lengths;
    }

    /// <summary>The axis order of samples, where the header settles it.</summary>
    public AxisOrder? StatedOrder()
    {
        string[] names = AxisNames;
        bool rowsAreSlots = names is [AxisOrder.Slot] || (names is [] && columns.RowsAreInstants);
        if (!IsFolded)
            return rowsAreSlots ? new AxisOrder(AxisOrder.Slot, AxisOrder.Antenna) : null;
        if (columns.Values.Count > 1)
            names = [.. names, names.Contains(AxisOrder.Slot) ? AxisOrder.Antenna : AxisOrder.Slot];
        return names.Contains("user") || names.Distinct().Count() < names.Length ? null : new AxisOrder(names);
    }

    private long ParseIndex(string cell, string name) =>
        double.TryParse(cell.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double index)
        && double.IsInteger(index) && Math.Abs(index) < 1e15
            ? (long)index
            : throw lines.Error($"the {name} '{InputFile.Printable(cell)}' is not a whole number. Correct it.");
}
