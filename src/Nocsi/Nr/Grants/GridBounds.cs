namespace Nocsi.Nr;

/// <summary>The part of a slot that a grid holds: from symbol 0, and from a common resource block.</summary>
internal readonly record struct GridBounds(int Symbols, int Subcarriers, int FirstPrb)
{
    /// <summary>The same rectangle, in subcarriers from common resource block 0.</summary>
    public SlotRegion Region => new(0, Symbols, PuschGrant.SubcarriersPerPrb * FirstPrb, Subcarriers);

    public void CheckSymbols()
    {
        if (Symbols > PuschConfiguration.SymbolsPerSlot)
        {
            throw new InvalidInputException($"The grid has {Symbols} symbols and {Subcarriers} subcarriers, but a slot has " +
                $"{PuschConfiguration.SymbolsPerSlot} symbols. Check the axis order, and give each slot a block of its own.");
        }
    }

    /// <summary>Refuses a grant that reaches past the grid, and calls it by the noun and the index.</summary>
    public void CheckHolds(PuschGrant grant, string noun, long index)
    {
        if (grant.EndSymbol > Symbols)
        {
            throw new InvalidInputException($"The grid has {Symbols} symbols, but {noun} {index} (counting from 0) needs " +
                $"{grant.EndSymbol}: 'first_symbol' is {grant.FirstSymbol} and 'symbols' is {grant.Symbols}. " +
                "Check those and the axis order, and give the slot from its first symbol.");
        }

        if (grant.EndSubcarrier - Region.FirstSubcarrier is var needed && needed > Subcarriers)
        {
            throw new InvalidInputException($"The grid has {Subcarriers} subcarriers, but {noun} {index} (counting from 0) " +
                $"needs {needed}: 'first_prb' is {grant.FirstPrb} and 'prbs' is {grant.Prbs}. Check those and the axis order, " +
                $"and give the grid from common resource block {FirstPrb}, or its start as grid_first_prb.");
        }
    }
}
