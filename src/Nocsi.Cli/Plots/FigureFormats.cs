using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>Turns a drawing into the bytes of a file.</summary>
internal static class FigureFormats
{
    private const float PointsPerInch = 72;

    public delegate byte[] Encoder(FigureSize size, Action<SKCanvas> draw);

    public static Encoder For(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".pdf" => Pdf,
        ".png" => Png,
        ".svg" => Svg,
        _ => throw new InvalidInputException($"'{path}' names no kind of plot. End the name in .pdf, .png or .svg."),
    };

    private static byte[] Pdf(FigureSize size, Action<SKCanvas> draw)
    {
        using var file = new MemoryStream();
        using (SKDocument document = SKDocument.CreatePdf(file))
        {
            float scale = PointsPerInch / size.UnitsPerInch;
            SKCanvas page = document.BeginPage(size.Width * scale, size.Height * scale);
            page.Scale(scale);
            draw(page);
            document.EndPage();
            document.Close();
        }

        return file.ToArray();
    }

    private static byte[] Png(FigureSize size, Action<SKCanvas> draw)
    {
        int Pixels(float units) => (int)MathF.Round(units * size.PixelsPerUnit);
        using var surface =
            SKSurface.Create(new SKImageInfo(Pixels(size.Width), Pixels(size.Height), SKColorType.Rgba8888, SKAlphaType.Opaque));
        surface.Canvas.Scale(size.PixelsPerUnit);
        draw(surface.Canvas);
        using SKPixmap picture = surface.PeekPixels();
        using SKData png = picture.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, zLibLevel: 4))
            ?? throw new IOException("The plot could not be encoded");
        return png.ToArray();
    }

    private static byte[] Svg(FigureSize size, Action<SKCanvas> draw)
    {
        using var drawing = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(size.Width, size.Height), drawing))
            draw(canvas);
        drawing.Position = 0;
        return SvgOutlines.Apply(drawing, size);
    }
}
