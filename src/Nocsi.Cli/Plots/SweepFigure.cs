using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>
/// Sorts rows into curves and panels. Colours and markers tell the detectors apart, and dashes the settings that differ. Where
/// that would crowd one panel, each setting gets its own.
/// </summary>
/// <param name="Measure">The vertical axis.</param>
/// <param name="Rows">Of any sweeps and tables.</param>
internal sealed record SweepFigure(Measure Measure, IReadOnlyList<PlotRow> Rows)
{
    private const int MostCurvesTogether = 8;

    public SweptAxis Axis { get; init; } = SweptAxis.DefaultFor(Rows);

    /// <summary>By default the settings that all curves share.</summary>
    public string? Title { get; init; }

    /// <summary>The names to show for detectors and for sources.</summary>
    public IReadOnlyDictionary<string, string> Labels { get; init; } = new Dictionary<string, string>();

    /// <summary>Whether each setting gets its own panel even where they would fit in one.</summary>
    public bool Apart { get; init; }

    /// <summary>A level to mark in each panel.</summary>
    public double? Level { get; init; }

    public static SweepFigure Of(Measure measure, IEnumerable<SweepRow> rows) => new(measure, [.. PlotRow.Of("", measure, rows)]);

    public Figure Draw() => new CurveFigure(Panels()).Draw();

    public CurvePanel[] Panels()
    {
        PlotRow[] drawn = Drawn();
        PlotRow[] own = drawn.All(row => row.IsGuest) ? drawn : [.. drawn.Where(row => !row.IsGuest)];
        string[] shared = [.. own.Select(row => Traits(row).AsEnumerable()).Aggregate(Enumerable.Intersect)];
        bool namesSources = own.CountBy(row => (Join(Traits(row)), row.Detector, Axis.Of(row))).Any(count => count.Value > 1);
        IGrouping<string, PlotRow>[] settings = [.. own.GroupBy(row => Setting(row, shared, namesSources))];
        string[] detectors = [.. own.Select(row => row.Detector).Distinct()];

        // A guest is drawn beside our curves. One that has the name of ours is told from it by its file.
        var guests = drawn.Except(own).GroupBy(row => (row.Source, row.Detector, Traits: Join(Traits(row)))).ToArray();
        string GuestName(PlotRow row) => Join([Label(row.Detector), Source(row, always: detectors.Contains(row.Detector))]);
        string LookName(PlotRow row) => detectors.Contains(row.Detector) ? $"{row.Detector} {row.Source}" : row.Detector;
        Dictionary<string, CurveLook> looks = CurveLooks.For([.. detectors, .. guests.Select(rows => LookName(rows.First()))]);
        IEnumerable<Curve> Guests(string[] traits, Func<PlotRow, bool> belongs) =>
            guests.Where(rows => belongs(rows.First())).GroupBy(rows => LookName(rows.First())).SelectMany(kin =>
                kin.Select((rows, index) => new Curve(
                    Join([GuestName(rows.First()), .. Traits(rows.First()).Except(traits)]), Points(rows),
                    looks[kin.Key] with { Dash = looks[kin.Key].Dash + index })));

        string title = Title ?? Join(shared);
        IEnumerable<Curve> allGuests = Guests(shared, belongs: _ => true);
        if (!Apart && detectors is [var only] && settings.Length is > 1 and <= MostCurvesTogether)
        {
            IEnumerable<Curve> curves = settings.Select((rows, index) => new Curve(
                guests.Length > 0 ? Join([Label(only), rows.Key]) : rows.Key, Points(rows), Variant(looks[only], index)));
            return [Panel(Title ?? Join([guests.Length > 0 ? "" : Label(only), title]), [.. curves, .. allGuests])];
        }

        if (!Apart && settings.Length <= CurveLook.Patterns && settings.Length * detectors.Length <= MostCurvesTogether)
            return [Panel(title, [.. settings.SelectMany((rows, index) => Curves(rows, rows.Key, index)), .. allGuests])];

        bool Suits(PlotRow guest, PlotRow host) => !Traits(guest).Except(Traits(host)).Any();
        return
        [
            .. from rows in settings
               let host = rows.First()
               let beside = Guests(Traits(host), guest => Suits(guest, host) || !own.Any(other => Suits(guest, other)))
               select Panel(Join([title, rows.Key]), [.. Curves(rows, setting: "", index: 0), .. beside]),
        ];

        IEnumerable<Curve> Curves(IEnumerable<PlotRow> rows, string setting, int index) =>
            from curve in rows.GroupBy(row => row.Detector)
            select new Curve(Join([Label(curve.Key), setting]), Points(curve), Variant(looks[curve.Key], index));
    }

    private static string Join(IEnumerable<string> parts) => string.Join(", ", parts.Where(part => part.Length > 0));

    /// <summary>A detector's look in its further settings. Only when the dashes run out does the colour change.</summary>
    private static CurveLook Variant(CurveLook look, int index) => look with
    {
        Dash = look.Dash + index,
        Hex = index < CurveLook.Patterns ? look.Hex : CurveLooks.Spare[0].Hex,
    };

    private PlotRow[] Drawn()
    {
        if (Rows.FirstOrDefault(row => Axis.Of(row) is null) is { } lacking)
        {
            throw new InvalidInputException(
                $"'{lacking.Source}' has no {Axis.Column} for {lacking.Detector}. " +
                (Axis == SweptAxis.Doppler ? "Give a channel with a doppler above 0" : "Add that column") +
                ", or choose another --versus.");
        }

        // A logarithmic axis has no place for a zero that comes with no upper bound, such as the nodes of a baseline.
        PlotRow[] drawn = [.. Rows.Where(row => !Measure.Logarithmic || row.Value.Value > 0 || row.Value.High > 0)];
        return drawn.Length > 0 ? drawn : throw new InvalidInputException(
            $"These results hold no {Measure.Name} to draw. Choose another measure, or finish the run.");
    }

    private string Label(string name) => Labels.GetValueOrDefault(name, name);

    private string Source(PlotRow row, bool always) => Labels.GetValueOrDefault(row.Source, always ? row.Source : "");

    private string Setting(PlotRow row, string[] shared, bool namesSources)
    {
        // A user's name for a source stands for whatever all its rows have in common.
        IEnumerable<string> traits = Traits(row).Except(shared);
        if (Labels.ContainsKey(row.Source))
            traits = traits.Where(trait => Rows.Any(other => other.Source == row.Source && !Traits(other).Contains(trait)));
        return Join([Source(row, always: namesSources), .. traits]);
    }

    private string[] Traits(PlotRow row) =>
    [
        .. ((string[])
        [
            .. Axis == SweptAxis.Doppler ? row.TraitsButDoppler : row.Traits,
            Axis != SweptAxis.BlockLength && row.BlockLength is { } slots ? $"T = {slots}" : "",
            Axis != SweptAxis.Antennas && row.Antennas is { } antennas ? $"N = {antennas}" : "",
            !Axis.IsDecibels && row.SnrDb is { } snr ? $"{snr:0.##} dB" : "",
        ]).Where(trait => trait.Length > 0),
    ];

    private CurvePoint[] Points(IEnumerable<PlotRow> rows) =>
    [
        .. rows.Select(row => new CurvePoint(Axis.Of(row).GetValueOrDefault(), row.Value.Value, row.Value.Low, row.Value.High))
            .OrderBy(point => point.X),
    ];

    private CurvePanel Panel(string title, Curve[] curves) =>
        new(title, Axis.Label, Measure.Label, curves) { LogX = !Axis.IsDecibels, LogY = Measure.Logarithmic, Level = Level };
}
