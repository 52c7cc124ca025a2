namespace Nocsi.Nr;

/// <summary>A rectangle of a slot, held as <c>[symbol, subcarrier]</c>. Subcarriers count from common resource block 0.</summary>
internal readonly record struct SlotRegion(int FirstSymbol, int Symbols, int FirstSubcarrier, int Subcarriers)
{
    public int Elements => Symbols * Subcarriers;

    public int IndexOf(int symbol, int subcarrier) => (symbol - FirstSymbol) * Subcarriers + subcarrier - FirstSubcarrier;

    /// <summary>The rectangle around both.</summary>
    public SlotRegion Union(SlotRegion other)
    {
        int symbol = Math.Min(FirstSymbol, other.FirstSymbol), subcarrier = Math.Min(FirstSubcarrier, other.FirstSubcarrier);
        return new(
            symbol, Math.Max(FirstSymbol + Symbols, other.FirstSymbol + other.Symbols) - symbol,
            subcarrier, Math.Max(FirstSubcarrier + Subcarriers, other.FirstSubcarrier + other.Subcarriers) - subcarrier);
    }

    /// <summary>Copies this rectangle on every antenna, between two <c>[antenna, symbol, subcarrier]</c> that hold it.</summary>
    public void Copy(ReadOnlySpan<Complex32> source, SlotRegion from, Span<Complex32> target, SlotRegion to)
    {
        for (int antenna = 0; antenna < source.Length / from.Elements; antenna++)
        {
            for (int symbol = FirstSymbol; symbol < FirstSymbol + Symbols; symbol++)
            {
                source.Slice(antenna * from.Elements + from.IndexOf(symbol, FirstSubcarrier), Subcarriers)
                    .CopyTo(target[(antenna * to.Elements + to.IndexOf(symbol, FirstSubcarrier))..]);
            }
        }
    }
}
