using ScottPlot;
using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>A grid of panels in the tool's style, saved as PDF, PNG or SVG.</summary>
/// <param name="columns">The most panels in a row.</param>
/// <param name="panelWidth">In the units of <see cref="FigureSize"/>, where no <see cref="Size"/> is given.</param>
/// <param name="panelHeight">Likewise.</param>
internal sealed class Figure(int columns, int panelWidth, int panelHeight) : IDisposable
{
    private const float LabelSize = 15, TickSize = 13, LeastPanelSide = 90;

    // The room for ticks and labels along the outer edges, and that around each panel that shares them.
    private const float LeftMargin = 72, BottomMargin = 48, PanelGap = 14, TitleHeight = 30;

    // ScottPlot leaves room for a top axis under the title.
    private const float TitleDrop = 13;

    // Keeps the tails of the vertical label's letters off the powers of ten.
    private const float LabelClearance = 3;

    private readonly List<Plot> panels = [];

    static Figure() => PlotFont.Install();

    public FigureSize? Size { get; init; }

    /// <summary>Whether only the outer panels label their axes.</summary>
    public bool SharesAxes { get; init; }

    public CurveLegend? Legend { get; init; }

    private int Columns => Math.Min(columns, panels.Count);

    private int Rows => (panels.Count + columns - 1) / columns;

    private SKSize Margins => SharesAxes ? new(LeftMargin, BottomMargin) : default;

    /// <summary>Refuses a name that <see cref="Save"/> would refuse, before the work that leads to it.</summary>
    public static void CheckPath(string path)
    {
        FigureFormats.For(path);
        IO.OutputFile.Check(path);
    }

    public Plot AddPanel(string title, string xLabel, string yLabel)
    {
        var panel = new Plot();
        panels.Add(panel);
        panel.Title(Terminal.Harmless(title), LabelSize);
        panel.XLabel(Terminal.Harmless(xLabel), LabelSize);
        panel.YLabel(Terminal.Harmless(yLabel), LabelSize);
        panel.Axes.Bottom.TickLabelStyle.FontSize = panel.Axes.Left.TickLabelStyle.FontSize = TickSize;
        panel.Axes.Left.TickLabelStyle.OffsetY = panel.Axes.Left.Label.OffsetX = 3;
        panel.FigureBackground.Color = Colors.Transparent;
        panel.RenderManager.ClearCanvasBeforeEachRender = false;
        panel.Grid.MajorLineColor = Color.Gray(215);
        panel.Grid.MinorLineColor = Color.Gray(240);
        panel.Legend.FontSize = 12;
        panel.Legend.ShadowColor = Colors.Transparent;
        panel.Legend.OutlineColor = Color.Gray(170);
        return panel;
    }

    /// <summary>Writes a <c>.pdf</c>, <c>.png</c> or <c>.svg</c> file, whole or not at all.</summary>
    public void Save(string path)
    {
        float width = Columns * panelWidth + Margins.Width;
        FigureSize size = Size ?? FigureSize.Natural(width, Rows * panelHeight + Margins.Height + (Legend?.Height(width) ?? 0));
        IO.OutputFile.WriteAllBytes(path, FigureFormats.For(path)(size, canvas => Draw(canvas, size)));
    }

    /// <summary>Writes a PNG and an SVG, with their extensions added to <paramref name="stem"/>.</summary>
    public void SaveBoth(string stem)
    {
        Save($"{stem}.png");
        Save($"{stem}.svg");
    }

    public void Dispose() => panels.ForEach(panel => panel.Dispose());

    private void Draw(SKCanvas canvas, FigureSize size)
    {
        float height = size.Height - (Legend?.Height(size.Width) ?? 0);
        var cell = new SKSize((size.Width - Margins.Width) / Columns, (height - Margins.Height) / Rows);
        if (Math.Min(cell.Width, cell.Height) < LeastPanelSide)
            throw new InvalidInputException("The figure is too small for its panels and legend. Give a larger --size.");

        canvas.Clear(SKColors.White);
        SKSizeI whole = (cell + Margins).ToSizeI();
        foreach ((int index, Plot panel) in panels.Index())
        {
            if (SharesAxes)
                ShareAxes(panel, index, cell);

            // ScottPlot draws a panel twice the first time, which would double all that an SVG holds.
            using var nowhere = new SKNoDrawCanvas(whole.Width, whole.Height);
            if (panel.RenderManager.RenderCount == 0)
                panel.Render(nowhere, whole.Width, whole.Height);

            int state = canvas.Save();
            canvas.Translate(index % columns * cell.Width, index / columns * cell.Height);
            panel.Render(canvas, whole.Width, whole.Height);
            canvas.RestoreToCount(state);
        }

        Legend?.Draw(canvas, height, size.Width);
    }

    /// <summary>Every panel gets the same margins, which overlap its neighbours and stay empty there.</summary>
    private void ShareAxes(Plot panel, int index, SKSize cell)
    {
        LabelStyle title = panel.Axes.Title.Label;
        float top = title.Text.Length > 0 ? TitleHeight : PanelGap;
        panel.Layout.Fixed(new PixelPadding(LeftMargin, PanelGap, BottomMargin, top));
        title.FontSize = PlotFont.Fit(title.Text, LabelSize, cell.Width);
        title.OffsetY = TitleDrop;
        panel.Axes.Left.Label.OffsetX = -LabelClearance;
        Label(panel.Axes.Left, cell.Height - top, isShown: index % columns == 0);
        Label(panel.Axes.Bottom, cell.Width, isShown: index + columns >= panels.Count);

        static void Label(IAxis axis, float length, bool isShown)
        {
            axis.Label.FontSize = PlotFont.Fit(axis.Label.Text, LabelSize, length);
            axis.Label.IsVisible = axis.TickLabelStyle.IsVisible = isShown;
        }
    }
}
