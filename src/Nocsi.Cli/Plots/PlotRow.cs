using System.Globalization;
using System.Text.RegularExpressions;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>One point to draw, from a sweep or from a user's table, which may leave any setting unsaid.</summary>
/// <param name="Source">The folder or file that it came from.</param>
/// <param name="Detector">The name of its curve.</param>
/// <param name="Value">The measure.</param>
/// <param name="Traits">The settings that no axis can show, in words.</param>
internal sealed partial record PlotRow(string Source, string Detector, Estimate Value, string[] Traits)
{
    public double? SnrDb { get; init; }

    public double? EbN0Db { get; init; }

    public double? Antennas { get; init; }

    public double? BlockLength { get; init; }

    /// <summary>The Doppler shift that its channel's description names, unless that is 0.</summary>
    public double? DopplerHz => DopplerWords().Match(string.Join(',', Traits)).Groups[1].Value is var text
        && double.TryParse(text, CultureInfo.InvariantCulture, out double hertz) && hertz > 0 && double.IsFinite(hertz)
            ? hertz
            : null;

    /// <summary>The traits as a figure against the Doppler shift shows them.</summary>
    public IEnumerable<string> TraitsButDoppler => Traits.Select(trait => ChannelLabel(DopplerWords().Replace(trait, "")));

    /// <summary>Whether it came from a user's table.</summary>
    public bool IsGuest { get; init; }

    public static IEnumerable<PlotRow> Of(string source, Measure measure, IEnumerable<SweepRow> rows) =>
        from row in rows
        let value = measure.Of(row)
        where value is not null
        let traits = Describe(
            row.Modulation, row.Users, row.Channel, Names.Fold($"{row.Pilot}"), row.PilotSlots, row.InterfererDb, row.Grants)
        select new PlotRow(source, row.Detector, value.Value, [.. traits, row.IsDifferential ? "phase steps" : ""])
        {
            SnrDb = row.SnrDb,
            EbN0Db = row.EbN0Db,
            Antennas = row.Antennas,
            BlockLength = row.IsPusch ? null : row.BlockLength,
        };

    /// <summary>Words for the columns of <c>results.csv</c> that have these names.</summary>
    public static string[] Describe(
        string modulation, double users, string channel, string pilot, string? pilotSlots, double? interfererDb,
        string? grants) =>
    [
        grants is null or "" ? ModulationLabel(modulation) : grants.Split(" sha256=")[0],
        users > 1 ? $"{users} users" : "", ChannelLabel(channel),
        pilot is "" or "corner" or "dmrs" ? "" : $"{pilot} pilot",
        pilotSlots is null or "" or "last" ? "" : $"pilot slots [{pilotSlots}]",
        interfererDb is null ? "" : $"interferer {interfererDb} dB",
    ];

    [GeneratedRegex(@" doppler=([0-9.E+-]+)")]
    private static partial Regex DopplerWords();

    private static string ModulationLabel(string name) =>
        name.StartsWith("custom", StringComparison.Ordinal) ? name
        : (name is [>= '0' and <= '9', _, _, _, ..] && !name.Contains('-') ? name.Insert(name.Length - 3, "-") : name)
            .ToUpperInvariant();

    private static string ChannelLabel(string description) => description == "rayleigh"
        ? "Rayleigh"
        : description.Split(" sha256=")[0].Replace($" sector={ChannelModel.DefaultSector}", "", StringComparison.Ordinal);
}
