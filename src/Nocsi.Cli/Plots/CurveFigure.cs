using ScottPlot;

namespace Nocsi.Cli;

/// <summary>Lays out panels of curves with shared axes and one legend. The first panel's kind of axes serves all.</summary>
internal sealed record CurveFigure(CurvePanel[] Panels)
{
    private const int MostPanels = 36;

    public int Columns { get; init; } = Panels.Length <= 3 ? Panels.Length : (int)Math.Ceiling(Math.Sqrt(Panels.Length));

    public FigureSize? Size { get; init; }

    public AxisRange? XRange { get; init; }

    public AxisRange? YRange { get; init; }

    private CurvePanel First => Panels[0];

    private IEnumerable<Curve> Curves => Panels.SelectMany(panel => panel.Curves);

    private IEnumerable<CurvePoint> Points => Curves.SelectMany(curve => curve.Points);

    public Figure Draw()
    {
        if (Panels.Length > MostPanels)
        {
            throw new InvalidInputException(
                $"The plot needs {Panels.Length} panels, past the limit of {MostPanels}. Try nocsi plot with another --versus.");
        }

        AxisRange horizontal = Checked(XRange, First.LogX, "--xlim") ?? HorizontalRange();
        AxisRange vertical = Checked(YRange, First.LogY, "--ylim") ?? VerticalRange();
        var figure = new Figure(Columns, panelWidth: Panels.Length == 1 ? 520 : 440, panelHeight: 360)
        {
            Size = Size,
            SharesAxes = true,
            Legend = new CurveLegend(Curves.DistinctBy(curve => (curve.Label, curve.Look)), Points.Any(First.IsBound)),
        };
        foreach (CurvePanel panel in Panels)
        {
            Plot plot = figure.AddPanel(panel.Title, panel.XLabel, panel.YLabel);
            plot.Add.Plottable(new CurveDrawing(panel));
            Span(plot.Axes.Bottom, horizontal, First.LogX);
            Span(plot.Axes.Left, vertical, First.LogY);
            plot.Grid.YAxisStyle.MinorLineStyle.Width = First.LogY ? 1 : 0;
        }

        return figure;
    }

    private static AxisRange? Checked(AxisRange? range, bool logarithmic, string option) => logarithmic && range?.Low <= 0
        ? throw new InvalidInputException($"{option} starts at {range?.Low}, but that axis is logarithmic. Start it above 0.")
        : range;

    private static void Span(IAxis axis, AxisRange range, bool logarithmic)
    {
        if (logarithmic)
            LogAxis.Set(axis, range.Low, range.High);
        else
            (axis.Min, axis.Max) = range;
    }

    private AxisRange HorizontalRange()
    {
        (double left, double right) = (First.X(Points.Min(point => point.X)), First.X(Points.Max(point => point.X)));
        double margin = right > left ? (right - left) / 25 : 1;
        return First.LogX ? new(Math.Pow(10, left - margin), Math.Pow(10, right + margin)) : new(left - margin, right + margin);
    }

    private AxisRange VerticalRange()
    {
        double[] values =
        [
            .. Points.Select(point => First.IsBound(point) ? point.High / 2 : point.Y),
            .. Panels.Select(panel => panel.Level).OfType<double>(),
        ];
        (double least, double most) = (values.Min(), Math.Max(values.Max(), Points.Max(point => point.High)));
        double margin = Math.Max(most - least, 1e-3) / 15;
        return First.LogY ? new(least / 1.6, most * 1.4) : new(least - margin, most + margin);
    }
}
