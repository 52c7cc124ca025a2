namespace Nocsi.Cli;

/// <summary>A panel of curves with their intervals.</summary>
internal sealed record CurvePanel(string Title, string XLabel, string YLabel, IReadOnlyList<Curve> Curves)
{
    public bool LogX { get; init; }

    public bool LogY { get; init; } = true;

    /// <summary>A level to mark with a line across the panel.</summary>
    public double? Level { get; init; }

    /// <summary>Where a value lies along the horizontal axis.</summary>
    public double X(double value) => LogX ? Math.Log10(value) : value;

    /// <summary>Where a value lies along the vertical axis.</summary>
    public double Y(double value) => LogY ? Math.Log10(value) : value;

    /// <summary>Whether only the upper end of a point's interval can be shown.</summary>
    public bool IsBound(CurvePoint point) => LogY && point.Y <= 0;
}
