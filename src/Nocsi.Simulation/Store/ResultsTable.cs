using System.Globalization;
using System.Text;

namespace Nocsi.Simulation;

/// <summary>Writes <c>results.csv</c>. It holds no timings, so equal runs give equal bytes.</summary>
internal static class ResultsTable
{
    private static readonly (string Name, Func<SweepRow, object> Of)[] Leading =
    [
        ("detector", row => row.Detector), ("modulation", row => row.Scenario.Modulation), ("users", row => row.Scenario.Users),
        ("antennas", row => row.Antennas), ("block_length", row => row.BlockLength), ("snr_db", row => row.SnrDb),
        ("blocks", row => row.Blocks), ("symbol_errors", row => row.Tally.SymbolErrors.Sum),
    ];

    private static readonly (string Name, Func<SweepRow, object> Of)[] Trailing =
    [
        ("bit_errors", row => row.Tally.BitErrors.Sum), ("block_errors", row => row.Tally.BlockErrors),
        ("unproven", row => row.Tally.Unproven), ("channel", row => row.Scenario.Channel),
        ("pilot", row => Names.Fold(row.Scenario.Pilot.ToString())), ("seed", row => row.Scenario.Seed),
    ];

    public static byte[] ToBytes(IEnumerable<SweepRow> rows)
    {
        IEnumerable<string> measures = Measure.All.Select(measure => $"{measure.Name},{measure.Name}_low,{measure.Name}_high");
        var table = new StringBuilder();
        table.AppendJoin(',', [.. Leading.Select(column => column.Name), .. measures, .. Trailing.Select(column => column.Name)])
            .Append('\n');
        foreach (SweepRow row in rows)
        {
            IEnumerable<string> estimates = Measure.All.Select(measure => Format(measure.Of(row)));
            table.AppendJoin(',', [.. Cells(Leading, row), .. estimates, .. Cells(Trailing, row)]).Append('\n');
        }

        return Encoding.UTF8.GetBytes(table.ToString());
    }

    private static IEnumerable<string> Cells((string Name, Func<SweepRow, object> Of)[] columns, SweepRow row) =>
        columns.Select(column => string.Create(CultureInfo.InvariantCulture, $"{column.Of(row)}"));

    private static string Format(Estimate? estimate) =>
        string.Create(CultureInfo.InvariantCulture, $"{estimate?.Value:g10},{estimate?.Low:g10},{estimate?.High:g10}");
}
