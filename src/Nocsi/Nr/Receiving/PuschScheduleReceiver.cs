using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// Decodes the transmissions of a schedule from a stream of 5G uplink slots, and combines each retransmission with its earlier
/// rounds. It takes one call at a time. A row's result depends neither on the batches nor on the number of threads.
/// </summary>
/// <example>
/// <code>
/// using var receiver = new PuschScheduleReceiver(schedule, antennas: 4, symbols: 14, subcarriers: 3276);
/// PuschResult rows = receiver.Decode(grids, firstBlock: 0);
/// </code>
/// </example>
public sealed class PuschScheduleReceiver : IDisposable
{
    private readonly ScheduleCursor cursor;
    private readonly BatchDecoder batch;

    // Rows that are decoded, and wait for one that comes before them in the schedule and after them in time.
    private readonly Dictionary<long, RowOutcome> held = [];
    private long nextBlock, nextRow;
    private bool isBroken;

    /// <summary>Prepares for grids of one shape.</summary>
    /// <param name="schedule">The transmissions.</param>
    /// <param name="antennas">The number of receive antennas.</param>
    /// <param name="symbols">The grid's OFDM symbols, from the start of the slot: 14, or as many as the grants need.</param>
    /// <param name="subcarriers">The grid's width, from the start of <see cref="PuschSchedule.GridFirstPrb"/>.</param>
    /// <param name="method">How the channel is found: any but <see cref="GridMethod.PerfectCsi"/>.</param>
    /// <param name="threads">How many slots may be decoded at once.</param>
    /// <exception cref="InvalidInputException">The grid does not hold every grant, or another value is wrong.</exception>
    public PuschScheduleReceiver(
        PuschSchedule schedule, int antennas, int symbols, int subcarriers, GridMethod method = GridMethod.Joint, int threads = 1)
    {
        ArgumentNullException.ThrowIfNull(schedule);
        schedule.CheckGrid(symbols, subcarriers);
        var grid = new GridBounds(symbols, subcarriers, schedule.GridFirstPrb);
        batch = new BatchDecoder(new ReceiverSettings(schedule.SubcarrierSpacing, antennas, grid, method).Checked(), threads);
        cursor = new ScheduleCursor(schedule);
        Schedule = schedule;
    }

    /// <summary>The transmissions.</summary>
    public PuschSchedule Schedule { get; }

    /// <inheritdoc cref="PuschReceiver.Details"/>
    public bool Details
    {
        get => batch.Settings.Detail == RowDetail.All;
        init => batch = batch.With(value ? RowDetail.All : RowDetail.None);
    }

    /// <summary>Decodes the next slots. A failed CRC is a result, not an error.</summary>
    /// <param name="grids"><c>[block, antenna, symbol, subcarrier]</c>, a block being one slot.</param>
    /// <param name="firstBlock">The first slot's place in the input. Only blocks that have no row may be left out.</param>
    /// <param name="reuse">An earlier result to overwrite.</param>
    /// <param name="cancellation">Checked many times in each slot.</param>
    /// <returns>
    /// The schedule's next rows, as far as all have been decoded. Where the rows are in the order of their blocks, they are those
    /// of these slots. After block <see cref="PuschSchedule.Blocks"/> - 1, every row has been returned.
    /// </returns>
    /// <exception cref="InvalidInputException">The samples are not the next whole slots, or are NaN or infinite.</exception>
    /// <exception cref="InvalidOperationException">An earlier call failed or was cancelled halfway.</exception>
    public PuschResult Decode(
        ReadOnlySpan<Complex32> grids, long firstBlock = 0, PuschResult? reuse = null,
        CancellationToken cancellation = default) =>
        DecodeRestoring(grids, removed: default, firstBlock, reuse, cancellation);

    /// <summary>As <see cref="Decode"/>. The estimates include what a demodulator has removed from each slot.</summary>
    internal PuschResult DecodeRestoring(
        ReadOnlySpan<Complex32> grids, ReadOnlySpan<SlotOffset> removed, long firstBlock, PuschResult? reuse,
        CancellationToken cancellation)
    {
        int blocks = batch.Settings.BlocksIn(grids, firstBlock);
        if (isBroken)
            throw new InvalidOperationException("An earlier call stopped halfway, and rounds are lost. Make a new receiver.");
        if (firstBlock < nextBlock)
            throw new InvalidInputException($"The first block is {firstBlock}, but the next is {nextBlock}. Give each once.");

        isBroken = true;
        batch.Begin(reuse);
        while (cursor.TakeBefore(firstBlock + blocks) is { } slot)
        {
            if (slot[0].Block < firstBlock)
                throw new InvalidInputException(slot[0].Block, $"was left out, but row {slot[0].Row} needs it. Give them all.");
            batch.Add(slot);
        }

        batch.Decode(grids, removed, firstBlock, cancellation);
        isBroken = false;
        nextBlock = firstBlock + blocks;

        PuschResult result = reuse ?? new PuschResult();
        result.Begin(batch.Settings, Schedule.Extents, configuration: null, blocks, nextRow);
        foreach (RowOutcome outcome in batch.Rows)
            held.Add(outcome.Row.Row, outcome);
        for (; held.Remove(nextRow, out RowOutcome? outcome); nextRow++)
            result.Add(outcome);
        result.Specimens.Collect(result, batch.Rows, grids, firstBlock);
        return result.Complete();
    }

    /// <summary>Ends the reading of the schedule's rows.</summary>
    public void Dispose() => cursor.Dispose();
}
