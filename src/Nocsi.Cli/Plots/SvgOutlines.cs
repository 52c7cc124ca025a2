using System.Globalization;
using System.Text;
using System.Xml.Linq;
using SkiaSharp;

namespace Nocsi.Cli;

/// <summary>Makes an SVG's text independent of the viewer's fonts: outlines are drawn, and the text stays, unseen, for searching.</summary>
internal static class SvgOutlines
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static byte[] Apply(Stream drawing)
    {
        XElement root = XElement.Load(drawing);
        root.SetAttributeValue("viewBox", $"0 0 {root.Attribute("width")?.Value} {root.Attribute("height")?.Value}");
        foreach (XElement text in root.Descendants(Svg + "text").ToList())
        {
            text.Value = text.Value.Trim('\n', '\t');
            text.AddBeforeSelf(new XElement(Svg + "path", text.Attribute("transform"), text.Attribute("fill"), new XAttribute("d", Outline(text))));
            text.SetAttributeValue("fill-opacity", 0);
        }

        RenumberClips(root);
        return Encoding.UTF8.GetBytes($"{root}\n");
    }

    // Skia gives each letter its own x, and one y for all or for each.
    private static string Outline(XElement text)
    {
        float[] xs = Numbers(text, "x"), ys = Numbers(text, "y");
        using var font = new SKFont(PlotFont.Typeface, Numbers(text, "font-size")[0]);
        using var outline = new SKPath();
        foreach ((int index, Rune letter) in text.Value.EnumerateRunes().Take(xs.Length).Index())
        {
            using SKPath glyph = font.GetGlyphPath(font.GetGlyph(letter.Value)) ?? new SKPath();
            outline.AddPath(glyph, xs[index], ys[Math.Min(index, ys.Length - 1)]);
        }

        return outline.ToSvgPathData();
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
