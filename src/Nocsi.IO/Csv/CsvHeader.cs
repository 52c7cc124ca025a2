using System.Globalization;

namespace Nocsi.IO;

/// <summary>Where a row holds one value: in one column, or as a real and an imaginary part in two.</summary>
internal readonly record struct CsvValue(int Real, int? Imaginary = null)
{
    public int[] Columns => Imaginary is { } second ? [Real, second] : [Real];
}

/// <summary>What the names of a table's columns say about its values.</summary>
internal sealed class CsvHeader(IReadOnlyList<string> cells)
{
    /// <summary>A column's folded name; empty if it has none.</summary>
    public string Name(int column) => CsvNames.Fold(cells.ElementAtOrDefault(column) ?? "");

    public string Describe(int column) =>
        Name(column).Length > 0 ? $"{column + 1} ({InputFile.Printable(cells[column])})" : $"{column + 1}";

    /// <summary>
    /// The values that some columns hold. Columns whose names differ as <c>re</c> does from <c>im</c> pair up wherever they
    /// stand, and names that differ only by a number, such as <c>t10</c> and <c>t2</c>, are put in its order.
    /// </summary>
    public CsvValue[] Arrange(int[] columns, ArrayFile file)
    {
        CsvValue[] values =
            ComplexParts.Names.Select(names => Pair(columns, names.Real, names.Imaginary)).MaxBy(pairs => pairs.Length) ?? [];
        if (values.Length > 0)
            CheckNoneIsAlone(columns, values, file);
        else
            values = [.. columns.Select(column => new CsvValue(column))];

        string[] stems = [.. values.Select(value => string.Concat(Name(value.Real).Where(char.IsLetter))).Distinct()];
        bool numbered = stems is [{ Length: > 0 }] && values.All(value => Number(value.Real) is not null);
        return numbered ? [.. values.OrderBy(value => Number(value.Real))] : values;
    }

    /// <summary>The one whole number in a column's name, if there is just one.</summary>
    private int? Number(int column)
    {
        ReadOnlySpan<char> name = cells[column];
        int first = name.IndexOfAnyInRange('0', '9');
        ReadOnlySpan<char> digits = first < 0 ? [] : name[first..(name.LastIndexOfAnyInRange('0', '9') + 1)];
        bool signed = first > 0 && name[first - 1] == '-';
        return !signed && int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;
    }

    private CsvValue[] Pair(int[] columns, string real, string imaginary)
    {
        var unused = columns.GroupBy(Name).ToDictionary(group => group.Key, group => new Queue<int>(group));
        var pairs = new List<CsvValue>();
        foreach (int column in columns)
        {
            string name = Name(column);
            Queue<int>? partners = Enumerable.Range(0, name.Length)
                .Where(at => name.AsSpan(at).StartsWith(real, StringComparison.Ordinal))
                .Select(at => unused.GetValueOrDefault(name[..at] + imaginary + name[(at + real.Length)..]))
                .FirstOrDefault(queue => queue is { Count: > 0 });
            if (partners is not null)
                pairs.Add(new CsvValue(column, partners.Dequeue()));
        }

        return [.. pairs];
    }

    /// <summary>
    /// A column such as <c>frequency</c> may stand beside the pairs, but a numbered one is a value gone astray.
    /// </summary>
    private void CheckNoneIsAlone(int[] columns, CsvValue[] pairs, ArrayFile file)
    {
        int[] paired = [.. pairs.SelectMany(pair => pair.Columns).Order()];
        bool IsAstray(int column) => (column > paired[0] && column < paired[^1]) || Name(column).Any(char.IsAsciiDigit);

        if (columns.Except(paired).Where(IsAstray).ToArray() is [var alone, ..])
        {
            throw new InvalidInputException(
                $"In {file.Subject}, column {Describe(alone)} has no partner among the real and imaginary columns. " +
                "Name the two alike, as in x3_re and x3_im, or remove it.");
        }
    }
}
