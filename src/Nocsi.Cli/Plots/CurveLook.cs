using ScottPlot;

namespace Nocsi.Cli;

/// <summary>How a curve looks. Markers and dashes tell curves apart, so a print in grey loses nothing.</summary>
/// <param name="Hex">The colour.</param>
/// <param name="Marker">Counts through the shapes.</param>
/// <param name="Dash">Counts through the line's patterns. An odd one has open markers.</param>
internal sealed record CurveLook(string Hex, int Marker, int Dash)
{
    public const float LineWidth = 1.5f, BarWidth = 0.8f, BarEndSize = 6;

    private static readonly float[][] Dashes = [[], [6, 3], [1.5f, 3], [9, 3, 1.5f, 3]];

    private static readonly (MarkerShape Filled, MarkerShape Open)[] Markers =
    [
        (MarkerShape.FilledCircle, MarkerShape.OpenCircle), (MarkerShape.FilledSquare, MarkerShape.OpenSquare),
        (MarkerShape.FilledTriangleUp, MarkerShape.OpenTriangleUp), (MarkerShape.FilledDiamond, MarkerShape.OpenDiamond),
        (MarkerShape.Eks, MarkerShape.Eks), (MarkerShape.Asterisk, MarkerShape.Asterisk), (MarkerShape.Cross, MarkerShape.Cross),
        (MarkerShape.HashTag, MarkerShape.HashTag),
    ];

    public static int Patterns => Dashes.Length;

    /// <summary>The line that marks a level.</summary>
    public static Pen LevelLine { get; } = new(Color.Gray(90), Width: 1, Dashes[2]);

    public Color Colour => Color.FromHex(Hex);

    public Pen Line => new(Colour, LineWidth, Dashes[Dash % Dashes.Length]);

    public MarkerStyle Symbol =>
        new(Dash % 2 == 0 ? Markers[Marker].Filled : Markers[Marker].Open, 7, Colour) { LineWidth = 1.3f };

    /// <summary>The head of the arrow that stands for a point with no errors.</summary>
    public static MarkerStyle BoundHead(Color colour) =>
        new(MarkerShape.OpenTriangleDown, BarEndSize, colour) { LineWidth = BarWidth };
}
