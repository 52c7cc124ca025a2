using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Puts scenarios and their results into words and columns.</summary>
internal static class SweepText
{
    private static readonly (string Title, Func<SweepRow, string> Cell)[] LiveColumns =
    [
        ("detector", row => row.Detector), ("N", row => $"{row.Antennas}"), ("T", row => $"{row.BlockLength}"),
        ("SNR dB", row => $"{row.SnrDb}"), ("blocks", row => $"{row.Blocks:N0}"), ("SER", row => Rate(row.SymbolErrorRate)),
        ("95% interval", row => Interval(row.SymbolErrorRate)),
    ];

    private static readonly (string Title, Func<SweepRow, string> Cell)[] Columns =
    [
        .. LiveColumns, ("BER", row => Rate(row.BitErrorRate)), ("BLER", row => Rate(row.BlockErrorRate)),
        ("nodes", row => row.Nodes.Value > 0 ? $"{row.Nodes.Value:N1}" : "-"),
        ("unproven", row => row.IsExact ? $"{row.Tally.Unproven:N0}" : "-"),
        ("MI/bit", row => row.MutualInformation is { } information ? $"{information.Value:F4}" : "-"),
    ];

    /// <summary>As in <c>qpsk, 1 user, channel rayleigh, corner pilot, seed 1</c>.</summary>
    public static string Describe(ScenarioRecord scenario) =>
        $"{scenario.Modulation}, {scenario.Users} user{(scenario.Users > 1 ? "s" : "")}, channel {scenario.Channel}, " +
        $"{Names.Fold($"{scenario.Pilot}")} pilot, seed {scenario.Seed}";

    public static string Describe(StopRules rules) => rules.TargetErrors is { } errors
        ? $"A point ends at {errors:N0} block errors or {rules.MaxBlocks:N0} blocks" +
            (rules.Floor > 0 ? $", and a curve below a symbol error rate of {rules.Floor:0.##e0}." : ".")
        : $"Each point has {rules.MaxBlocks:N0} blocks.";

    /// <summary>A rate, or its upper bound where no error was seen.</summary>
    public static string Rate(Estimate rate) => rate.Value > 0 ? $"{rate.Value:0.00e0}" : $"< {rate.High:0.0e0}";

    public static string Line(SweepRow row) =>
        $"{row.Detector}, N = {row.Antennas}, T = {row.BlockLength}, {row.SnrDb} dB: " +
        $"SER {Rate(row.SymbolErrorRate)} in {row.Blocks:N0} blocks";

    public static string Table(IEnumerable<SweepRow> rows) => Align(Columns, rows);

    /// <summary>A table that fits 80 columns.</summary>
    public static string LiveTable(IEnumerable<SweepRow> rows) => Align(LiveColumns, rows);

    private static string Interval(Estimate rate) => rate.Value > 0 ? $"{rate.Low:0.00e0} to {rate.High:0.00e0}" : "no errors";

    private static string Align((string Title, Func<SweepRow, string> Cell)[] columns, IEnumerable<SweepRow> rows)
    {
        string[][] lines =
        [
            [.. columns.Select(column => column.Title)],
            .. rows.Select(row => columns.Select(column => column.Cell(row)).ToArray()),
        ];
        int[] widths = [.. columns.Select((_, column) => lines.Max(line => line[column].Length))];
        return string.Join('\n', lines.Select(line => string.Join("  ", line.Select(Pad))));

        string Pad(string cell, int column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]);
    }
}
