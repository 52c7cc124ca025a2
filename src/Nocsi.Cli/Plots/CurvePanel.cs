using ScottPlot;

namespace Nocsi.Cli;

/// <summary>A panel of curves with their intervals.</summary>
internal sealed record CurvePanel(string Title, string XLabel, string YLabel, IReadOnlyList<Curve> Curves)
{
    public bool LogX { get; init; }

    public bool LogY { get; init; } = true;

    /// <summary>A level to mark with a line across the panel.</summary>
    public double? Level { get; init; }

    private IEnumerable<CurvePoint> Points => Curves.SelectMany(curve => curve.Points);

    public Plot AddTo(Figure figure)
    {
        Plot plot = figure.AddPanel(Title, XLabel, YLabel);
        plot.Add.Plottable(new CurveDrawing(this));
        plot.Axes.AddPanel(new CurveLegend(Curves, showsBounds: Points.Any(IsBound)));
        SetHorizontalAxis(plot);
        SetVerticalAxis(plot);
        return plot;
    }

    /// <summary>Where a value lies along the horizontal axis.</summary>
    public double X(double value) => LogX ? Math.Log10(value) : value;

    /// <summary>Where a value lies along the vertical axis.</summary>
    public double Y(double value) => LogY ? Math.Log10(value) : value;

    /// <summary>Whether only the upper end of a point's interval can be shown.</summary>
    public bool IsBound(CurvePoint point) => LogY && point.Y <= 0;

    private void SetHorizontalAxis(Plot plot)
    {
        (double left, double right) = (X(Points.Min(point => point.X)), X(Points.Max(point => point.X)));
        double margin = right > left ? (right - left) / 25 : 1;
        if (LogX)
            LogAxis.Set(plot.Axes.Bottom, Math.Pow(10, left - margin), Math.Pow(10, right + margin));
        else
            plot.Axes.SetLimitsX(left - margin, right + margin);
    }

    private void SetVerticalAxis(Plot plot)
    {
        double[] values =
            [.. Points.Select(point => IsBound(point) ? point.High / 2 : point.Y).Concat(Level is { } level ? [level] : [])];
        (double least, double most) = (values.Min(), Math.Max(values.Max(), Points.Max(point => point.High)));
        double margin = Math.Max(most - least, 1e-3) / 15;
        if (LogY)
            LogAxis.Set(plot.Axes.Left, least / 1.6, most * 1.4);
        else
            plot.Axes.SetLimitsY(least - margin, most + margin);
        plot.Grid.YAxisStyle.MinorLineStyle.Width = LogY ? 1 : 0;
    }
}
