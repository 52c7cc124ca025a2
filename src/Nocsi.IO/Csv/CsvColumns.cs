using System.Globalization;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>The part that each column of a table plays: a value, a part of a complex value, an index, or a label.</summary>
internal sealed partial class CsvColumns
{
    private static readonly string[] AxisNames = [AxisOrder.Block, "user", AxisOrder.Antenna, AxisOrder.Slot];
    private static readonly string[] LabelNames = ["index", "row", "id", "time", "timestamp", "sample", "point", "label", "bits"];
    private static readonly string[] DateFormats = ["yyyy-M-d", "M/d/yyyy", "d/M/yyyy", "d.M.yyyy"];

    private readonly CsvStart start;
    private readonly CsvHeader header;

    public CsvColumns(ArrayFile file, CsvStart start)
    {
        (this.start, header) = (start, new CsvHeader(start.Header));
        Width = Math.Max(start.Rows[0].Count, Math.Min(start.Rows.Max(cells => cells.Count), start.Header.Count));
        int[] all = [.. Enumerable.Range(0, Width)];
        int[] columns = [.. all.Where(column => !IsIndex(column)).SkipWhile(IsText).Reverse().SkipWhile(IsText).Reverse()];
        if (columns.Length == 0)
            throw FileFormats.Unknown(file);

        Values = header.Arrange(columns, file);
        Axes =
        [
            .. AxisNames.SelectMany(name => all.Where(column => header.Name(column) == name && !IsText(column)))
                .Except(columns).OrderBy(CountChanges).Select(column => (header.Name(column), column)),
        ];
        int[] labels =
            [.. all.Except(Values.SelectMany(value => value.Columns)).Where(column => Cells(column).Any(cell => cell != ""))];
        if (labels.Length > 0)
            file.Note($"These columns were taken as labels: {string.Join(", ", labels.Take(20).Select(header.Describe))}.");
        if (start.Header.Count > Width)
            file.Note($"The header names {start.Header.Count} columns, but only {Width} hold anything.");
    }

    /// <summary>The number of columns, labels included.</summary>
    public int Width { get; }

    /// <summary>The columns of each value of a row.</summary>
    public IReadOnlyList<CsvValue> Values { get; }

    /// <summary>The columns that give a row's block, user, antenna or slot, the slowest first.</summary>
    public IReadOnlyList<(string Name, int Column)> Axes { get; }

    /// <summary>Whether the header says that each value of a row belongs to another antenna.</summary>
    public bool ValuesAreAntennas => Values.All(value => AntennaName().IsMatch(header.Name(value.Real)));

    /// <summary>A number in an unknown spelling, such as <c>0.83-</c>, must be refused and not left out as a label.</summary>
    private static bool LooksNumeric(string cell) =>
        cell.Any(char.IsDigit) && !cell.Contains(':') && cell.Where(char.IsLetter).All("eEijIJ".Contains)
        && !DateTime.TryParseExact(cell, DateFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out _);

    private IEnumerable<string> Cells(int column) => start.Rows.Select(cells => cells.ElementAtOrDefault(column) ?? "");

    private int CountChanges(int column) => Cells(column).Zip(Cells(column).Skip(1)).Count(pair => pair.First != pair.Second);

    private bool IsText(int column)
    {
        // In a lone row with no header, text is more likely a slip than a label.
        bool isLoneRow = start.Rows.Length == 1 && start.Header.Count == 0;
        return Cells(column).Where(cell => cell != "")
            .All(cell => !isLoneRow && !LooksNumeric(cell) && !NumberText.TryParse(cell, out _, out _));
    }

    private bool IsIndex(int column)
    {
        string name = header.Name(column);
        if (Width == 1)
            return false;
        if (AxisNames.Contains(name) || LabelNames.Contains(name) || name.StartsWith("unnamed", StringComparison.Ordinal))
            return !Cells(column).Any(NumberText.IsComplex);

        // A first column that counts the rows, under no name or beside complex values.
        bool CountsFrom(int first) => Cells(0).Index().All(cell => cell.Item == $"{first + cell.Index}");
        return column == 0 && (CountsFrom(0) || CountsFrom(1))
            && (start.Header is ["", ..] || (start.Rows.Length > 2 && Cells(1).All(NumberText.IsComplex)));
    }

    [GeneratedRegex("^(re|real|r|i|rx)?ant")]
    private static partial Regex AntennaName();
}
