namespace Nocsi.IO;

/// <summary>What the shape of an array suggests about its axes. This is for advice only: nothing is read by it unasked.</summary>
internal static class ShapeHints
{
    /// <summary>More rows than this, or than this many for each column, are instants more likely than antennas.</summary>
    private const int MostLikelyAntennas = 512, MostLikelyAntennasPerSlot = 32;

    /// <summary>Whether a complex array is one long recording, and not blocks.</summary>
    public static bool LooksLikeRecording(this StoredArray array) =>
        array.Convention == AxisConvention.SampleStream || array.Shape is [_]
        || (array.Shape is [var rows, var columns] && Plane(rows, columns).Contains(AxisOrder.Time, StringComparison.Ordinal));

    /// <summary>The <c>--axes</c> that would take I and Q from a real array, or null if its shape has no room for them.</summary>
    public static string? SuggestIq(this StoredArray array)
    {
        string blocks = array.Convention == AxisConvention.BlockLast ? "antenna,slot,block" : "block,antenna,slot";
        return array.IsComplex || array.Type == NumberType.Bool || array.IsEmpty ? null : array.Shape switch
        {
            [_, _, _, 2] => $"{blocks},iq",
            [2, _, _, _] => $"iq,{blocks}",
            [var rows, var columns, 2] => $"{Plane(rows, columns)},iq",
            [2, var rows, var columns] => $"iq,{Plane(rows, columns)}",
            [_, 2] => "time,iq",
            _ when array.Convention == AxisConvention.SampleStream => null,
            [2, var columns] when columns > 2 * Limits.Slots => "iq,time",
            [var rows, var columns] when columns % 2 == 0 => $"{Plane(rows, columns / 2)},iq",
            _ => null,
        };
    }

    private static string Plane(long rows, long columns) =>
        rows > columns && (rows > MostLikelyAntennas || rows >= MostLikelyAntennasPerSlot * columns) ? "time,antenna"
        : columns > Limits.Slots ? "antenna,time"
        : "antenna,slot";
}
