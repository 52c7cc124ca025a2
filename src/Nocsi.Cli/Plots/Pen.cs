using ScottPlot;
using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>Draws lines. Skia leaves dashes out of an SVG, so a dashed line is turned into its outline first.</summary>
/// <param name="Colour">The colour.</param>
/// <param name="Width">In pixels.</param>
/// <param name="Dashes">The lengths of dashes and gaps in turn, or none for a solid line.</param>
internal sealed record Pen(Color Colour, float Width, float[] Dashes)
{
    public void Draw(SKCanvas canvas, IEnumerable<Pixel[]> lines)
    {
        using var path = new SKPath();
        foreach (Pixel[] line in lines.Where(line => line.Length > 1))
            path.AddPoly([.. line.Select(pixel => pixel.ToSKPoint())], close: false);
        using var paint = new SKPaint { Color = Colour.ToSKColor(), StrokeWidth = Width, IsStroke = true, IsAntialias = true };
        if (Dashes.Length == 0)
        {
            canvas.DrawPath(path, paint);
            return;
        }

        using var dashes = SKPathEffect.CreateDash(Dashes, phase: 0);
        using var outline = new SKPath();
        paint.PathEffect = dashes;
        paint.GetFillPath(path, outline);
        (paint.PathEffect, paint.IsStroke) = (null, false);
        canvas.DrawPath(outline, paint);
    }
}
