using Nocsi.Nr;

namespace Nocsi;

/// <summary>Makes the resource grids of a schedule, one block after another. One thread may use it at a time.</summary>
/// <example>
/// <code>
/// foreach (PuschPayload payload in transmitter.NextBlock().Where(payload => payload.IsNew))
///     random.NextBytes(payload.TransportBlock);
/// transmitter.Transmit(grid);
/// </code>
/// </example>
public sealed class PuschScheduleTransmitter : IDisposable
{
    private readonly ScheduleCursor cursor;
    private readonly SlotRegion region;
    private PuschPayload[] payloads = [];
    private long nextBlock;

    /// <summary>Stands before block 0.</summary>
    /// <param name="schedule">The transmissions.</param>
    /// <param name="subcarriers">The width of the grid. By default it ends with the highest grant.</param>
    /// <exception cref="InvalidInputException">The grid is too narrow for a grant.</exception>
    public PuschScheduleTransmitter(PuschSchedule schedule, int? subcarriers = null)
    {
        ArgumentNullException.ThrowIfNull(schedule);
        Subcarriers = subcarriers ?? schedule.Subcarriers;
        schedule.CheckGrid(PuschConfiguration.SymbolsPerSlot, Subcarriers);
        region = new GridBounds(PuschConfiguration.SymbolsPerSlot, Subcarriers, schedule.GridFirstPrb).Region;
        cursor = new ScheduleCursor(schedule);
    }

    /// <summary>The width of the grid.</summary>
    public int Subcarriers { get; }

    /// <summary>Moves on to the next block, and gives its rows to fill. A block may have none.</summary>
    /// <exception cref="InvalidInputException">A retransmission has neither an earlier round nor a code rate.</exception>
    public IReadOnlyList<PuschPayload> NextBlock()
    {
        ScheduledRow[] rows = cursor.TakeBefore(++nextBlock) ?? [];
        foreach (ScheduledRow row in rows)
        {
            if (!row.HasCode)
            {
                throw new GrantFault("new_data", "is false, but no earlier row of this rnti and harq_process gives the block's " +
                    "size and code. Add the first round.").Error(Name(row));
            }
        }

        return payloads = Array.ConvertAll(rows, row => new PuschPayload(row));
    }

    /// <summary>Makes the block that <see cref="NextBlock"/> has moved to. Data has unit energy.</summary>
    /// <param name="grid">
    /// Gets <c>[layer, symbol, subcarrier]</c>, with the layers of one row after another. Any further layers are set to 0, so
    /// <see cref="PuschSchedule.Layers"/> serve every block.
    /// </param>
    /// <exception cref="InvalidInputException">The grid has the wrong length, or control bits do not fit their grant.</exception>
    public void Transmit(Span<Complex32> grid)
    {
        int layers = payloads.Sum(payload => payload.Scheduled.Grant.Layers);
        if (layers > 0 && (grid.Length < (long)layers * region.Elements || grid.Length % region.Elements != 0))
        {
            throw new InvalidInputException($"The grid has {grid.Length} elements. Give [layer, symbol, subcarrier] = " +
                $"[{layers}, {region.Symbols}, {Subcarriers}].");
        }

        grid.Clear();
        foreach (PuschPayload payload in payloads)
        {
            ScheduledRow row = payload.Scheduled;
            new GrantEncoder(row.Grant, region, Name(row)).Transmit(payload.TransportBlock, payload.ControlBits, row.Slot, grid);
            grid = grid[(row.Grant.Layers * region.Elements)..];
        }
    }

    /// <summary>Ends the reading of the schedule's rows.</summary>
    public void Dispose() => cursor.Dispose();

    private static string Name(ScheduledRow row) => $"Row {row.Row} (counting from 0)";
}
