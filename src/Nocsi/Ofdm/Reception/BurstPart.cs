namespace Nocsi.Ofdm;

/// <summary>A run of a burst's payload that is detected together.</summary>
/// <param name="Burst">The burst's number, from 0.</param>
/// <param name="Grid">The burst.</param>
/// <param name="FirstSymbol">The first payload symbol.</param>
/// <param name="Symbols">The number of payload symbols, with any of the header.</param>
internal sealed record BurstPart(int Burst, BurstGrid Grid, int FirstSymbol, int Symbols)
{
    public int HeaderSlots => Math.Clamp(Grid.HeaderSymbols - FirstSymbol, 0, Symbols);
}
