using Nocsi.Nr;

namespace Nocsi;

/// <summary>The grants of a 5G uplink slot, or of a run of slots that repeat them: what a grant file holds.</summary>
public sealed class PuschConfiguration
{
    /// <summary>The OFDM symbols of a slot, with the normal cyclic prefix.</summary>
    public const int SymbolsPerSlot = 14;

    /// <summary>Checks the grants, and keeps a copy of them.</summary>
    /// <param name="subcarrierSpacing">In kHz.</param>
    /// <param name="slot">The number of the first slot in its frame.</param>
    /// <param name="grants">One for each user. They may overlap.</param>
    /// <param name="slotStep">What each further block adds to the slot's number.</param>
    /// <exception cref="InvalidInputException">A value is wrong. The message names its key.</exception>
    public PuschConfiguration(int subcarrierSpacing, int slot, IEnumerable<PuschGrant> grants, int slotStep = 0)
    {
        ArgumentNullException.ThrowIfNull(grants);
        (SubcarrierSpacing, Slot, SlotStep) = (subcarrierSpacing, slot, slotStep);
        Grants = [.. grants.Select(each => each with { DmrsSymbols = [.. each.DmrsSymbols], DmrsPorts = [.. each.DmrsPorts] })];
        if (GrantRules.FirstFault(subcarrierSpacing, slot, slotStep, Grants) is { } fault)
            throw fault.Error(fault.Grant is { } index ? $"Grant {index} (counting from 0)" : "The slot");
        Layers = Grants.Sum(grant => grant.Layers);
        Subcarriers = Grants.Max(grant => grant.EndSubcarrier);
        TransportBlockBytes = Grants.Max(grant => grant.SizeBits) / 8;
    }

    /// <summary>In kHz.</summary>
    public int SubcarrierSpacing { get; }

    /// <summary>The number of the first slot in its frame.</summary>
    public int Slot { get; }

    /// <summary>What each further block adds to the slot's number, which wraps at the end of a frame.</summary>
    public int SlotStep { get; }

    /// <summary>The grants, in the order of all results.</summary>
    public IReadOnlyList<PuschGrant> Grants { get; }

    /// <summary>The layers of all grants together.</summary>
    public int Layers { get; }

    /// <summary>The fewest subcarriers that a grid can have. Subcarrier 0 is that of common resource block 0.</summary>
    public int Subcarriers { get; }

    /// <summary>The size of the largest transport block, which is the length of a row in <c>[grant, byte]</c>.</summary>
    public int TransportBlockBytes { get; }

    /// <summary>The mean duration of an OFDM symbol with its prefix, in seconds.</summary>
    internal double SymbolSeconds => 0.01 / (SlotsPerFrame(SubcarrierSpacing) * SymbolsPerSlot);

    /// <summary>Every value, in a fixed order.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"subcarrier_spacing = {SubcarrierSpacing}, slot = {Slot}, slot_step = {SlotStep}, {string.Join(", ", Grants)}");

    internal static int SlotsPerFrame(int subcarrierSpacing) => 10 * subcarrierSpacing / 15;

    /// <summary>The indices of the grants, in groups that overlap each other directly or through others.</summary>
    internal static List<int[]> Overlapping(IReadOnlyList<PuschGrant> grants)
    {
        List<int[]> groups = [];
        for (int index = 0; index < grants.Count; index++)
        {
            List<int[]> touched = groups.FindAll(group => group.Any(member => grants[member].Overlaps(grants[index])));
            groups.RemoveAll(touched.Contains);
            groups.Add([.. touched.SelectMany(group => group).Order(), index]);
        }

        return groups;
    }

    /// <summary>Refuses a grid that does not hold every grant.</summary>
    internal void CheckGrid(int symbols, int subcarriers)
    {
        if (symbols > SymbolsPerSlot)
        {
            throw new InvalidInputException($"The grid has {symbols} symbols and {subcarriers} subcarriers, but a slot has " +
                $"{SymbolsPerSlot} symbols. Check the axis order, and give each slot a block of its own.");
        }

        for (int index = 0; index < Grants.Count; index++)
        {
            PuschGrant grant = Grants[index];
            if (grant.EndSymbol > symbols)
            {
                throw new InvalidInputException($"The grid has {symbols} symbols, but grant {index} (counting from 0) needs " +
                    $"{grant.EndSymbol}: 'first_symbol' is {grant.FirstSymbol} and 'symbols' is {grant.Symbols}. " +
                    "Check those and the axis order, and give the slot from its first symbol.");
            }

            if (grant.EndSubcarrier > subcarriers)
            {
                throw new InvalidInputException($"The grid has {subcarriers} subcarriers, but grant {index} (counting from 0) " +
                    $"needs {grant.EndSubcarrier}: 'first_prb' is {grant.FirstPrb} and 'prbs' is {grant.Prbs}. " +
                    "Check those and the axis order, and give the grid from common resource block 0.");
            }
        }
    }

    /// <summary>The number in its frame of the slot that is this block of the run.</summary>
    internal int SlotOf(long block)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(block);
        int slots = SlotsPerFrame(SubcarrierSpacing);
        return (int)((Slot + block % slots * SlotStep) % slots);
    }
}
