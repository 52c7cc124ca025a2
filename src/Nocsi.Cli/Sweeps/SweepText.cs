using System.Text.RegularExpressions;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Puts the results of a sweep into words and columns that fit a terminal.</summary>
internal static class SweepText
{
    private const int Width = 80, LongestName = 18;
    private const string Gap = "  ", Absent = "-";

    private static readonly Measure Ber = Measure.Parse("ber"), Bler = Measure.Parse("bler");

    /// <summary>The rate that matters most: that of transport blocks for 5G slots, and otherwise of symbols.</summary>
    public static Measure MainRate(IEnumerable<SweepRow> rows) => rows.Any(row => row.IsPusch) ? Bler : Measure.Ser;

    public static string Line(SweepRow row)
    {
        Measure rate = MainRate([row]);
        return $"{row.Detector}, {Size(row)}, {row.SnrDb:0.###} dB: " +
            $"{Title(rate)} {Rate(rate.Of(row))} in {row.Blocks:N0} {Unit(row)}";
    }

    /// <summary>The settings, and a table for each size of block, which leaves its columns to the rates.</summary>
    public static string Report(SweepResult result)
    {
        string legend = result.Rows.Any(row => row.IsPusch) ? "" : ", and T the block length";
        IEnumerable<string> tables = result.Rows.OrderBy(row => (row.Antennas, row.BlockLength)).GroupBy(Size)
            .Select(rows => $"\n{rows.Key}\n{Table([.. rows])}");
        string settings = Wrap($"{result.Description}. N is the number of antennas{legend}.");
        return string.Join('\n', [settings, Scenario.SnrDefinition, .. tables]);
    }

    /// <summary>The columns that matter most and fit. <c>results.csv</c> has them all.</summary>
    public static string Table(IReadOnlyList<SweepRow> rows)
    {
        if (rows.Count == 0)
            return "";
        Measure rate = MainRate(rows);
        bool mixed = rows.DistinctBy(Size).Count() > 1;

        // Each column has a rank, and the higher ranks go first when room is short.
        List<(int Rank, string[] Cells)> columns =
        [
            Column(0, "detector", row => Shorten(row.Detector)),
            Column(0, "N", row => mixed ? $"{row.Antennas}" : Absent),
            Column(0, "T", row => mixed && !row.IsPusch ? $"{row.BlockLength}" : Absent),
            Column(0, "SNR dB", row => $"{row.SnrDb:0.###}"),
            Column(
                rows.Any(row => SweptAxis.WasGivenAsEbN0(row.SnrDb, row.EbN0Db)) ? 0 : 8, "Eb/N0", row => $"{row.EbN0Db:0.##}"),
            Column(1, Unit(rows[0]), row => $"{row.Blocks:N0}"),
            Column(0, Title(rate), row => Rate(rate.Of(row))),
            Column(2, "95% interval", row => Interval(rate.Of(row))),
            Column(4, rate == Bler ? "raw BER" : Title(Ber), row => Rate(Ber.Of(row))),
            Column(6, Title(Bler), row => rate == Bler ? Absent : Rate(Bler.Of(row))),
            Column(7, "nodes", row => row.Nodes.Value > 0 ? $"{row.Nodes.Value:N1}" : Absent),
            Column(5, "unproven", row => row is { IsExact: true, Unproven: > 0 } ? $"{row.Unproven:N0}" : Absent),
            Column(3, "MI/bit", row => row.MutualInformation is { } information ? $"{information.Value:F4}" : Absent),
        ];
        columns.RemoveAll(column => column.Cells.Skip(1).All(cell => cell.Trim() == Absent));
        while (Text(0).Length > Width)
            columns.Remove(columns.MaxBy(column => column.Rank));
        return string.Join('\n', Enumerable.Range(0, rows.Count + 1).Select(Text));

        string Text(int line) => string.Join(Gap, columns.Select(column => column.Cells[line]));

        (int, string[]) Column(int rank, string title, Func<SweepRow, string> cell)
        {
            string[] cells = [title, .. rows.Select(cell)];
            int width = cells.Max(text => text.Length);
            return (rank, Array.ConvertAll(cells, text => title == "detector" ? text.PadRight(width) : text.PadLeft(width)));
        }
    }

    private static string Shorten(string name) => name.Length > LongestName ? $"{name[..(LongestName - 3)]}..." : name;

    private static string Size(SweepRow row) => $"N = {row.Antennas}{(row.IsPusch ? "" : $", T = {row.BlockLength}")}";

    private static string Unit(SweepRow row) => row.IsPusch ? "slots" : "blocks";

    private static string Title(Measure rate) => rate.Name.ToUpperInvariant();

    /// <summary>A rate, or its upper bound where no error was seen.</summary>
    private static string Rate(Estimate? rate) => rate?.Value > 0 ? $"{rate?.Value:0.00e0}" : $"< {rate?.High:0.0e0}";

    private static string Interval(Estimate? rate) =>
        rate?.Value > 0 ? $"{rate?.Low:0.00e0} to {rate?.High:0.00e0}" : "no errors";

    private static string Wrap(string text) =>
        string.Join('\n', Regex.Matches(text, $@"\S.{{0,{Width - 1}}}(?=\s|$)|\S{{{Width}}}").Select(line => line.Value));
}
