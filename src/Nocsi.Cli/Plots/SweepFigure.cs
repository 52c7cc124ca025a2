using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>
/// Draws one measure of sweeps. Markers tell the detectors apart, and dashes the settings that differ. Where that would crowd
/// one panel, each setting gets its own.
/// </summary>
/// <param name="Measure">The vertical axis.</param>
/// <param name="Rows">Each with the name of its run.</param>
internal sealed record SweepFigure(Measure Measure, IReadOnlyList<(string Run, SweepRow Row)> Rows)
{
    private const int MostCurvesTogether = 8, MostDashes = 4, MostPanels = 36;

    /// <summary>By default the first quantity with three values, or else with two.</summary>
    public SweptAxis Axis { get; init; } = Enum.GetValues<SweptAxis>()
        .MaxBy(axis => Rows.Select(entry => Position(axis, entry.Row)).Distinct().Take(3).Count());

    /// <summary>By default the settings that all curves share.</summary>
    public string? Title { get; init; }

    /// <summary>Whether each setting gets its own panel even where they would fit in one.</summary>
    public bool Apart { get; init; }

    /// <summary>A level to mark in each panel.</summary>
    public double? Level { get; init; }

    /// <summary>For rows that need no run's name to tell them apart.</summary>
    public static SweepFigure Of(Measure measure, IEnumerable<SweepRow> rows) => new(measure, [.. rows.Select(row => ("", row))]);

    public Figure Draw()
    {
        CurvePanel[] panels = Panels();
        if (panels.Length > MostPanels)
        {
            throw new InvalidInputException(
                $"The plot needs {panels.Length} panels, past the limit of {MostPanels}. Try nocsi plot with another --versus.");
        }

        var figure = new Figure(columns: panels.Length <= 3 ? panels.Length : (int)Math.Ceiling(Math.Sqrt(panels.Length)));
        foreach (CurvePanel panel in panels)
            panel.AddTo(figure);
        return figure;
    }

    public CurvePanel[] Panels()
    {
        (string Run, SweepRow Row)[] drawn = [.. Rows.Where(entry => IsDrawn(entry.Row))];
        if (drawn.Length == 0)
        {
            throw new InvalidInputException(
                $"These results hold no {Measure.Name} to draw. Choose another measure, or finish the run.");
        }

        string[] shared = [.. drawn.Select(entry => Traits(entry.Row).AsEnumerable()).Aggregate(Enumerable.Intersect)];
        bool namesRuns = drawn.CountBy(entry => (Setting(entry.Row), entry.Row.Detector, Position(Axis, entry.Row)))
            .Any(count => count.Value > 1);
        IGrouping<string, SweepRow>[] settings =
            [.. drawn.GroupBy(entry => Join([namesRuns ? entry.Run : "", Setting(entry.Row)]), entry => entry.Row)];
        string[] detectors = [.. drawn.Select(entry => entry.Row.Detector).Distinct()];
        string title = Title ?? Join(shared);

        if (!Apart && detectors.Length == 1 && settings.Length is > 1 and <= MostCurvesTogether)
        {
            IEnumerable<Curve> curves = settings.Select((rows, index) => new Curve(rows.Key, Points(rows), index, index));
            return [Panel(Title ?? Join([detectors[0], title]), curves)];
        }

        if (!Apart && settings.Length <= MostDashes && settings.Length * detectors.Length <= MostCurvesTogether)
            return [Panel(title, settings.SelectMany((rows, index) => Curves(rows, rows.Key, index)))];
        return [.. settings.Select(rows => Panel(Join([title, rows.Key]), Curves(rows, "", dash: null)))];

        string Setting(SweepRow row) => Join(Traits(row).Except(shared));

        IEnumerable<Curve> Curves(IEnumerable<SweepRow> rows, string setting, int? dash) =>
            from curve in rows.GroupBy(row => row.Detector)
            let marker = Array.IndexOf(detectors, curve.Key)
            select new Curve(Join([curve.Key, setting]), Points(curve), marker, settings.Length > 1 ? dash ?? marker : marker);
    }

    private static string Join(IEnumerable<string> parts) => string.Join(", ", parts.Where(part => part.Length > 0));

    private static double Position(SweptAxis axis, SweepRow row) => axis switch
    {
        SweptAxis.Snr => row.SnrDb,
        SweptAxis.Antennas => row.Antennas,
        _ => row.BlockLength,
    };

    private static string ModulationLabel(string name) =>
        name.StartsWith("custom", StringComparison.Ordinal) ? name
        : (char.IsAsciiDigit(name[0]) && name.Length > 3 ? name.Insert(name.Length - 3, "-") : name).ToUpperInvariant();

    private static string ChannelLabel(string description) => description == "rayleigh"
        ? "Rayleigh"
        : description.Split(" sha256=")[0].Replace($" sector={LinearArray.DefaultSector}", "", StringComparison.Ordinal);

    // A logarithmic axis has no place for the nodes of a detector that visits none.
    private bool IsDrawn(SweepRow row) =>
        Measure.Of(row) is { } estimate && (estimate.Value > 0 || Measure.IsErrorRate || !Measure.Logarithmic);

    private string[] Traits(SweepRow row) =>
    [
        ModulationLabel(row.Scenario.Modulation),
        row.Scenario.Users > 1 ? $"{row.Scenario.Users} users" : "",
        ChannelLabel(row.Scenario.Channel),
        row.Scenario.Pilot == PilotChoice.Corner ? "" : $"{Names.Fold($"{row.Scenario.Pilot}")} pilot",
        Axis == SweptAxis.BlockLength ? "" : $"T = {row.BlockLength}",
        Axis == SweptAxis.Antennas ? "" : $"N = {row.Antennas}",
        Axis == SweptAxis.Snr ? "" : $"{row.SnrDb} dB",
    ];

    private CurvePoint[] Points(IEnumerable<SweepRow> rows) =>
    [
        .. from row in rows
           let estimate = Measure.Of(row).GetValueOrDefault()
           orderby Position(Axis, row)
           select new CurvePoint(Position(Axis, row), estimate.Value, estimate.Low, estimate.High),
    ];

    private CurvePanel Panel(string title, IEnumerable<Curve> curves)
    {
        string xLabel = Axis switch
        {
            SweptAxis.Snr => "SNR per antenna (dB)",
            SweptAxis.Antennas => "Antennas",
            _ => "Block length",
        };
        return new CurvePanel(title, xLabel, Measure.Label, [.. curves])
        {
            LogX = Axis != SweptAxis.Snr,
            LogY = Measure.Logarithmic,
            Level = Level,
        };
    }
}
