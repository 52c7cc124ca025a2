using Nocsi.Grids;

namespace Nocsi.Nr;

/// <summary>Receives grants that overlap: one grid receiver for all their layers, in turns with their decoders.</summary>
internal sealed class GroupDecoder
{
    /// <summary>How often the decoders' feedback may go back to the receiver. Later turns rescue next to nothing.</summary>
    private const int MaxTurns = 4;

    private readonly SlotRegion region;
    private readonly int symbolStride, antennaStride;
    private int pilotSlot;

    public GroupDecoder(IReadOnlyList<PuschGrant> grants, int antennas, int symbols, int subcarriers, GridMethod method)
    {
        (symbolStride, antennaStride) = (subcarriers, symbols * subcarriers);
        int firstSymbol = grants.Min(grant => grant.FirstSymbol), firstSubcarrier = grants.Min(grant => grant.FirstSubcarrier);
        region = new SlotRegion(
            firstSymbol, grants.Max(grant => grant.EndSymbol) - firstSymbol,
            firstSubcarrier, grants.Max(grant => grant.EndSubcarrier) - firstSubcarrier);
        Grants = [.. grants.Select((grant, at) => new GrantDecoder(grant, region, grants.Take(at).Sum(each => each.Layers)))];
        WritePilots(slot: 0);
        var layout = new GridLayout(region.Symbols, region.Subcarriers, [.. Grants.SelectMany(grant => grant.Layers)]);
        Receiver = GridReceiver.Create(layout, antennas, method);
    }

    public GrantDecoder[] Grants { get; }

    public GridReceiver Receiver { get; }

    private int Origin => region.FirstSymbol * symbolStride + region.FirstSubcarrier;

    /// <summary>Finds LLRs from the pilots alone. The channel, if given, is that of the group's own layers.</summary>
    public void Start(ReadOnlySpan<Complex32> grid, int slot, GridKnowledge? told, ReadOnlySpan<Complex32> trueChannel)
    {
        if (slot != pilotSlot)
            WritePilots(slot);
        foreach (GrantDecoder grant in Grants)
            grant.Transport.Reset();
        Receiver.Start(Samples(grid), told, trueChannel.IsEmpty ? default : trueChannel[Origin..]);
    }

    /// <summary>Decodes at once, so that an easy slot costs one round; then with the data's help; then with feedback.</summary>
    public void Decode(ReadOnlySpan<Complex32> grid)
    {
        if (TryGrants() || !Refine(grid))
            return;
        for (int turn = 0; !TryGrants() && turn < MaxTurns; turn++)
        {
            foreach (GrantDecoder grant in Grants)
                grant.FeedBack(Receiver);
            if (!Refine(grid))
                return;
        }
    }

    /// <summary>Improves the LLRs from the data, and from feedback if there is any. False if there is nothing to gain.</summary>
    public bool Refine(ReadOnlySpan<Complex32> grid) => Receiver.Refine(Samples(grid));

    private bool TryGrants()
    {
        bool allPass = true;
        foreach (GrantDecoder grant in Grants)
        {
            if (!grant.Transport.CrcOk)
                grant.Decode(Receiver);
            allPass &= grant.Transport.CrcOk;
        }

        return allPass;
    }

    private void WritePilots(int slot)
    {
        pilotSlot = slot;
        foreach (GrantDecoder grant in Grants)
            grant.WritePilots(slot);
    }

    private GridSamples Samples(ReadOnlySpan<Complex32> grid) => new(grid[Origin..], antennaStride, symbolStride)
    {
        FirstSymbol = region.FirstSymbol,
        FirstSubcarrier = region.FirstSubcarrier,
    };
}
