using System.Globalization;
using System.Text.RegularExpressions;

namespace Nocsi.Cli;

/// <summary>The size of a whole figure.</summary>
/// <param name="Width">In the units of the drawing, in which an axis label is 15 high.</param>
/// <param name="Height">Likewise.</param>
/// <param name="UnitsPerInch">How large that is on paper.</param>
/// <param name="PixelsPerUnit">How large it is in a PNG.</param>
internal sealed partial record FigureSize(float Width, float Height, float UnitsPerInch, float PixelsPerUnit)
{
    public const float ScreenPixelsPerInch = 96;

    // Makes axis labels 9 pt and the legend 7 pt, as journals ask.
    private const float PrintUnitsPerInch = 120;
    private const float PrintDotsPerInch = 300, LargestPngPixels = 8e6f;

    // Bare numbers up to the first are inches, as in Matplotlib, and from the second pixels. Between, they could be anything.
    private const float MostBareInches = 20, LeastBarePixels = 300;
    private const float LeastUnits = 180, MostUnits = 4800;

    /// <summary>A size that follows from the panels. Its PNG has up to three pixels to a unit, enough for print.</summary>
    public static FigureSize Natural(float width, float height) =>
        new(width, height, ScreenPixelsPerInch, (int)Math.Clamp(MathF.Sqrt(LargestPngPixels / (width * height)), 1, 3));

    /// <summary>Reads <c>3.5x2.6</c>, <c>88x65mm</c>, <c>8.8,6.5 cm</c> or <c>800x600px</c>.</summary>
    public static FigureSize Parse(string text)
    {
        const string Advice = "Give WIDTHxHEIGHT and in, cm, mm, pt or px, such as 3.5x2.6in.";
        if (Form().Match(text.ToLowerInvariant()) is not { Success: true } match)
            throw new InvalidInputException($"--size is '{text}'. {Advice}");
        float Number(string name) => float.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture);
        (float width, float height, string unit) = (Number("width"), Number("height"), match.Groups["unit"].Value);
        if (unit == "")
        {
            unit = Math.Max(width, height) switch
            {
                <= MostBareInches => "in",
                >= LeastBarePixels => "px",
                _ => throw new InvalidInputException($"--size is '{text}', but in which unit? {Advice}"),
            };
        }

        float scale = PrintUnitsPerInch / unit switch { "cm" => 2.54f, "mm" => 25.4f, "pt" => 72, _ => 1 };
        FigureSize size = unit == "px"
            ? new(width, height, ScreenPixelsPerInch, PixelsPerUnit: 1)
            : new(width * scale, height * scale, PrintUnitsPerInch, PrintDotsPerInch / PrintUnitsPerInch);
        return Math.Min(size.Width, size.Height) >= LeastUnits && Math.Max(size.Width, size.Height) <= MostUnits
            ? size
            : throw new InvalidInputException(
                $"--size is '{text}'. Give each side from {LeastUnits / PrintUnitsPerInch} to {MostUnits / PrintUnitsPerInch} " +
                $"inches, or from {LeastUnits} to {MostUnits} pixels.");
    }

    [GeneratedRegex(
        @"^[\[( ]*(?<width>[0-9]*\.?[0-9]+) *(?<own>in|cm|mm|pt|px)? *[x×, ] *(?<height>[0-9]*\.?[0-9]+) *" +
        @"(?<unit>(?(own)\k<own>|(in|cm|mm|pt|px)?))[\]) ]*$")]
    private static partial Regex Form();
}
