using ScottPlot;
using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>
/// The bundled font, which answers for every family and weight. Without it a machine with no fonts would draw no text.
/// </summary>
internal sealed class PlotFont : IFontResolver
{
    private static readonly byte[] FontFile = Resources.Read("DejaVuSans.ttf");

    private PlotFont()
    {
    }

    public static SKTypeface Typeface { get; } = SKTypeface.FromData(SKData.CreateCopy(FontFile));

    /// <summary>Makes this the only font that plots use.</summary>
    public static void Install()
    {
        Fonts.FontResolvers.Clear();
        Fonts.FontResolvers.Add(new PlotFont());
        Fonts.Default = Typeface.FamilyName;
    }

    /// <summary>The width of a text.</summary>
    public static float Measure(string text, float size)
    {
        using var font = new SKFont(Typeface, size) { Subpixel = true };
        return font.MeasureText(text);
    }

    /// <summary>The font size, or a smaller one where the text would pass <paramref name="width"/>.</summary>
    public static float Fit(string text, float size, float width) => size * Math.Min(1, width / Math.Max(Measure(text, size), 1));

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) => Typeface;

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => Typeface;
}
