using System.Globalization;
using System.Text;
using System.Xml.Linq;
using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>
/// Makes an SVG's text independent of the viewer's fonts: outlines are drawn, and the text stays, unseen, for searching.
/// </summary>
internal static class SvgOutlines
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg", Link = "http://www.w3.org/1999/xlink";

    public static byte[] Apply(Stream drawing, FigureSize size)
    {
        XElement root = XElement.Load(drawing);
        root.SetAttributeValue("viewBox", FormattableString.Invariant($"0 0 {size.Width} {size.Height}"));
        root.SetAttributeValue("width", size.Width * FigureSize.ScreenPixelsPerInch / size.UnitsPerInch);
        root.SetAttributeValue("height", size.Height * FigureSize.ScreenPixelsPerInch / size.UnitsPerInch);
        var glyphs = new OrderedDictionary<(Rune Letter, float Size), string>();
        foreach (XElement text in root.Descendants(Svg + "text").ToList())
        {
            text.Value = text.Value.Trim('\n', '\t');
            text.AddBeforeSelf(
                new XElement(Svg + "g", text.Attribute("transform"), text.Attribute("fill"), Letters(text, glyphs)));
            text.SetAttributeValue("fill-opacity", 0);
        }

        root.AddFirst(new XElement(Svg + "defs", glyphs.Select(glyph => Outline(glyph.Key.Letter, glyph.Key.Size, glyph.Value))));
        RenumberClips(root);
        return Encoding.UTF8.GetBytes($"{root}\n");
    }

    // Skia gives each letter its own x, and one y for all or for each.
    private static IEnumerable<XElement> Letters(XElement text, OrderedDictionary<(Rune, float), string> glyphs)
    {
        (float[] xs, float[] ys, float size) = (Numbers(text, "x"), Numbers(text, "y"), Numbers(text, "font-size")[0]);
        foreach ((int index, Rune letter) in text.Value.EnumerateRunes().Take(xs.Length).Index())
        {
            glyphs.TryAdd((letter, size), $"glyph{glyphs.Count}");
            yield return new XElement(
                Svg + "use", new XAttribute(Link + "href", $"#{glyphs[(letter, size)]}"),
                new XAttribute("x", xs[index]), new XAttribute("y", ys[Math.Min(index, ys.Length - 1)]));
        }
    }

    private static XElement Outline(Rune letter, float size, string id)
    {
        using var font = new SKFont(PlotFont.Typeface, size);
        using SKPath path = font.GetGlyphPath(font.GetGlyph(letter.Value)) ?? new SKPath();
        return new XElement(Svg + "path", new XAttribute("id", id), new XAttribute("d", path.ToSvgPathData()));
    }

    private static float[] Numbers(XElement element, string attribute) =>
    [
        .. (element.Attribute(attribute)?.Value ?? "0").Split([',', ' '], StringSplitOptions.RemoveEmptyEntries)
            .Select(number => float.Parse(number, CultureInfo.InvariantCulture)),
    ];

    // Skia's numbers run on through the whole process, so equal plots would differ in their bytes.
    private static void RenumberClips(XElement root)
    {
        ILookup<string, XAttribute> uses = root.Descendants().Attributes("clip-path").ToLookup(use => use.Value);
        foreach ((int index, XAttribute id) in root.Descendants(Svg + "clipPath").Attributes("id").Index())
        {
            foreach (XAttribute use in uses[$"url(#{id.Value})"])
                use.Value = $"url(#clip{index})";
            id.Value = $"clip{index}";
        }
    }
}
