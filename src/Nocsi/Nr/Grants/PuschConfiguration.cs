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
        Grants = [.. grants];
        Check(gridFirstPrb: 0);
        Layers = Grants.Sum(grant => grant.Layers);
        Extents = Grants.Aggregate(default(GrantExtents), (extents, grant) => extents.With(grant));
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

    /// <summary>The common resource block at which the grid starts.</summary>
    /// <exception cref="InvalidInputException">A grant starts below it.</exception>
    public int GridFirstPrb
    {
        get;
        init
        {
            Check(value);
            field = value;
        }
    }

    /// <summary>The fewest subcarriers that a grid can have, from the start of <see cref="GridFirstPrb"/>.</summary>
    public int Subcarriers => PuschGrant.SubcarriersPerPrb * (Extents.EndPrb - GridFirstPrb);

    /// <summary>The size of the largest transport block, which is the length of a row in <c>[grant, byte]</c>.</summary>
    public int TransportBlockBytes => Extents.Bytes;

    internal GrantExtents Extents { get; }

    /// <summary>The mean duration of an OFDM symbol with its prefix, in seconds.</summary>
    internal double SymbolSeconds => SymbolSecondsAt(SubcarrierSpacing);

    /// <summary>Every value, in a fixed order.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"subcarrier_spacing = {SubcarrierSpacing}, slot = {Slot}, slot_step = {SlotStep}, ")
        + (GridFirstPrb > 0 ? FormattableString.Invariant($"grid_first_prb = {GridFirstPrb}, ") : "") + string.Join(", ", Grants);

    /// <summary>The grants in each of so many blocks, as rows. No slot is combined with another, so none has a process.</summary>
    public PuschSchedule ToSchedule(long blocks)
    {
        PuschGrant[] alone = [.. Grants.Select(grant => grant with { HarqProcess = null, NewData = true })];
        IEnumerable<PuschTransmission> Rows()
        {
            for (long block = 0; block < blocks; block++)
            {
                foreach (PuschGrant grant in alone)
                    yield return new(block, SlotOf(block), grant);
            }
        }

        return PuschSchedule.Streamed(SubcarrierSpacing, Rows(), GridFirstPrb);
    }

    internal static double SymbolSecondsAt(int subcarrierSpacing) => 0.01 / (SlotsPerFrame(subcarrierSpacing) * SymbolsPerSlot);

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
        var grid = new GridBounds(symbols, subcarriers, GridFirstPrb);
        grid.CheckSymbols();
        for (int index = 0; index < Grants.Count; index++)
            grid.CheckHolds(Grants[index], "grant", index);
    }

    /// <summary>The number in its frame of the slot that is this block of the run.</summary>
    internal int SlotOf(long block)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(block);
        int slots = SlotsPerFrame(SubcarrierSpacing);
        return (int)((Slot + block % slots * SlotStep) % slots);
    }

    internal ScheduledRow RowOf(long block, int grant) =>
        new(block * Grants.Count + grant, block, SlotOf(block), Grants[grant], Grants[grant]);

    private void Check(int gridFirstPrb)
    {
        if (GrantRules.FirstFault(SubcarrierSpacing, Slot, SlotStep, Grants, gridFirstPrb) is { } fault)
            throw fault.Error(fault.Grant is { } index ? $"Grant {index} (counting from 0)" : "The slot");
    }
}
