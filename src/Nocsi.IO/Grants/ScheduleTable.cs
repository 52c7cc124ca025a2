using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>A schedule's CSV file. Its rows are read anew for each use, so its length costs no memory.</summary>
internal sealed class ScheduleTable
{
    public const int Version = 1;

    private static readonly string[] FileKeys = [ScheduleHeader.Version, ScheduleHeader.Spacing, ScheduleHeader.GridFirstPrb];
    private static readonly string[] RequiredKeys = ["block", "slot"];

    private readonly ByteSource bytes;
    private readonly string path;
    private readonly ScheduleHeader header;

    // For each oddity that rows have: the line of the first, and their number.
    private readonly OrderedDictionary<string, (long Line, long Count)> oddities = [];

    private ScheduleTable(ByteSource bytes, string path)
    {
        this.bytes = bytes;
        this.path = path;
        using var lines = new TextLines(bytes, path);
        header = ScheduleHeader.Find(lines) ?? throw new InvalidInputException(
            $"{InputFile.Quote(path)} has no row that names a schedule's columns. Begin it with one such as " +
            "block,slot,subcarrier_spacing,rnti,data_scrambling_id,dmrs_scrambling_id,dmrs_symbols,prbs,mcs.");
        if (header.Keys.OfType<string>().CountBy(key => key).FirstOrDefault(key => key.Value > 1).Key is { } twice)
            throw Error(header.Line, $"two columns are named '{twice}'. Remove or rename one.");
        if (RequiredKeys.FirstOrDefault(key => !header.Keys.Contains(key)) is { } absent)
            throw Error(header.Line, $"the column '{absent}' is missing. Add it.");
    }

    /// <summary>The schedule, which reads from the bytes for as long as it is used.</summary>
    /// <param name="bytes">The file.</param>
    /// <param name="path">Its name in messages.</param>
    /// <param name="spacing">The subcarrier spacing in kHz, where the file does not hold it.</param>
    /// <param name="note">Is told what was passed over.</param>
    public static PuschSchedule Read(ByteSource bytes, string path, int? spacing, Action<string> note)
    {
        var table = new ScheduleTable(bytes, path);
        TomlSection file = table.ReadFileKeys();
        foreach (string sentence in table.Notes())
            note(sentence);

        Exception Error(long row, GrantFault fault) =>
            (row < 0 ? file : table.Rows().Where((_, index) => index == row).First()).Error(fault.Key, fault.Problem);

        int gridFirstPrb = file.Int(ScheduleHeader.GridFirstPrb) ?? 0;
        return new PuschSchedule(GrantFile.Spacing(file, spacing), table.Rows().Select(Transmission), gridFirstPrb, Error);
    }

    private static PuschTransmission Transmission(TomlSection row) =>
        new(row.Long("block") ?? throw row.Missing("block"), row.Int("slot") ?? throw row.Missing("slot"), GrantKeys.Read(row));

    private static bool IsOff(string cell) =>
        ScheduleCells.IsEmpty(cell) || ScheduleCells.Flag(cell) == false || UnsupportedFeatures.IsOff(cell);

    /// <summary>The keys that hold for the whole file. One row may give them, or all may, if they agree.</summary>
    private TomlSection ReadFileKeys()
    {
        var file = new TomlSection(path, line: 0);
        bool hasRows = false;
        foreach (TomlSection row in Rows(isFirstPass: true))
        {
            hasRows = true;
            GrantFile.CheckVersion(row, "schedules", Version);
            foreach (string key in FileKeys)
            {
                if (row.Int(key) is not { } value)
                    continue;
                if (file.Int(key) is not { } earlier)
                    file.Set(key, (long)value, row.Line);
                else if (value != earlier)
                    throw row.Error(key, $"is {value}, but {earlier} in an earlier row. It holds for the whole file.");
            }
        }

        return hasRows ? file : throw Error(header.Line, "no row follows the header. Add one for each transmission.");
    }

    private IEnumerable<string> Notes()
    {
        string[] unknown =
        [
            .. header.Cells.Where((name, column) => header.Keys[column] is null && name.Length > 0)
                .Select(name => $"'{InputFile.Printable(name)}'{UnsupportedFeatures.Hint(name)}"),
        ];
        if (unknown.Length > 0)
            yield return $"Passed over in {InputFile.Quote(path)}, as no columns of a schedule: {string.Join(", ", unknown)}.";
        foreach ((string oddity, (long line, long count)) in oddities)
            yield return $"{InputFile.Quote(path)}, line {line}{(count > 1 ? $" and {count - 1} more" : "")}: {oddity}";
    }

    private IEnumerable<TomlSection> Rows(bool isFirstPass = false)
    {
        using var lines = new TextLines(bytes, path);
        while (lines.Number < header.Line)
            _ = lines.Read() ?? throw Error(header.Line, "the file changed while it was in use. Run again on a copy of it.");
        var records = new CsvRecords(lines, header.Separator);
        int lastKnown = Array.FindLastIndex(header.Keys, key => key is not null);
        while (Next(records) is { } cells)
        {
            // Markdown and some exports draw a rule under the header.
            if (cells.All(cell => !cell.AsSpan().ContainsAnyExcept("-:")) || header.IsRepeatedBy(cells))
                continue;
            bool isWords = !cells.Exists(cell => cell.Any(char.IsDigit));
            string? oddity = isWords ? "the row holds no number, and is passed over."
                : cells.Count <= lastKnown ? "the row has fewer cells than the header. The rest are taken as empty."
                : null;
            if (isFirstPass && oddity is not null)
            {
                (long line, long count) = oddities.GetValueOrDefault(oddity, (records.Line, 0));
                oddities[oddity] = (line, count + 1);
            }

            if (!isWords)
                yield return Row(cells, records.Line);
        }
    }

    private List<string>? Next(CsvRecords records)
    {
        const string Fix = "Close it, or write a quote within a cell twice.";
        try
        {
            // A cell with a whole row in it lies between two stray quotes, and the row would be lost.
            List<string>? cells = records.Read(header.IsComment);
            bool HoldsRow(string cell) => cell.Contains('\n') && cell.Count(header.Separator) >= header.Cells.Length - 1;

            return cells?.Exists(HoldsRow) == true ? throw Error(records.Line, $"a quote runs on over later rows. {Fix}") : cells;
        }
        catch (InvalidDataException error)
        {
            throw Error(records.Line, $"{InputFile.Cause(error)}. {Fix}");
        }
    }

    private TomlSection Row(List<string> cells, long line)
    {
        if (cells.FindLastIndex(cell => cell.Length > 0) is var last && last >= header.Cells.Length)
        {
            throw Error(line, $"the row has {last + 1} cells, but the header names {header.Cells.Length}. " +
                "Separate the entries of a list by spaces, and put text with a separator in quotes.");
        }

        var row = new TomlSection(path, (int)Math.Min(line, int.MaxValue));

        // No grant is a thousand resource blocks wide, so a mark in its width is the decimal one.
        string width = cells.ElementAtOrDefault(Array.IndexOf(header.Keys, "prbs")) ?? "";
        var values = new ScheduleCells(header.Separator, width.IndexOfAny(['.', ',']) is >= 0 and var at ? width[at] : null);
        for (int column = 0; column <= last; column++)
        {
            string cell = cells[column];
            if (header.Keys[column] is not { } key)
            {
                if (header.Refusals[column] is { } refusal && !IsOff(cell))
                    throw row.Error(header.Cells[column], refusal);
            }
            else if (!ScheduleCells.IsEmpty(cell))
            {
                (object? value, string fix) = values.Read(key, cell);
                row.Set(key, value ?? throw row.Error(key, $"is '{InputFile.Printable(cell)}'. {fix}"), row.Line);
            }
        }

        return row;
    }

    private InvalidInputException Error(long line, string problem) => new($"{InputFile.Quote(path)}, line {line}: {problem}");
}
