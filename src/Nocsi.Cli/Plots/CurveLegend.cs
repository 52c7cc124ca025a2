using ScottPlot;
using ScottPlot.Panels;
using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>A legend beside the panel, where it hides no point. ScottPlot's own loses its dashes in SVG.</summary>
internal sealed class CurveLegend : PanelBase
{
    private const float FontSize = 12, RowHeight = 19, Margin = 10, SampleWidth = 32, Gap = 6, LeastLabelWidth = 112;

    private readonly List<(string Label, Pen? Line, MarkerStyle Symbol)> entries = [];

    public CurveLegend(IEnumerable<Curve> curves, bool showsBounds)
    {
        Edge = Edge.Right;
        entries.AddRange(curves.Select(curve => (Terminal.Harmless(curve.Label), (Pen?)curve.Line(), curve.Symbol())));
        if (showsBounds)
            entries.Add(("bound (no errors)", null, CurveStyle.BoundHead(Colors.Black)));
    }

    // A least width keeps the panels of a figure in line with each other.
    public override float Measure(Paint paint)
    {
        using var font = new SKFont(PlotFont.Typeface, FontSize);
        return 2 * Margin + SampleWidth + Gap + Math.Max(entries.Max(entry => font.MeasureText(entry.Label)), LeastLabelWidth);
    }

    public override void Render(RenderPack rp, float size, float offset)
    {
        using var font = new SKFont(PlotFont.Typeface, FontSize) { Subpixel = true };
        using var ink = new SKPaint { IsAntialias = true };
        float left = rp.DataRect.Right + offset + Margin;
        foreach ((int row, (string label, Pen? line, MarkerStyle symbol)) in entries.Index())
        {
            float y = rp.DataRect.Top + (row + 0.5f) * RowHeight;
            line?.Draw(rp.Canvas, [[new(left, y), new(left + SampleWidth, y)]]);
            Drawing.DrawMarker(rp.Canvas, rp.Paint, new Pixel(left + SampleWidth / 2, y), symbol);
            rp.Canvas.DrawText(label, left + SampleWidth + Gap, y + FontSize / 3, font, ink);
        }
    }
}
