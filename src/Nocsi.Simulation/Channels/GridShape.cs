namespace Nocsi.Simulation;

/// <summary>The axes of one user's gains, <c>[antenna, symbol, subcarrier]</c>, and the subcarrier spacing in Hz.</summary>
internal readonly record struct GridShape(int Antennas, int Symbols, int Subcarriers, double Spacing)
{
    // 1 GiB, which holds four layers of 273 resource blocks on 512 antennas.
    public const long MostGains = 1 << 27;

    // Blocks have no time scale of their own, so they borrow 5G's most common one.
    private const double BlockSpacing = 30e3;

    /// <summary>In seconds. The cyclic prefixes make 14 symbols as long as 15 without them.</summary>
    public double SymbolDuration => 15 / (14 * Spacing);

    public int Elements => Symbols * Subcarriers;

    public int Length => Antennas * Elements;

    public (string Name, int Length)[] Axes => [("antenna", Antennas), ("symbol", Symbols), ("subcarrier", Subcarriers)];

    /// <summary>A block's slots are consecutive symbols of one subcarrier.</summary>
    public static GridShape OfBlock(int antennas, int slots) => new(antennas, slots, Subcarriers: 1, BlockSpacing);

    public void Check(int users)
    {
        if ((long)users * Antennas * Elements is > MostGains and var gains)
        {
            throw new InvalidInputException(
                $"A block would have {gains:N0} channel gains, past the limit of {MostGains:N0}. Use fewer antennas or users.");
        }
    }
}
