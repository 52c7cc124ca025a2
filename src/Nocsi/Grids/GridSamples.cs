namespace Nocsi.Grids;

/// <summary>The <c>[antenna, symbol, subcarrier]</c> samples of a layout, which may be a rectangle in a larger grid.</summary>
/// <param name="values">They start at the rectangle's first element on antenna 0.</param>
/// <param name="antennaStride">The distance from one antenna to the next.</param>
/// <param name="symbolStride">The distance from one symbol to the next.</param>
internal readonly ref struct GridSamples(ReadOnlySpan<Complex32> values, int antennaStride, int symbolStride)
{
    public ReadOnlySpan<Complex32> Values { get; } = values;

    public int AntennaStride { get; } = antennaStride;

    public int SymbolStride { get; } = symbolStride;

    /// <summary>Where the rectangle lies in the larger grid, for messages.</summary>
    public int FirstSymbol { get; init; }

    /// <inheritdoc cref="FirstSymbol"/>
    public int FirstSubcarrier { get; init; }

    /// <summary>Checked before every band. A receiver that it has stopped can start its next slot.</summary>
    public CancellationToken Cancellation { get; init; }

    public ReadOnlySpan<Complex32> Row(int antenna, int symbol, int first, int count) =>
        Values.Slice(antenna * AntennaStride + symbol * SymbolStride + first, count);
}
