namespace Nocsi.Nr;

/// <summary>
/// Finds the start of a recording's first whole slot. It adds up the slots that have grants until one lag stands clear. Where
/// that takes more slots than can be held, the oldest go out at the likeliest start so far.
/// </summary>
internal sealed class StartFinder(WaveformSource source, StartSearch search)
{
    /// <summary>The chance that a search settles on noise, while more slots may yet come.</summary>
    public const double FalseAlarms = 1e-6;

    /// <summary>A search forgets after so many slots, before the clock's drift has smeared its peak.</summary>
    public const int MaxSlots = 64;

    // At the end the only other course is to refuse, and the CRCs still judge the guess.
    private const double LastFalseAlarms = 1e-2;

    // The low-PAPR DM-RS is the same in every symbol, so a slot can match in part where its neighbour lies. More slots settle it.
    private const int SlotsToConfirm = 2;

    private long searchedBlocks;
    private int clearSlots;
    private bool isStrong, hasTriedSuspects;

    /// <summary>The likeliest first sample of block 0.</summary>
    public long Start { get; private set; }

    // The lags begin a symbol before the recording, since a clock may run fast until the first grant.
    private int Lead => source.Numerology.FftSize;

    /// <summary>
    /// Searches on from the head of the queue, as far as samples can be held. Returns whether the start is found.
    /// </summary>
    /// <exception cref="InvalidInputException">No start fits.</exception>
    public bool Search()
    {
        if (!AddSlots())
            return false;
        return clearSlots > 0 && !isStrong && StartSuspects.Blame(source, doubtful: Start) is { } fault
            ? throw fault
            : true;
    }

    private bool AddSlots()
    {
        long head = source.Slots.Ahead().First().Block;
        foreach (SlotPilots slot in source.Slots.Ahead().Where(slot => slot.Block >= searchedBlocks))
        {
            if (slot.Block >= head + source.HeldBlocks)
                return clearSlots > 0 || TrySuspectsOnce();
            if (!source.Holds(slot.Block, start: 0))
                break;
            if (search.Slots == MaxSlots && clearSlots == 0)
                search.Clear();
            search.Add(slot.Layers(source.Middle), slot.Slot, source.BlockStart(slot.Block) - Lead);
            searchedBlocks = slot.Block + 1;
            clearSlots += Choose(FalseAlarms) ? 1 : 0;
            if (clearSlots > (slot.Grants.Any(grant => grant.TransformPrecoding) ? SlotsToConfirm : 0))
                return true;
        }

        if (clearSlots == 0 && StartSuspects.Blame(source) is { } fault)
            throw fault;
        return Choose(LastFalseAlarms) ? true : throw StartSuspects.NothingFits(source);
    }

    /// <summary>A long recording with a wrong setting should not be searched to its end.</summary>
    private bool TrySuspectsOnce()
    {
        if (!hasTriedSuspects && StartSuspects.Blame(source) is { } fault)
            throw fault;
        hasTriedSuspects = true;
        return false;
    }

    private bool Choose(double falseAlarms)
    {
        Numerology numerology = source.Numerology;
        int end = StartSearch.Reach * numerology.FftSize, best = search.Best(0, end);

        // Where every slot has the same DM-RS, two lags a slot apart fit alike. The one that begins a first whole slot is meant.
        int slot = numerology.SlotLength(source.Slots.FirstSlot), first = Lead - numerology.Prefix;
        int twin = best < first ? best + slot : best >= first + slot ? best - slot : best;
        twin = search.Best(Math.Max(twin - numerology.Prefix, 0), Math.Min(twin + numerology.Prefix, end));
        Start = (search.Evidence(twin) > search.Evidence(best) / 2 ? twin : best) - Lead;
        isStrong = search.IsStrong(best);
        return search.IsClear(best, falseAlarms);
    }
}
