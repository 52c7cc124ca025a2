namespace Nocsi.IO;

/// <summary>The part that each column of a table plays: a value, a part of a complex value, an index, or a label.</summary>
internal sealed class CsvColumns
{
    private static readonly string[] AxisNames = [AxisOrder.Block, "user", AxisOrder.Antenna, AxisOrder.Slot];
    private static readonly string[] LabelNames = ["index", "row", "id", "time", "timestamp", "sample", "point", "label", "bits"];

    private readonly CsvStart start;

    public CsvColumns(ArrayFile file, CsvStart start)
    {
        this.start = start;
        Width = Math.Max(start.Rows[0].Count, start.Header.Count > 0 ? start.Rows.Max(cells => Math.Min(cells.Count, start.Header.Count)) : 0);
        int first = Enumerable.Range(0, Width).TakeWhile(column => IsText(column) || IsIndex(column)).Count();
        int[] columns = [.. Enumerable.Range(first, Width - first).Reverse().SkipWhile(IsText).Reverse()];
        if (columns.Length == 0)
            throw FileFormats.Unknown(file);

        Values = Pair(file, columns) ?? [.. columns.Select(column => (column, (int?)null))];
        Axes = [.. Enumerable.Range(0, first).Where(column => AxisNames.Contains(Name(column)) && !IsText(column)).Select(column => (Name(column), column))];
        IEnumerable<int> used = Values.SelectMany(value => (int[])[value.Real, value.Imaginary ?? value.Real]);
        int[] labels = [.. Enumerable.Range(0, Width).Except(used).Where(column => Cells(column).Any(cell => cell.Length > 0))];
        if (labels.Length > 0)
            file.Note($"These columns were taken as labels, not values: {string.Join(", ", labels.Take(20).Select(Describe))}.");
    }

    /// <summary>The number of columns, labels included.</summary>
    public int Width { get; }

    /// <summary>The columns of each value of a row.</summary>
    public IReadOnlyList<(int Real, int? Imaginary)> Values { get; }

    /// <summary>The columns that give a row's block, user, antenna or slot.</summary>
    public IReadOnlyList<(string Name, int Column)> Axes { get; }

    /// <summary>Whether the header says that each value of a row belongs to another antenna.</summary>
    public bool ValuesAreAntennas => Values.All(value => Name(value.Real).Contains("ant", StringComparison.Ordinal));

    private string Name(int column) =>
        string.Concat((start.Header.ElementAtOrDefault(column) ?? "").Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private string Describe(int column) =>
        Name(column).Length > 0 ? $"{column + 1} ({InputFile.Printable(start.Header[column])})" : $"{column + 1}";

    private IEnumerable<string> Cells(int column) => start.Rows.Select(cells => cells.ElementAtOrDefault(column) ?? "");

    /// <summary>In a table of one row, text is more likely a slip than a label.</summary>
    private bool IsText(int column) =>
        Cells(column).All(cell => !NumberText.TryParse(cell, out _, out _) && !LooksNumeric(cell) && (start.Rows.Count > 1 || cell.Length == 0 || start.Header.Count > 0));

    /// <summary>A number in a spelling that is not known, such as <c>1.234,5</c>, must be refused and not left out as a label.</summary>
    private static bool LooksNumeric(string cell) =>
        cell.Any(char.IsAsciiDigit) && !cell.Contains(':') && cell.Count(char.IsLetter) <= cell.Count("eEijIJ".Contains)
        && !DateTime.TryParseExact(cell, ["yyyy-M-d", "M/d/yyyy", "d/M/yyyy", "d.M.yyyy"], null, default, out _);

    private bool IsIndex(int column)
    {
        if (column == Width - 1)
            return false;
        string name = Name(column);
        if (AxisNames.Contains(name) || LabelNames.Contains(name) || name.StartsWith("unnamed", StringComparison.Ordinal))
            return true;

        // An unnamed first column that counts the rows.
        bool counts = column == 0 && Enumerable.Range(0, 2).Any(from => Cells(0).Index().All(cell => cell.Item == $"{from + cell.Index}"));
        bool othersAreComplex = Cells(1).All(cell => NumberText.TryParse(cell, out _, out bool isComplex) && isComplex);
        return counts && ((start.Header.Count > 0 && name.Length == 0) || (start.Rows.Count > 2 && othersAreComplex));
    }

    /// <summary>Pairs columns whose names differ as <c>re</c> does from <c>im</c>, wherever they stand. Null if none do.</summary>
    private (int, int?)[]? Pair(ArrayFile file, int[] columns)
    {
        (int Real, int? Imaginary)[]? pairs = ComplexParts.Names.Select(names => Pair(columns, names.Real, names.Imaginary))
            .Where(found => found.Length > 0).MaxBy(found => found.Length);
        if (pairs is null)
            return null;
        int[] paired = [.. pairs.SelectMany(pair => (int[])[pair.Real, pair.Imaginary ?? pair.Real])];
        (int low, int high) = (paired.Min(), paired.Max());
        foreach (int column in columns.Except(paired).Where(column => (column > low && column < high) || Name(column).Any(char.IsAsciiDigit)))
        {
            throw new InvalidInputException(
                $"In {file.Subject}, column {Describe(column)} has no partner among the real and imaginary columns. " +
                "Name the two alike, as in x3_re and x3_im, or remove it.");
        }

        return pairs;
    }

    private (int Real, int? Imaginary)[] Pair(int[] columns, string real, string imaginary)
    {
        Dictionary<string, Queue<int>> unused = columns.GroupBy(Name).ToDictionary(group => group.Key, group => new Queue<int>(group));
        var pairs = new List<(int, int?)>();
        foreach (int column in columns)
        {
            string name = Name(column);
            Queue<int>? partners = Enumerable.Range(0, Math.Min(name.Length, 100))
                .Where(at => name.AsSpan(at).StartsWith(real, StringComparison.Ordinal))
                .Select(at => unused.GetValueOrDefault(name[..at] + imaginary + name[(at + real.Length)..]))
                .FirstOrDefault(queue => queue is { Count: > 0 });
            if (partners is not null)
                pairs.Add((column, partners.Dequeue()));
        }

        return [.. pairs];
    }
}
