using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>Takes the entries of a log that can be decoded, gives each its block, and counts the others by their cause.</summary>
internal sealed class EntrySelection(LogScanner log, SymbolDump dump, int spacing)
{
    private const string NoGrid = "no RX_SYMBOL line places the slot in the dump";
    private const int RecentBlocks = 64;

    private readonly OrderedDictionary<string, SkippedEntries> skipped = [];
    private readonly LruCache<long, List<PuschGrant>> recent = new(RecentBlocks, long.MaxValue);

    // For each process that has had a row: whether its next retransmission belongs to the block of that row.
    private readonly Dictionary<(int Rnti, int Process), bool> awaitsRound = [];

    private readonly SectorChoice? sectors =
        log.Grids.All().DistinctBy(grid => grid.Sector).Skip(1).Any() ? new(dump, spacing) : null;

    /// <summary>The most frequent cause first.</summary>
    public SkippedEntries[] Skipped => [.. skipped.Values.OrderByDescending(each => each.Count)];

    public bool HasSectors => sectors is not null;

    public static string? Describe(LogFault fault) => fault switch
    {
        LogFault.None => null,
        LogFault.InfoLevel => "logged at the info level, which has only a part of the grant",
        LogFault.CutShort => "the log is cut short within the entry",
        LogFault.ControlOnly => "control information with no transport block, which Nocsi does not support",
        LogFault.ScatteredPrbs => "resource blocks that are not contiguous, which Nocsi does not support",
        LogFault.ExtendedPrefix => "the extended cyclic prefix, which Nocsi does not support",
        LogFault.UnknownCsi2 => "the size of CSI part 2 depends on a part 1 that srsRAN could not read",
        _ => "a field of the grant is missing or cannot be read",
    };

    /// <summary>Whether an entry is taken. They must come in the order of the log.</summary>
    public bool Take(ref LogEntry entry, CancellationToken cancellation)
    {
        (int, int) process = (entry.Rnti, entry.HarqProcess);

        // Combined with the block that the process held before, the row would repeat that block's bytes as its own.
        bool isKnown = awaitsRound.TryGetValue(process, out bool awaits);
        entry.LostFirstRound = !entry.NewData && isKnown && !awaits;
        if ((Describe(entry.Fault) ?? Place(ref entry, cancellation)) is not { } cause)
        {
            awaitsRound[process] = !entry.CrcOk;
            return true;
        }

        if (isKnown && (entry.NewData || entry.CrcOk))
            awaitsRound[process] = false;
        SkippedEntries others = skipped.GetValueOrDefault(cause) ?? new SkippedEntries(cause, 0, entry.Line);
        skipped[cause] = others with { Count = others.Count + 1 };
        return false;
    }

    /// <summary>Sets the entry's block, or says why it has none.</summary>
    private string? Place(ref LogEntry entry, CancellationToken cancellation)
    {
        PuschGrant grant = entry.Grant();
        if (PuschSchedule.FirstFault(spacing, gridFirstPrb: 0, new PuschTransmission(0, entry.Slot, grant)) is { } fault)
            return $"the grant's '{fault.Key}' is not valid";
        (long Block, LoggedGrid Grid)[] logged = [.. log.GridsOf(entry.SlotId)];
        if (logged.Length == 0)
            return NoGrid;
        (long Block, LoggedGrid Grid)[] held = Array.FindAll(logged, each => dump.Holds(each.Grid));
        if (held.Length == 0)
        {
            return logged.Any(each => each.Grid.Size == dump.Shape.Size)
                ? "the dump ends before the slot does"
                : "the slot has another size in the dump than the others";
        }

        if (entry.Prbs.End > dump.Shape.Prbs)
            return "the grant lies beyond the dump's grid";
        if ((sectors is null ? held[0].Block : sectors.Choose(grant, entry.Slot, held, cancellation)) is not { } block)
            return NoGrid;
        entry.Block = block;
        return Clashes(block, grant) ? "the grant cannot be told apart from an earlier one in its slot" : null;
    }

    private bool Clashes(long block, PuschGrant grant)
    {
        List<PuschGrant> grants = recent.Find(block) ?? recent.Add(block, [], cost: 1);
        recent.Trim();
        if (grants.Exists(grant.Overlaps) && GrantRules.Clash([.. grants, grant]) is not null)
            return true;
        grants.Add(grant);
        return false;
    }
}
