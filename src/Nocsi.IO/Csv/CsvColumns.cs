namespace Nocsi.IO;

/// <summary>The part that each column of a table plays: a value, a part of a complex value, an index, or a label.</summary>
internal sealed class CsvColumns
{
    private readonly CsvStart start;
    private readonly CsvHeader header;
    private readonly CsvLabels labels;

    public CsvColumns(ArrayFile file, CsvStart start)
    {
        (this.start, header) = (start, new CsvHeader(start.Header));
        Width = Math.Max(start.Rows[0].Count, Math.Min(start.Rows.Max(cells => cells.Count), start.Header.Count));
        labels = new CsvLabels(start, header, Width);
        int[] all = [.. Enumerable.Range(0, Width)];
        IEnumerable<int> unlabelled = all.Where(column => !labels.IsLabel(column));
        int[] columns = [.. unlabelled.SkipWhile(labels.IsText).Reverse().SkipWhile(labels.IsText).Reverse()];
        if (columns.Length == 0)
            throw FileFormats.Unknown(file);

        Values = header.Arrange(columns, file);
        RefusePolar(file);
        Axes =
        [
            .. CsvLabels.AxisNames.SelectMany(name => all.Where(column => header.Name(column) == name && !labels.IsText(column)))
                .Except(columns).OrderBy(CountChanges).Select(column => (header.Name(column), column)),
        ];
        IEnumerable<int> others = all.Except(Values.SelectMany(value => value.Columns));
        Labels = [.. others.Where(column => labels.Cells(column).Any(cell => cell != ""))];
    }

    /// <summary>The number of columns, labels included. Of a wide table, only the first are counted and described here.</summary>
    public int Width { get; }

    /// <summary>The columns of each value of a row.</summary>
    public IReadOnlyList<CsvValue> Values { get; }

    public IReadOnlyList<int> Labels { get; }

    /// <summary>The columns that give a row's block, user, antenna or slot, the slowest first.</summary>
    public IReadOnlyList<(string Name, int Column)> Axes { get; }

    /// <summary>Whether each row is an instant: a column is a clock, or the header names the values after antennas.</summary>
    public bool RowsAreInstants =>
        Labels.Any(labels.IsClock) || Values.All(value => CsvNames.AntennaName().IsMatch(header.Name(value.Real)));

    /// <summary>
    /// Whether columns further on can be taken as they come: these are single values in order, and no name could pair them up.
    /// </summary>
    public bool RunOn =>
        Values.Index().All(value => value.Item == new CsvValue(Width - Values.Count + value.Index))
        && (start.Rows[0].Any(NumberText.IsComplex) || !Values.Any(value => header.Name(value.Real).Any(char.IsLetter)));

    public IEnumerable<string> Notes()
    {
        if (Labels.Count > 0)
            yield return $"These columns were taken as labels: {string.Join(", ", Labels.Take(20).Select(header.Describe))}.";
        if (start.Header.Count > Width)
            yield return $"The header names {start.Header.Count} columns, but only {Width} hold anything.";
    }

    private int CountChanges(int column) =>
        labels.Cells(column).Zip(labels.Cells(column).Skip(1)).Count(pair => pair.First != pair.Second);

    /// <summary>Degrees or radians, and decibels or not: a table seldom says enough to convert it.</summary>
    private void RefusePolar(ArrayFile file)
    {
        bool IsAngle(CsvValue value) => value.Imaginary is null && CsvNames.IsAngle(header.Name(value.Real))
            && !labels.Cells(value.Real).Any(NumberText.IsComplex);

        if (Values.Where(IsAngle).ToArray() is [var angle, ..])
        {
            throw new InvalidInputException(
                $"In {file.Subject}, column {header.Describe(angle.Real)} is an angle, so the values are in polar form " +
                "(magnitude and phase). Give their real and imaginary parts, in columns named re and im.");
        }
    }
}
