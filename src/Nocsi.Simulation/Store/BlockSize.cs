namespace Nocsi.Simulation;

/// <summary>What one block holds, for all its users together.</summary>
/// <param name="Symbols">The data symbols.</param>
/// <param name="Bits">The bits of their labels.</param>
/// <param name="Ebn0MinusSnrDb">What turns an SNR into Eb/N0, or null where a record of format 1 does not tell.</param>
/// <param name="TransportBlocks">Those of a 5G slot, and 0 for an uncoded block.</param>
internal sealed record BlockSize(int Symbols, int Bits, double? Ebn0MinusSnrDb, int TransportBlocks = 0)
{
    /// <param name="energy">A block's mean energy, pilots included, in units of a data symbol's.</param>
    /// <param name="bits">Its information bits.</param>
    public static double Offset(double energy, double bits) => Levels.Round(10 * Math.Log10(energy / bits));
}
