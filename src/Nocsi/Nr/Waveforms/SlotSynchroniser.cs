namespace Nocsi.Nr;

/// <summary>Keeps track of where the slots of a recording lie, in time and in frequency.</summary>
internal sealed class SlotSynchroniser
{
    // A slot that was measured this many spacings off is measured again, free of the leak between subcarriers.
    private const double MaxOffsetError = 0.03;

    private readonly WaveformSource source;
    private readonly SymbolReader reader;
    private readonly SlotProbe probe;
    private readonly StartSearch search;
    private readonly ClockTracker clock;
    private readonly OffsetTracker offset = new();
    private StartFinder? finder;
    private bool hasLookedAhead;
    private long lastBlock = -1, dcBlocks;

    public SlotSynchroniser(WaveformSource source, SymbolReader reader)
    {
        this.source = source;
        this.reader = reader;
        probe = new SlotProbe(reader);
        search = new StartSearch(source.Recording, source.Numerology);
        clock = new ClockTracker(source.Numerology);
        Start = source.Options.Start ?? 0;
        finder = source.Options.Start is null ? new StartFinder(source, search) : null;
    }

    /// <summary>The first sample of block 0.</summary>
    public long Start { get; private set; }

    /// <summary>Whether slots were handed out at a guess, and no start has been found since.</summary>
    public bool IsGuessing => finder is not null && lastBlock >= 0;

    public WaveformFaults Faults { get; } = new();

    /// <summary>Lets go of the samples before a block, and learns its DC. Returns whether the recording has all of it.</summary>
    public bool Enter(long block)
    {
        double start = finder is null ? Expected(block).Start - source.BlockStart(block) : 0;
        source.Recording.Release((long)start + source.BlockStart(block) - StartSearch.Reach / 2 * source.Numerology.FftSize);
        if (!source.Holds(block, start))
            return false;
        FollowDc(block);
        return true;
    }

    /// <summary>Finds the slot at the head of the queue. Null if the recording turns out to end in it.</summary>
    public SlotPlace? Locate(SlotPilots slot)
    {
        if (finder is not null)
        {
            bool isFound = finder.Search();
            Start = finder.Start;
            if (isFound)
            {
                finder = null;
                search.Clear();
            }
        }

        if (finder is null && !hasLookedAhead)
            LookAhead(slot.Block);

        long previous = lastBlock < 0 ? slot.Block : lastBlock;
        clock.Advance(source.BlockStart(slot.Block) - source.BlockStart(previous));
        offset.Advance(Math.Max(slot.Block - previous, 1));
        lastBlock = slot.Block;

        LayerPilots[] layers = slot.Layers(source.Middle);
        SlotEvidence evidence = Measure(layers, slot.Block);
        if (finder is null && evidence.HasDmrs)
            search.Clear();
        else if (finder is null && FindAgain(slot, layers))
            evidence = Measure(layers, slot.Block);

        double before = clock.Delay;
        if (finder is null && evidence.HasDmrs)
        {
            clock.ObserveDelay(evidence.MeanDelay);
            evidence.Drifts.ForEach(drift => clock.ObserveDrift(drift.Value, drift.Variance));
            Faults.CountSlot(offset.Disagrees);
        }

        double window = evidence.BestWindowDelay(source.Numerology.Prefix) + before - clock.Delay;
        return source.Holds(slot.Block, Start + clock.Delay) ? Expected(slot.Block) with { WindowDelay = window } : null;
    }

    private SlotPlace Expected(long block)
    {
        double delay = clock.DelayAfter(lastBlock < 0 ? 0 : source.BlockStart(block) - source.BlockStart(lastBlock));
        int slot = (int)((source.Slots.FirstSlot + block) % PuschConfiguration.SlotsPerFrame(source.Numerology.Spacing));
        return new SlotPlace(slot, Start + source.BlockStart(block) + delay, clock.Drift, offset.Offset);
    }

    private void FollowDc(long block)
    {
        // Until the start is known, any slot's worth of samples will do.
        for (; dcBlocks <= block; dcBlocks++)
        {
            SlotPlace place = Expected(dcBlocks);
            reader.FollowDc(finder is null ? place : place with { Start = source.BlockStart(dcBlocks) });
        }
    }

    private SlotEvidence Measure(LayerPilots[] layers, long block)
    {
        SlotPlace place = Expected(block);
        SlotEvidence evidence = probe.Measure(layers, place);
        offset.Weigh(evidence);
        if (Math.Abs(offset.Offset - place.Offset) > MaxOffsetError)
        {
            evidence = probe.Measure(layers, Expected(block));
            offset.Weigh(evidence);
        }

        return evidence;
    }

    /// <summary>
    /// Lends the first slot what later ones know of the frequency offset, and sets a start that was found finely.
    /// </summary>
    private void LookAhead(long head)
    {
        hasLookedAhead = true;
        bool isFirst = true;
        foreach (SlotPilots slot in source.Slots.Ahead())
        {
            if (slot.Block >= head + source.HeldBlocks || !source.Holds(slot.Block, Start))
                return;
            FollowDc(slot.Block);
            offset.Advance(1);
            SlotEvidence evidence = Measure(slot.Layers(source.Middle), slot.Block);
            if (evidence.HasDmrs && isFirst)
            {
                isFirst = false;
                Start += source.Options.Start is null ? (long)Math.Round(evidence.MeanDelay) : 0;
                evidence.Drifts.ForEach(drift => clock.ObserveDrift(drift.Value, drift.Variance));
            }

            if (offset.IsSure)
                return;
        }
    }

    /// <summary>
    /// Searches half a slot either way for a DM-RS that is not in its place. Returns whether the clock was moved.
    /// </summary>
    private bool FindAgain(SlotPilots slot, LayerPilots[] layers)
    {
        // The low-PAPR DM-RS would match the symbols of a neighbouring slot, so it is only looked for close by.
        int size = source.Numerology.FftSize, middle = (StartSearch.Reach / 2 - 1) * size;
        int reach = slot.Grants.Any(grant => grant.TransformPrecoding) ? size : middle;
        if (search.Slots == StartFinder.MaxSlots)
            search.Clear();
        search.Add(layers, slot.Slot, (long)Math.Round(Expected(slot.Block).Start) - middle);
        int lag = search.Best(middle - reach, middle + reach), error = lag - middle;
        bool isDrift = clock.Explains(error);
        if (!search.IsClear(lag, StartFinder.FalseAlarms) || !(isDrift || Math.Abs(error) > size || search.IsStrong(lag)))
            return false;

        search.Clear();
        clock.Jump(error);
        if (!isDrift)
            Faults.CountJump(slot.Block, error, source.Options.Start);
        return true;
    }
}
