namespace Nocsi.Cli;

/// <summary>
/// A value with its interval. A value of 0 on a logarithmic axis is drawn as an arrow down from <paramref name="High"/>.
/// </summary>
internal readonly record struct CurvePoint(double X, double Y, double Low, double High)
{
    public CurvePoint(double x, double y)
        : this(x, y, y, y)
    {
    }
}

/// <summary>One line of a plot.</summary>
/// <param name="Label">Its name in the legend.</param>
/// <param name="Points">By rising x.</param>
/// <param name="Look">Its colour, marker and dashes.</param>
internal sealed record Curve(string Label, IReadOnlyList<CurvePoint> Points, CurveLook Look);
