using ScottPlot;
using ScottPlot.Plottables;

namespace Nocsi.Cli;

/// <summary>Draws curves with their intervals. Markers and dashes tell them apart, so the colours are not needed.</summary>
internal sealed record CurvePanel(string Title, string XLabel, string YLabel, IReadOnlyList<Curve> Curves)
{
    // Okabe and Ito's colours, less the yellow, which prints too pale.
    private static readonly string[] Palette = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#B07800", "#3A93C6", "#000000"];
    private static readonly LinePattern[] Dashes =
        [LinePattern.Solid, new([6, 3], 0, "dashed"), new([1.5f, 3], 0, "dotted"), new([9, 3, 1.5f, 3], 0, "dash-dot")];

    private static readonly (MarkerShape Filled, MarkerShape Open)[] Markers =
    [
        (MarkerShape.FilledCircle, MarkerShape.OpenCircle), (MarkerShape.FilledSquare, MarkerShape.OpenSquare),
        (MarkerShape.FilledTriangleUp, MarkerShape.OpenTriangleUp), (MarkerShape.FilledDiamond, MarkerShape.OpenDiamond),
        (MarkerShape.Eks, MarkerShape.Eks), (MarkerShape.FilledTriangleDown, MarkerShape.OpenTriangleDown),
        (MarkerShape.Asterisk, MarkerShape.Asterisk), (MarkerShape.Cross, MarkerShape.Cross),
    ];

    public bool LogX { get; init; }

    public bool LogY { get; init; } = true;

    /// <summary>A level to mark with a line across the panel.</summary>
    public double? Level { get; init; }

    /// <summary>The foot of a logarithmic axis, where it should not follow the lowest value.</summary>
    public double? Foot { get; init; }

    private IEnumerable<CurvePoint> Points => Curves.SelectMany(curve => curve.Points);

    public Plot AddTo(Figure figure)
    {
        Plot plot = figure.AddPanel(Title, XLabel, YLabel);
        if (Level is { } level)
            plot.Add.HorizontalLine(Y(level), width: 1, Color.Gray(90), Dashes[2]);
        (double foot, double top) = VerticalRange();
        foreach (Curve curve in Curves.Reverse())
            Draw(plot, curve, foot, arrowLength: (Y(top) - Y(foot)) / 25);
        SetAxes(plot, foot, top);
        PlaceLegend(plot);
        return plot;
    }

    private static Color ColourOf(Curve curve) => Color.FromHex(Palette[curve.Marker % Palette.Length]);

    private static void Style(Curve curve, LineStyle line, MarkerStyle marker)
    {
        (MarkerShape filled, MarkerShape open) = Markers[curve.Marker % Markers.Length];
        (line.Color, line.Width, line.Pattern) = (ColourOf(curve), 1.5f, Dashes[curve.Dash % Dashes.Length]);
        (marker.Shape, marker.Size, marker.LineWidth) = (curve.Dash % 2 == 0 ? filled : open, 7, 1.3f);
        marker.FillColor = marker.LineColor = ColourOf(curve);
    }

    private double X(double value) => LogX ? Math.Log10(value) : value;

    private double Y(double value) => LogY ? Math.Log10(value) : value;

    private bool IsBound(CurvePoint point) => LogY && point.Y <= 0;

    private (double Foot, double Top) VerticalRange()
    {
        double[] values = [.. Points.Select(point => IsBound(point) ? point.High / 2 : point.Y).Concat(Level is { } level ? [level] : [])];
        (double least, double most) = (values.Min(), Math.Max(values.Max(), Points.Max(point => point.High)));
        double margin = Math.Max(most - least, 1e-3) / 15;
        return LogY ? (Foot ?? least / 1.6, most * 1.4) : (least - margin, most + margin);
    }

    private void Draw(Plot plot, Curve curve, double foot, double arrowLength)
    {
        CurvePoint[] measured = [.. curve.Points.Where(point => !IsBound(point))];
        foreach (CurvePoint point in measured.Where(point => point.High > point.Low))
        {
            (double x, double low) = (X(point.X), Y(Math.Max(point.Low, foot)));
            Stroke(plot, curve, x, low, Y(point.High), MarkerShape.HorizontalBar, MarkerShape.HorizontalBar);
        }

        foreach (CurvePoint point in curve.Points.Where(IsBound))
            Stroke(plot, curve, X(point.X), Y(point.High) - arrowLength, Y(point.High), MarkerShape.OpenTriangleDown, MarkerShape.HorizontalBar);

        Scatter line = plot.Add.Scatter(measured.Select(point => new Coordinates(X(point.X), Y(point.Y))).ToArray());
        Style(curve, line.LineStyle, line.MarkerStyle);
    }

    private static void Stroke(Plot plot, Curve curve, double x, double low, double high, MarkerShape lowEnd, MarkerShape highEnd)
    {
        Color colour = ColourOf(curve);
        LinePlot stem = plot.Add.Line(x, low, x, high);
        (stem.LineColor, stem.LineWidth) = (colour, 0.8f);
        plot.Add.Marker(x, low, lowEnd, size: 6, colour).MarkerLineWidth = 0.8f;
        plot.Add.Marker(x, high, highEnd, size: 6, colour).MarkerLineWidth = 0.8f;
    }

    private void SetAxes(Plot plot, double foot, double top)
    {
        (double left, double right) = (X(Points.Min(point => point.X)), X(Points.Max(point => point.X)));
        double margin = right > left ? (right - left) / 25 : 1;
        plot.Axes.SetLimits(left - margin, right + margin, Y(foot), Y(top));
        if (LogX)
            LogAxis.Set(plot.Axes.Bottom, Math.Pow(10, left - margin), Math.Pow(10, right + margin));
        if (LogY)
            LogAxis.Set(plot.Axes.Left, foot, top);
        plot.Grid.YAxisStyle.MinorLineStyle.Width = LogY ? 1 : 0;
    }

    // Beside the panel it hides no point.
    private void PlaceLegend(Plot plot)
    {
        foreach (Curve curve in Curves)
        {
            var item = new LegendItem { LabelText = Terminal.Harmless(curve.Label) };
            Style(curve, item.LineStyle, item.MarkerStyle);
            plot.Legend.ManualItems.Add(item);
        }

        if (Points.Any(IsBound))
            plot.Legend.ManualItems.Add(new LegendItem { LabelText = "no errors: 95% bound", MarkerStyle = new(MarkerShape.OpenTriangleDown, 6, Colors.Black) });
        plot.Legend.SymbolWidth = 30;
        plot.ShowLegend(Edge.Right).Padding = new PixelPadding(4);
    }
}
