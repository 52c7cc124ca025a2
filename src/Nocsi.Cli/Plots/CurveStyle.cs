using ScottPlot;

namespace Nocsi.Cli;

/// <summary>How curves look. Markers and dashes tell them apart, so a print in grey loses nothing.</summary>
internal static class CurveStyle
{
    public const float LineWidth = 1.5f, BarWidth = 0.8f, BarEndSize = 6;

    // After Okabe and Ito's colours, with the pale ones darkened for print.
    private static readonly string[] Palette = ["#0072B2", "#D55E00", "#009E73", "#B5508C", "#B07800", "#3A93C6", "#000000"];

    private static readonly float[][] Dashes = [[], [6, 3], [1.5f, 3], [9, 3, 1.5f, 3]];

    private static readonly (MarkerShape Filled, MarkerShape Open)[] Markers =
    [
        (MarkerShape.FilledCircle, MarkerShape.OpenCircle), (MarkerShape.FilledSquare, MarkerShape.OpenSquare),
        (MarkerShape.FilledTriangleUp, MarkerShape.OpenTriangleUp), (MarkerShape.FilledDiamond, MarkerShape.OpenDiamond),
        (MarkerShape.Eks, MarkerShape.Eks), (MarkerShape.Asterisk, MarkerShape.Asterisk), (MarkerShape.Cross, MarkerShape.Cross),
        (MarkerShape.HashTag, MarkerShape.HashTag),
    ];

    /// <summary>The line that marks a level.</summary>
    public static Pen LevelLine { get; } = new(Color.Gray(90), Width: 1, Dashes[2]);

    public static Color Colour(this Curve curve) => Color.FromHex(Palette[curve.Marker % Palette.Length]);

    public static Pen Line(this Curve curve) => new(curve.Colour(), LineWidth, Dashes[curve.Dash % Dashes.Length]);

    public static MarkerStyle Symbol(this Curve curve)
    {
        (MarkerShape filled, MarkerShape open) = Markers[curve.Marker % Markers.Length];
        return new MarkerStyle(curve.Dash % 2 == 0 ? filled : open, 7, curve.Colour()) { LineWidth = 1.3f };
    }

    /// <summary>The head of the arrow that stands for a point with no errors.</summary>
    public static MarkerStyle BoundHead(Color colour) =>
        new(MarkerShape.OpenTriangleDown, BarEndSize, colour) { LineWidth = BarWidth };
}
