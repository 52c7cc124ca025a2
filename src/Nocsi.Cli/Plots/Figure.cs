using ScottPlot;
using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>A grid of panels in the tool's style, saved as PNG or SVG.</summary>
/// <param name="columns">The most panels in a row.</param>
/// <param name="panelWidth">In SVG pixels. A PNG has three times as many, which is enough for print.</param>
/// <param name="panelHeight">Likewise.</param>
internal sealed class Figure(int columns = 2, int panelWidth = 640, int panelHeight = 460) : IDisposable
{
    private const int PngScale = 3;
    private const float LargestPngPixels = 8e6f;

    private readonly List<Plot> panels = [];

    static Figure() => PlotFont.Install();

    private SKSizeI Size =>
        new(panelWidth * Math.Min(columns, panels.Count), panelHeight * ((panels.Count + columns - 1) / columns));

    /// <summary>Refuses a name that <see cref="Save"/> would refuse, before the work that leads to it.</summary>
    public static void CheckPath(string path)
    {
        IsSvg(path);
        new AtomicFile(path).Dispose();
    }

    public Plot AddPanel(string title, string xLabel, string yLabel)
    {
        var panel = new Plot();
        panels.Add(panel);
        panel.Title(Terminal.Harmless(title), size: 15);
        panel.XLabel(xLabel, size: 15);
        panel.YLabel(yLabel, size: 15);
        panel.Axes.Bottom.TickLabelStyle.FontSize = panel.Axes.Left.TickLabelStyle.FontSize = 13;
        panel.Axes.Left.TickLabelStyle.OffsetY = panel.Axes.Left.Label.OffsetX = 3;
        panel.Grid.MajorLineColor = Color.Gray(215);
        panel.Grid.MinorLineColor = Color.Gray(240);
        panel.Legend.FontSize = 12;
        panel.Legend.ShadowColor = Colors.Transparent;
        panel.Legend.OutlineColor = Color.Gray(170);
        return panel;
    }

    /// <summary>Writes a <c>.png</c> or <c>.svg</c> file, whole or not at all.</summary>
    public void Save(string path) => AtomicFile.WriteAllBytes(path, IsSvg(path) ? ToSvg() : ToPng());

    /// <summary>Writes both kinds of file, with their extensions added to <paramref name="stem"/>.</summary>
    public void SaveBoth(string stem)
    {
        Save($"{stem}.png");
        Save($"{stem}.svg");
    }

    public byte[] ToSvg()
    {
        using var drawing = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(Size), drawing))
            Draw(canvas, scale: 1);
        drawing.Position = 0;
        return SvgOutlines.Apply(drawing);
    }

    public byte[] ToPng()
    {
        int scale = (int)Math.Clamp(MathF.Sqrt(LargestPngPixels / (Size.Width * Size.Height)), 1, PngScale);
        using var surface =
            SKSurface.Create(new SKImageInfo(Size.Width * scale, Size.Height * scale, SKColorType.Rgba8888, SKAlphaType.Opaque));
        Draw(surface.Canvas, scale);
        using SKPixmap pixels = surface.PeekPixels();
        using SKData png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, zLibLevel: 4))
            ?? throw new IOException("The plot could not be encoded");
        return png.ToArray();
    }

    public void Dispose() => panels.ForEach(panel => panel.Dispose());

    private static bool IsSvg(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".svg" => true,
        ".png" => false,
        _ => throw new InvalidInputException($"'{path}' names no kind of plot. End the name in .png or .svg."),
    };

    private void Draw(SKCanvas canvas, int scale)
    {
        canvas.Clear(SKColors.White);
        foreach ((int index, Plot panel) in panels.Index())
        {
            // ScottPlot draws a panel twice the first time, which would double all that an SVG holds.
            using var nowhere = new SKNoDrawCanvas(panelWidth, panelHeight);
            if (panel.RenderManager.RenderCount == 0)
                panel.Render(nowhere, panelWidth, panelHeight);

            int state = canvas.Save();
            canvas.Scale(scale);
            canvas.Translate(index % columns * panelWidth, index / columns * panelHeight);
            panel.RenderManager.ClearCanvasBeforeEachRender = false;
            panel.Render(canvas, panelWidth, panelHeight);
            canvas.RestoreToCount(state);
        }
    }
}
