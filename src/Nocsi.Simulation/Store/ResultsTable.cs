using System.Globalization;
using System.Text;

namespace Nocsi.Simulation;

/// <summary>Rows as the columns of <c>results.csv</c>. They hold no timings, so equal runs give equal bytes.</summary>
public static class ResultsTable
{
    // Scripts may count columns, so new ones go at the end.
    private static readonly Column[] All =
    [
        Of("detector", row => row.Detector), Of("modulation", row => row.Modulation), Of("users", row => (long)row.Users),
        Of("antennas", row => (long)row.Antennas), Of("block_length", row => (long)row.BlockLength),
        Of("snr_db", row => row.SnrDb), Of("blocks", row => row.Blocks), Of("symbol_errors", row => row.SymbolErrors),
        .. Measure.All.SelectMany(measure => (Column[])
        [
            Of(measure.Name, row => measure.Of(row)?.Value ?? double.NaN, "g10"),
            Of($"{measure.Name}_low", row => measure.Of(row)?.Low ?? double.NaN, "g10"),
            Of($"{measure.Name}_high", row => measure.Of(row)?.High ?? double.NaN, "g10"),
        ]),
        Of("bit_errors", row => row.BitErrors), Of("block_errors", row => row.BlockErrors), Of("unproven", row => row.Unproven),
        Of("channel", row => row.Channel), Of("pilot", row => row.IsPusch ? "dmrs" : Names.Fold(row.Pilot.ToString())),
        Of("seed", row => row.Seed), Of("ebn0_db", row => row.EbN0Db ?? double.NaN),
        Of("pilot_slots", row => row.IsPusch ? "" : row.PilotSlots ?? PilotPattern.Last.ToString()),
        Of("interferer_db", row => row.InterfererDb ?? double.NaN), Of("grants", row => row.Grants ?? ""),
    ];

    /// <summary>Each column as an array of <c>string</c>, <c>long</c> or <c>double</c>. NaN stands for an empty cell.</summary>
    public static IReadOnlyList<NamedArray> Columns(IEnumerable<SweepRow> rows)
    {
        SweepRow[] all = [.. rows];
        return Array.ConvertAll(All, column => new NamedArray(column.Name, column.Values(all), ("row", all.Length)));
    }

    /// <summary>The bytes of <c>results.csv</c>.</summary>
    public static byte[] ToBytes(IEnumerable<SweepRow> rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        StringBuilder table = new StringBuilder().AppendJoin(',', All.Select(column => column.Name)).Append('\n');
        foreach (SweepRow row in rows)
            table.AppendJoin(',', All.Select(column => column.Cell(row))).Append('\n');
        return Encoding.UTF8.GetBytes(table.ToString());
    }

    private static Column Of<T>(string name, Func<SweepRow, T> value, string? format = null) => new(
        name, rows => rows.Select(value).ToArray(),
        row => value(row) switch
        {
            double.NaN => "",
            IFormattable number => number.ToString(format, CultureInfo.InvariantCulture),
            var text => $"{text}",
        });

    private sealed record Column(string Name, Func<SweepRow[], Array> Values, Func<SweepRow, string> Cell);
}
