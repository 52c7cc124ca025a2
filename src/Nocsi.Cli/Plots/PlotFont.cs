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

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) => Typeface;

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => Typeface;
}
