using System.Numerics;

namespace Nocsi.Grids;

/// <summary>
/// What a <see cref="GridDetector"/> found in a batch of grids, as flat arrays whose last index runs fastest. None of it is
/// proven. Hand the same result to later calls to reuse its memory.
/// </summary>
public sealed class GridResult
{
    internal GridResult()
    {
    }

    /// <summary>The number of grids.</summary>
    public int Blocks { get; private set; }

    /// <summary>The number of users.</summary>
    public int Users { get; private set; }

    /// <summary>The number of a user's data elements in a block; where they differ, the largest.</summary>
    public int DataElements { get; private set; }

    /// <summary>The length of a bit label; where users differ, the largest.</summary>
    public int BitsPerSymbol { get; private set; }

    /// <summary><c>[block, user, symbol, subcarrier]</c>: the symbols as sent, with the pilots, and 0 where nothing is.</summary>
    public ReadOnlySpan<Complex> Symbols => SymbolRows.All;

    /// <summary>
    /// <c>[block, user, symbol, subcarrier]</c>: each symbol's index in the constellation, and -1 without data.
    /// </summary>
    public ReadOnlySpan<int> Indices => IndexRows.All;

    /// <summary>
    /// <c>[block, user, data element, bit]</c>, with the subcarrier running fastest among the elements: 0 or 1. A user with fewer
    /// elements or bits than the largest has -1 in the rest.
    /// </summary>
    public ReadOnlySpan<sbyte> Bits => BitRows.All;

    /// <summary>
    /// <c>[block, user, data element, bit]</c>: <c>ln(P(bit = 1) / P(bit = 0))</c> without the bit's own prior, and 0 where
    /// <see cref="Bits"/> is -1.
    /// </summary>
    public ReadOnlySpan<float> Llr => LlrRows.All;

    /// <summary><c>[block, user, antenna, symbol, subcarrier]</c>: the channel estimate.</summary>
    public ReadOnlySpan<Complex32> Channel => ChannelRows.All;

    /// <summary><c>[block]</c>: the variance of noise and interference per complex sample, as a mean over the antennas.</summary>
    public ReadOnlySpan<double> NoiseVariance => NoiseVarianceRows.All;

    /// <summary>
    /// <c>[block, user]</c>: the SNR, the delay in cycles per subcarrier, and the frequency offset in cycles per symbol.
    /// </summary>
    public ReadOnlySpan<GridReport> Reports => ReportRows.All;

    /// <summary>
    /// How this batch does not fit the pilots and the constellations, and told delays that seem to be in another unit.
    /// For a stream, use a <see cref="GridCheck"/>.
    /// </summary>
    public IReadOnlyList<FitWarning> Warnings
    {
        get
        {
            var check = new GridCheck();
            check.Add(this);
            return [.. UnitCheck.Warnings(Told), .. check.Warnings];
        }
    }

    internal int Antennas { get; private set; }

    internal int GridSymbols { get; private set; }

    internal int Subcarriers { get; private set; }

    /// <summary>What the detector was told.</summary>
    internal GridKnowledge? Told { get; set; }

    internal Rows<Complex> SymbolRows { get; } = new();

    internal Rows<int> IndexRows { get; } = new();

    internal Rows<sbyte> BitRows { get; } = new();

    internal Rows<float> LlrRows { get; } = new();

    internal Rows<Complex32> ChannelRows { get; } = new();

    internal Rows<double> NoiseVarianceRows { get; } = new();

    internal Rows<GridReport> ReportRows { get; } = new();

    internal Rows<GridFit> FitRows { get; } = new();

    /// <summary><c>[block]</c>. It may be longer.</summary>
    internal IReadOnlyList<SetAside>[] SetAside { get; private set; } = [];

    internal void Reshape(int blocks, int antennas, GridPilots pilots, int bitsPerSymbol)
    {
        (Blocks, Users, DataElements, BitsPerSymbol) = (blocks, pilots.Users, pilots.DataElements, bitsPerSymbol);
        (Antennas, GridSymbols, Subcarriers) = (antennas, pilots.Symbols, pilots.Subcarriers);
        if ((double)Users * Math.Max(antennas, bitsPerSymbol) * pilots.Elements > Array.MaxLength)
        {
            throw new InvalidInputException(
                "The results of one grid do not fit in an array. Cut it into fewer symbols or subcarriers.");
        }

        SymbolRows.Reshape(blocks, Users * pilots.Elements);
        IndexRows.Reshape(blocks, Users * pilots.Elements);
        BitRows.Reshape(blocks, Users * DataElements * bitsPerSymbol);
        LlrRows.Reshape(blocks, Users * DataElements * bitsPerSymbol);
        ChannelRows.Reshape(blocks, Users * antennas * pilots.Elements);
        NoiseVarianceRows.Reshape(blocks, 1);
        ReportRows.Reshape(blocks, Users);
        FitRows.Reshape(blocks, Users);
        SetAside = SetAside.Length < blocks ? new IReadOnlyList<SetAside>[blocks] : SetAside;
    }
}
