using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// Decodes 5G uplink slots, from the resource grid to the CRC, told only the grants. Grants that overlap are received together.
/// It takes one call at a time. A slot's result depends neither on the other slots nor on the number of threads.
/// </summary>
/// <example>
/// <code>
/// var receiver = new PuschReceiver(GrantFile.Load("grants.toml"), antennas: 4, symbols: 14, subcarriers: 3276);
/// PuschResult slot = receiver.Decode(grid);
/// </code>
/// </example>
public sealed class PuschReceiver
{
    private readonly BatchDecoder batch;
    private readonly ScheduledRow[] slot;

    /// <summary>Prepares for grids of one shape.</summary>
    /// <param name="configuration">The grants.</param>
    /// <param name="antennas">The number of receive antennas.</param>
    /// <param name="symbols">The grid's OFDM symbols, from the start of the slot: 14, or as many as the grants need.</param>
    /// <param name="subcarriers">The grid's width, from the start of <see cref="PuschConfiguration.GridFirstPrb"/>.</param>
    /// <param name="method">How the channel is found: any but <see cref="GridMethod.PerfectCsi"/>.</param>
    /// <param name="threads">How many slots may be decoded at once.</param>
    /// <exception cref="InvalidInputException">The grid does not hold every grant, or another value is wrong.</exception>
    public PuschReceiver(
        PuschConfiguration configuration, int antennas, int symbols, int subcarriers, GridMethod method = GridMethod.Joint,
        int threads = 1)
    {
        ArgumentNullException.ThrowIfNull(configuration);
        var grid = new GridBounds(symbols, subcarriers, configuration.GridFirstPrb);
        configuration.CheckGrid(symbols, subcarriers);
        batch = new(new ReceiverSettings(configuration.SubcarrierSpacing, antennas, grid, method).Checked(), threads);
        slot = new ScheduledRow[configuration.Grants.Count];
        Configuration = configuration;
        Add(block: 0);
        batch.Prepare();
    }

    /// <summary>The grants.</summary>
    public PuschConfiguration Configuration { get; }

    /// <summary>Whether results have the channel, the equalised symbols and the LLRs.</summary>
    public bool Details
    {
        get => batch.Settings.Detail == RowDetail.All;
        init => batch = value ? batch.With(RowDetail.All) : batch;
    }

    /// <summary>Decodes one or more slots. A failed CRC is a result, not an error.</summary>
    /// <param name="grids"><c>[block, antenna, symbol, subcarrier]</c>, a block being one slot.</param>
    /// <param name="firstBlock">The first slot's place in a longer run, which gives its number in the frame.</param>
    /// <param name="reuse">An earlier result to overwrite. With it, nothing is allocated per slot.</param>
    /// <param name="cancellation">Checked many times in each slot.</param>
    /// <exception cref="InvalidInputException">The samples are not whole slots, or a grant has a NaN or infinite one.</exception>
    public PuschResult Decode(
        ReadOnlySpan<Complex32> grids, long firstBlock = 0, PuschResult? reuse = null,
        CancellationToken cancellation = default) =>
        DecodeRestoring(grids, removed: default, firstBlock, reuse, cancellation);

    /// <inheritdoc cref="PuschScheduleReceiver.DecodeRestoring"/>
    internal PuschResult DecodeRestoring(
        ReadOnlySpan<Complex32> grids, ReadOnlySpan<SlotOffset> removed, long firstBlock, PuschResult? reuse,
        CancellationToken cancellation)
    {
        int blocks = batch.Settings.BlocksIn(grids, firstBlock);
        batch.Begin(reuse);
        for (int block = 0; block < blocks; block++)
            Add(firstBlock + block);
        batch.Decode(grids, removed, firstBlock, cancellation);

        PuschResult result = reuse ?? new PuschResult();
        result.Begin(batch.Settings, Configuration.Extents, Configuration, blocks, firstBlock * slot.Length);
        foreach (RowOutcome outcome in batch.Rows)
            result.Add(outcome);
        result.Specimens.Collect(result, batch.Rows, grids, firstBlock);
        return result.Complete();
    }

    private void Add(long block)
    {
        for (int grant = 0; grant < slot.Length; grant++)
            slot[grant] = Configuration.RowOf(block, grant);
        batch.Add(slot);
    }
}
