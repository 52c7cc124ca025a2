using ScottPlot;

namespace Nocsi.Cli;

/// <summary>Draws a panel's level, intervals, lines and markers.</summary>
internal sealed class CurveDrawing(CurvePanel panel) : IPlottable
{
    private const float ArrowLength = 14;

    public bool IsVisible { get; set; } = true;

    public IAxes Axes { get; set; } = new Axes();

    public IEnumerable<LegendItem> LegendItems => [];

    public AxisLimits GetAxisLimits() => AxisLimits.NoLimits;

    public void Render(RenderPack rp)
    {
        if (panel.Level is { } level && Axes.GetPixelY(panel.Y(level)) is var y)
            CurveLook.LevelLine.Draw(rp.Canvas, [[new(rp.DataRect.Left, y), new(rp.DataRect.Right, y)]]);

        // The first curve ends up on top.
        foreach (Curve curve in panel.Curves.Reverse())
        {
            DrawIntervals(rp, curve);
            Pixel[] measured = [.. curve.Points.Where(point => !panel.IsBound(point)).Select(point => At(rp, point.X, point.Y))];
            curve.Look.Line.Draw(rp.Canvas, [measured]);
            Drawing.DrawMarkers(rp.Canvas, rp.Paint, measured, curve.Look.Symbol);
        }
    }

    private static Pixel[] Cap(Pixel end) =>
        [end.WithOffset(-CurveLook.BarEndSize / 2, 0), end.WithOffset(CurveLook.BarEndSize / 2, 0)];

    // The logarithm of a lower end of 0 would lie infinitely far down.
    private Pixel At(RenderPack rp, double x, double y) => new(
        Axes.GetPixelX(panel.X(x)),
        panel.LogY && y <= 0 ? rp.DataRect.Bottom + CurveLook.BarEndSize : Axes.GetPixelY(panel.Y(y)));

    private void DrawIntervals(RenderPack rp, Curve curve)
    {
        var lines = new List<Pixel[]>();
        foreach (CurvePoint point in curve.Points.Where(point => point.High > point.Low))
        {
            Pixel top = At(rp, point.X, point.High);
            Pixel bottom = panel.IsBound(point) ? top.WithOffset(0, ArrowLength) : At(rp, point.X, point.Low);
            lines.AddRange([top, bottom], Cap(top));
            if (panel.IsBound(point))
                Drawing.DrawMarker(rp.Canvas, rp.Paint, bottom, CurveLook.BoundHead(curve.Look.Colour));
            else
                lines.Add(Cap(bottom));
        }

        new Pen(curve.Look.Colour, CurveLook.BarWidth, Dashes: []).Draw(rp.Canvas, lines);
    }
}
