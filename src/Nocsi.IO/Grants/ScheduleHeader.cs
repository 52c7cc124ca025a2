namespace Nocsi.IO;

/// <summary>The row of a schedule that names its columns. Titles and comments may come before it.</summary>
/// <param name="Line">Its line.</param>
/// <param name="Separator">What lies between cells.</param>
/// <param name="Cells">The names as they are written.</param>
/// <param name="Keys">The key of each column, or null for one that is not known.</param>
internal sealed record ScheduleHeader(long Line, char Separator, string[] Cells, string?[] Keys)
{
    public const string Version = "version", Spacing = "subcarrier_spacing", GridFirstPrb = "grid_first_prb";

    private const int MaxLinesBefore = 1000;

    /// <summary>A title may have a key or two among its words.</summary>
    private const int LeastKeys = 3;

    /// <summary>Every column, in the order in which they are written.</summary>
    public static readonly string[] Columns = ["block", "slot", Spacing, GridFirstPrb, .. GrantKeys.Names, Version];

    private static readonly Dictionary<string, string> ByFoldedName = Columns.ToDictionary(Names.Fold);

    /// <summary>For each column that names a part of 5G that Nocsi lacks: what to say where a row asks for it.</summary>
    public string?[] Refusals => field ??= [.. Cells.Select(UnsupportedFeatures.Refusal)];

    /// <summary>Reads up to and with the header. Null where there is none.</summary>
    public static ScheduleHeader? Find(TextLines lines)
    {
        while (lines.Number < MaxLinesBefore && lines.Read() is { } line)
        {
            // NumPy writes the header as a comment, but a comment that only speaks of the keys has words between them.
            bool isComment = CsvDialect.IsComment(line);
            foreach (char separator in ",;\t|")
            {
                if (CsvRecords.SplitLine(line.TrimStart('#', '%'), separator) is not { } cells)
                    continue;
                var header = new ScheduleHeader(lines.Number, separator, [.. cells], [.. cells.Select(KeyOf)]);
                if (header.Keys.Count(key => key is not null) >= LeastKeys && (!isComment || header.FitsRow(lines.Peek())))
                    return header;
            }
        }

        return null;
    }

    /// <summary>Whether a row is this header again, as where files were joined.</summary>
    public bool IsRepeatedBy(List<string> cells) => cells.Count == Cells.Length && cells.SequenceEqual(Cells);

    /// <summary>Where the first column is the user's own, a whole row that begins with <c>#3</c> is a row.</summary>
    public bool IsComment(string line) =>
        CsvDialect.IsComment(line) && (Keys[0] is not null || line.Count(Separator) < Cells.Length - 1);

    /// <summary>A name may be written in any case, with spaces for underscores, and with a unit in brackets.</summary>
    private static string? KeyOf(string cell)
    {
        string name = cell.IndexOfAny(['(', '[']) is > 0 and var unit ? cell[..unit] : cell;
        return ByFoldedName.GetValueOrDefault(Names.Fold(string.Concat(name.Where(letter => !char.IsWhiteSpace(letter)))));
    }

    private bool FitsRow(string? line) =>
        line is not null && CsvRecords.SplitLine(line, Separator) is { } cells && cells.Count == Cells.Length
        && cells.All(cell => KeyOf(cell) is null);
}
