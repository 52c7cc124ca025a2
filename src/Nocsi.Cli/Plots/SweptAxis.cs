namespace Nocsi.Cli;

/// <summary>A quantity that can lie along the horizontal axis.</summary>
/// <param name="Name">Its name for <c>--versus</c>.</param>
/// <param name="Column">Its column in a table.</param>
/// <param name="Label">Its name on the axis.</param>
/// <param name="Of">Its value in a row.</param>
/// <param name="IsDecibels">Whether it measures the noise. The others are on a logarithmic axis.</param>
internal sealed record SweptAxis(string Name, string Column, string Label, Func<PlotRow, double?> Of, bool IsDecibels)
{
    public static SweptAxis Snr { get; } = new("snr", "snr_db", "SNR per antenna (dB)", row => row.SnrDb, IsDecibels: true);

    public static SweptAxis EbN0 { get; } = new("ebn0", "ebn0_db", "Eb/N0 per antenna (dB)", row => row.EbN0Db, IsDecibels: true);

    public static SweptAxis Antennas { get; } = new("antennas", "antennas", "Antennas", row => row.Antennas, IsDecibels: false);

    public static SweptAxis BlockLength { get; } =
        new("block-length", "block_length", "Block length", row => row.BlockLength, IsDecibels: false);

    public static SweptAxis Doppler { get; } =
        new("doppler", "doppler", "Doppler shift (Hz)", row => row.DopplerHz, IsDecibels: false);

    public static SweptAxis[] All { get; } = [Snr, EbN0, Antennas, BlockLength, Doppler];

    public static SweptAxis Parse(string name) =>
        All.FirstOrDefault(axis => Names.Fold(name) == Names.Fold(axis.Name) || Names.Fold(name) == Names.Fold(axis.Column))
        ?? throw new InvalidInputException(
            $"--versus is '{name}'. Use one of: {string.Join(", ", All.Select(axis => axis.Name))}.");

    /// <summary>The first quantity that every row has with three values, or else with two.</summary>
    public static SweptAxis DefaultFor(IReadOnlyList<PlotRow> rows)
    {
        bool byEbN0 = rows.All(row => row.EbN0Db is not null) && rows.Any(row => WasGivenAsEbN0(row.SnrDb, row.EbN0Db));
        SweptAxis derived = byEbN0 ? Snr : EbN0;
        return All.Where(axis => axis != Doppler && rows.All(row => axis.Of(row) is not null))
            .MaxBy(axis => axis == derived ? 0 : rows.Select(axis.Of).Distinct().Take(3).Count()) ?? Snr;
    }

    /// <summary>The level that was asked for is the one with few decimals.</summary>
    public static bool WasGivenAsEbN0(double? snrDb, double? ebN0Db) => IsRound(ebN0Db) && !IsRound(snrDb);

    private static bool IsRound(double? level) => level is { } value && Math.Round(value, 4) == value;
}
