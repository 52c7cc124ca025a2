using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// The transmissions of a capture whose grants change from slot to slot. The rows may come in any order, which results keep.
/// </summary>
public sealed class PuschSchedule
{
    private readonly Func<long, GrantFault, Exception> error;

    // The most blocks by which a row lies before an earlier row's block. So far ahead must a reader look.
    private readonly long lag;

    private (long Row, PuschGrant Grant)? widest, longest;

    /// <summary>Checks the rows, and keeps a copy of them.</summary>
    /// <param name="subcarrierSpacing">In kHz.</param>
    /// <param name="rows">One for each transmission.</param>
    /// <param name="gridFirstPrb">The common resource block at which the grids start.</param>
    /// <exception cref="InvalidInputException">A value is wrong. The message names its row and key.</exception>
    public PuschSchedule(int subcarrierSpacing, IEnumerable<PuschTransmission> rows, int gridFirstPrb = 0)
        : this(subcarrierSpacing, [.. rows ?? throw new ArgumentNullException(nameof(rows))], gridFirstPrb, RowError)
    {
    }

    /// <summary>As <see cref="Streamed"/>. A reader words the errors: it gets the row, or -1 for a value of the file.</summary>
    internal PuschSchedule(
        int subcarrierSpacing, IEnumerable<PuschTransmission> rows, int gridFirstPrb, Func<long, GrantFault, Exception> error)
    {
        SubcarrierSpacing = subcarrierSpacing;
        Rows = rows;
        GridFirstPrb = gridFirstPrb;
        this.error = error;
        if ((GrantRules.Spacing(subcarrierSpacing) ?? GrantRules.GridStart(gridFirstPrb)) is { } fault)
            throw error(-1, fault);

        foreach (PuschTransmission row in rows)
        {
            if (FirstFault(subcarrierSpacing, gridFirstPrb, row) is { } wrong)
                throw error(Count, wrong);
            Count++;
            Blocks = Math.Max(Blocks, row.Block + 1);
            lag = Math.Max(lag, Blocks - 1 - row.Block);
        }

        foreach (ScheduledRow[] slot in Slots())
            Survey(slot);
    }

    /// <summary>In kHz.</summary>
    public int SubcarrierSpacing { get; }

    /// <summary>The common resource block at which the grids start.</summary>
    public int GridFirstPrb { get; }

    /// <summary>The transmissions, in the order of all results.</summary>
    public IEnumerable<PuschTransmission> Rows { get; }

    /// <summary>The number of rows.</summary>
    public long Count { get; }

    /// <summary>The fewest blocks that an input can have: one more than the last row's.</summary>
    public long Blocks { get; }

    /// <summary>The fewest subcarriers that a grid can have, from the start of <see cref="GridFirstPrb"/>.</summary>
    public int Subcarriers => PuschGrant.SubcarriersPerPrb * Math.Max(0, Extents.EndPrb - GridFirstPrb);

    /// <summary>The size of the largest transport block, which is the length of a row in <c>[row, byte]</c>.</summary>
    public int TransportBlockBytes => Extents.Bytes;

    /// <summary>The most layers that the rows of one block have together.</summary>
    public int Layers { get; private set; }

    internal GrantExtents Extents { get; private set; }

    /// <summary>
    /// Checks the rows, but keeps no copy, for a log too long to hold. They are enumerated twice now and once for each use, and
    /// must be the same each time. Only rows that come before their block's turn are held.
    /// </summary>
    /// <inheritdoc cref="PuschSchedule(int, IEnumerable{PuschTransmission}, int)"/>
    public static PuschSchedule Streamed(int subcarrierSpacing, IEnumerable<PuschTransmission> rows, int gridFirstPrb = 0)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return new(subcarrierSpacing, rows, gridFirstPrb, RowError);
    }

    /// <summary>What is wrong with a row by itself.</summary>
    internal static GrantFault? FirstFault(int spacing, int gridFirstPrb, PuschTransmission row) =>
        (row.Block is < 0 or long.MaxValue ? new GrantFault("block", $"is {row.Block}. Count the input's slots from 0.") : null)
        ?? GrantRules.Slot(spacing, row.Slot)
        ?? GrantRules.FirstFault(row.Grant)
        ?? GrantRules.InGrid(row.Grant, gridFirstPrb)
        ?? (row.Grant is { NewData: false, HarqProcess: null }
            ? new("harq_process", "is missing, though new_data is false. Give it in every round of the block.")
            : null);

    /// <summary>The rows of each block that has any, by rising block. A retransmission is tied to its earlier rounds.</summary>
    internal IEnumerable<ScheduledRow[]> Slots()
    {
        var processes = new HarqProcesses();
        var waiting = new PriorityQueue<PuschTransmission, (long Block, long Row)>();
        List<ScheduledRow> slot = [];
        using IEnumerator<PuschTransmission> rows = Rows.GetEnumerator();
        long read = 0, latest = 0;
        while (read < Count || waiting.Count > 0)
        {
            if (read < Count && !(waiting.TryPeek(out PuschTransmission? first, out _) && latest - first.Block > lag))
            {
                if (!rows.MoveNext() || latest - rows.Current.Block > lag)
                    throw new InvalidInputException("The schedule changed while it was in use. Run again on a copy of it.");
                latest = Math.Max(latest, rows.Current.Block);
                waiting.Enqueue(rows.Current, (rows.Current.Block, read++));
                continue;
            }

            long block = waiting.Peek().Block;
            while (waiting.TryPeek(out _, out (long Block, long Row) place) && place.Block == block)
                slot.Add(processes.Follow(place.Row, waiting.Dequeue()));
            yield return [.. slot];
            slot.Clear();
        }
    }

    /// <summary>Refuses a grid that does not hold every row's grant.</summary>
    internal void CheckGrid(int symbols, int subcarriers)
    {
        var grid = new GridBounds(symbols, subcarriers, GridFirstPrb);
        grid.CheckSymbols();
        if (longest is { } last)
            grid.CheckHolds(last.Grant, "row", last.Row);
        if (widest is { } highest)
            grid.CheckHolds(highest.Grant, "row", highest.Row);
    }

    private static InvalidInputException RowError(long row, GrantFault fault) =>
        fault.Error(row < 0 ? "The schedule" : $"Row {row} (counting from 0)");

    private void Survey(ScheduledRow[] slot)
    {
        if (slot.Length > 1 && GrantRules.Clash(Array.ConvertAll(slot, row => row.Grant), "row", at => slot[at].Row) is { } clash)
            throw error(slot[clash.Grant!.Value].Row, clash);
        Layers = Math.Max(Layers, slot.Sum(row => row.Grant.Layers));
        foreach (ScheduledRow row in slot)
        {
            if (row.Slot != slot[0].Slot)
            {
                throw error(row.Row, new("slot", $"is {row.Slot}, but an earlier row gives block {row.Block} the number " +
                    $"{slot[0].Slot}. A block is one slot, so check both keys."));
            }

            // Only now is a retransmission's size known.
            if (row.Round > 0 && CodingRules.Buffer(row.Grant) is { } small)
                throw error(row.Row, small);
            if (row.Grant.FirstPrb + row.Grant.Prbs > Extents.EndPrb)
                widest = (row.Row, row.Grant);
            if (row.Grant.EndSymbol > Extents.EndSymbol)
                longest = (row.Row, row.Grant);
            Extents = Extents.With(row.Grant);
        }
    }
}
