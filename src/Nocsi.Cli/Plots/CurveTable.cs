using System.Numerics;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>A user's CSV of curves. Its columns have the names of those in <c>results.csv</c>, and most may be missing.</summary>
internal sealed class CurveTable
{
    private const int MostLines = 100_000;

    private readonly string path;
    private readonly List<string> header;
    private readonly List<(int Line, List<string> Cells)> rows = [];

    public CurveTable(string path)
    {
        this.path = path;
        string[] lines = ReadLines(path);
        (int start, CsvDialect dialect) = FindHeader(lines) ?? throw new InvalidInputException(
            $"'{path}' is neither a run's folder nor a table of curves. Give it a header such as detector,snr_db,ser.");
        header = dialect.Split(Uncomment(lines[start])).ConvertAll(Fold);
        if (header.Where(name => name.Length > 0).CountBy(name => name).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw Error(start + 1, $"two columns are named '{InputFile.Printable(twice)}'. Remove or rename one.");
        for (int line = start + 1; line < lines.Length; line++)
        {
            List<string> cells = CsvDialect.IsComment(lines[line]) ? [] : dialect.Split(lines[line]);
            if (cells.Count > header.Count)
                throw Error(line + 1, $"there are {cells.Count} cells under {header.Count} names. Check the separators.");
            if (cells.Count > 0 && !cells.Select(Fold).SequenceEqual(header))
                rows.Add((line + 1, cells));
        }
    }

    public bool Has(Measure measure) => header.Contains(Fold(measure.Name));

    /// <summary>The rows that give this measure. Says how many cannot be drawn.</summary>
    public List<PlotRow> Rows(Measure measure, Terminal terminal)
    {
        if (!Has(measure))
            throw new InvalidInputException($"'{path}' has no column {measure.Name}. Add it, or choose another --measure.");
        List<PlotRow> read = [.. rows.Select(row => Read(row.Line, row.Cells, measure)).OfType<PlotRow>()];
        if (read.Count < rows.Count)
            terminal.Say($"'{path}': {rows.Count - read.Count} of {rows.Count} rows have no {measure.Name}.");
        if (measure.Logarithmic && read.Count(row => row.Value.High <= 0) is > 0 and var zeros)
            terminal.Say($"'{path}': {zeros} rows are 0, and off the axis. Give their upper bound in {measure.Name}_high.");
        return read;
    }

    private static string[] ReadLines(string path)
    {
        using ByteSource bytes = InputFile.Open(path);
        using var text = new TextLines(bytes, path);
        List<string> lines = [];
        while (text.Read() is { } line)
            lines.Add(lines.Count < MostLines ? line : throw text.Error("the table is too long to draw. Give fewer rows."));
        return [.. lines];
    }

    private static (int Line, CsvDialect Dialect)? FindHeader(string[] lines)
    {
        IEnumerable<(int, CsvDialect)?> found =
            from line in lines.Index()
            from separator in ",;\t| "
            let dialect = new CsvDialect(separator)
            let names = dialect.Split(Uncomment(line.Item)).ConvertAll(Fold)
            where names.Contains("detector") && Measure.All.Any(measure => names.Contains(Fold(measure.Name)))
            select ((int, CsvDialect)?)(line.Index, dialect);
        return found.FirstOrDefault();
    }

    // NumPy's savetxt writes its header as a comment.
    private static string Uncomment(string line) => line.TrimStart('#', '%', ' ');

    // So that "SNR (dB)" is snr_db.
    private static string Fold(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private PlotRow? Read(int line, List<string> cells, Measure measure)
    {
        if (Number(measure.Name) is not { } value)
            return null;
        if (measure.IsErrorRate && value is < 0 or > 1)
            throw Error(line, $"the {measure.Name} is {value}. Give a share from 0 to 1.");
        if (Text("detector") is not { Length: > 0 } detector)
            throw Error(line, "the detector has no name. Give one in every row.");
        if (line == rows[^1].Line && Fold(detector) is "total" or "totals" or "sum" or "grandtotal")
            throw Error(line, "a row of totals is no point of a curve. Remove it.");
        var estimate = new Estimate(value, Number($"{measure.Name}_low") ?? value, Number($"{measure.Name}_high") ?? value);
        string[] traits = PlotRow.Describe(
            Text("modulation"), Count("users") ?? 1, Text("channel"), Text("pilot"), Text("pilot_slots"), Number("interferer_db"),
            Text("grants"));
        return new PlotRow(path, detector, estimate, traits)
        {
            SnrDb = Number(SweptAxis.Snr.Column),
            EbN0Db = Number(SweptAxis.EbN0.Column),
            Antennas = Count(SweptAxis.Antennas.Column),
            BlockLength = Text("grants").Length > 0 ? null : Count(SweptAxis.BlockLength.Column),
            IsGuest = true,
        };

        string Text(string column) => cells.ElementAtOrDefault(header.IndexOf(Fold(column))) ?? "";

        double? Count(string column) =>
            Number(column) is var count && count < 1 ? throw Error(line, $"the {column} is {count}. Give at least 1.") : count;

        double? Number(string column)
        {
            if (Text(column) is not { Length: > 0 } cell)
                return null;
            bool isPercent = cell.EndsWith('%');
            if (!NumberText.TryParse(cell.TrimEnd('%'), out Complex number, out bool isComplex) || isComplex
                || double.IsInfinity(number.Real))
            {
                throw Error(line, $"the {column} is '{InputFile.Printable(cell)}'. Give a finite number, or nothing.");
            }

            return double.IsNaN(number.Real) ? null : number.Real / (isPercent ? 100 : 1);
        }
    }

    private InvalidInputException Error(int line, string problem) => new($"'{path}', line {line}: {problem}");
}
