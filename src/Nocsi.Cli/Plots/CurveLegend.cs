using ScottPlot;
using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>One legend below a figure's panels, where it hides no point. ScottPlot's own loses its dashes in SVG.</summary>
internal sealed class CurveLegend
{
    private const float FontSize = 12, RowHeight = 18, Margin = 6, SampleWidth = 32, Gap = 6, ColumnGap = 16;

    private readonly List<(string Label, Pen? Line, MarkerStyle Symbol)> entries = [];
    private readonly float[] widths;

    public CurveLegend(IEnumerable<Curve> curves, bool showsBounds)
    {
        entries.AddRange(curves.Select(curve => (Terminal.Harmless(curve.Label), (Pen?)curve.Look.Line, curve.Look.Symbol)));
        if (showsBounds)
            entries.Add(("bound (no errors)", null, CurveLook.BoundHead(Colors.Black)));
        widths = [.. entries.Select(entry => SampleWidth + Gap + PlotFont.Measure(entry.Label, FontSize) + ColumnGap)];
    }

    public float Height(float width) => MathF.Ceiling(entries.Count / (float)ColumnWidths(width).Length) * RowHeight + Margin;

    public void Draw(SKCanvas canvas, float top, float width)
    {
        float[] columns = ColumnWidths(width);
        float start = Math.Max((width - columns.Sum() + ColumnGap) / 2, Margin);
        using var ink = new SKPaint { IsAntialias = true };
        using var paint = Paint.NewDisposablePaint();
        foreach ((int index, (string label, Pen? line, MarkerStyle symbol)) in entries.Index())
        {
            (int row, int column) = Math.DivRem(index, columns.Length);
            (float left, float y) = (start + columns.Take(column).Sum(), top + (row + 0.5f) * RowHeight);
            float size = PlotFont.Fit(label, FontSize, width - left - SampleWidth - Gap);
            using var font = new SKFont(PlotFont.Typeface, size) { Subpixel = true };
            line?.Draw(canvas, [[new(left, y), new(left + SampleWidth, y)]]);
            Drawing.DrawMarker(canvas, paint, new Pixel(left + SampleWidth / 2, y), symbol);
            canvas.DrawText(label, left + SampleWidth + Gap, y + size / 3, font, ink);
        }
    }

    /// <summary>Of the layout with the fewest rows that fits.</summary>
    private float[] ColumnWidths(float width) =>
        Enumerable.Range(1, entries.Count)
            .Select(rows => (entries.Count + rows - 1) / rows)
            .Select(count => widths.Index().GroupBy(entry => entry.Index % count, entry => entry.Item))
            .Select(columns => columns.Select(column => column.Max()).ToArray())
            .First(columns => columns.Length == 1 || columns.Sum() - ColumnGap <= width - 2 * Margin);
}
