using System.Runtime.InteropServices;
using Nocsi.Coding;
using Nocsi.Grids;

namespace Nocsi.Nr;

/// <summary>Receives all the rows of one slot at a time, on one thread. The grid must hold their grants.</summary>
internal sealed class SlotDecoder
{
    private readonly DecoderCache cache;
    private readonly GroupDecoder decoder;
    private readonly List<RowOutcome> members = [];

    // For each row, the last row of its group.
    private int[] groups = [];

    // The true channels of a group whose layers do not follow each other in the slot.
    private Complex32[] gathered = [];

    public SlotDecoder(ReceiverSettings settings, int threads = 1)
    {
        cache = new DecoderCache(settings.Antennas, settings.Method, detailed: settings.Detail == RowDetail.All, threads);
        decoder = new GroupDecoder(settings, cache);
    }

    /// <summary>Checked many times in each slot.</summary>
    public CancellationToken Cancellation { get => decoder.Cancellation; set => decoder.Cancellation = value; }

    /// <summary>From the grid to the rows' outcomes.</summary>
    /// <param name="grid"><c>[antenna, symbol, subcarrier]</c>.</param>
    /// <param name="rows">Each has begun.</param>
    /// <param name="told">What a simulation tells the receiver, alike for all layers.</param>
    /// <param name="trueChannel">For <see cref="GridMethod.PerfectCsi"/>: <c>[layer, antenna, symbol, subcarrier]</c>.</param>
    public void Decode(
        ReadOnlySpan<Complex32> grid, ReadOnlySpan<RowOutcome> rows, GridKnowledge? told = null,
        ReadOnlySpan<Complex32> trueChannel = default)
    {
        FindGroups(rows);
        for (int last = 0; BeginGroup(rows, ref last); last++)
        {
            decoder.Start(grid, told, ChannelOf(rows, last, trueChannel, grid.Length));
            decoder.Decode(grid);
        }
    }

    /// <summary>As <see cref="Decode"/>, but only as far as the LLRs, which then owe nothing to the code.</summary>
    public void Detect(ReadOnlySpan<Complex32> grid, ReadOnlySpan<RowOutcome> rows)
    {
        FindGroups(rows);
        for (int last = 0; BeginGroup(rows, ref last); last++)
        {
            decoder.Start(grid, told: null, trueChannel: default);
            decoder.Detect(grid);
        }
    }

    /// <summary>Makes now all that these rows will need.</summary>
    public void Prepare(ReadOnlySpan<RowOutcome> rows)
    {
        FindGroups(rows);
        int last = 0;
        while (BeginGroup(rows, ref last))
            last++;
    }

    private void FindGroups(ReadOnlySpan<RowOutcome> rows)
    {
        Span<int> lasts = Scratch.Reserve(ref groups, rows.Length);
        for (int row = 0; row < rows.Length; row++)
        {
            lasts[row] = row;
            for (int earlier = 0; earlier < row; earlier++)
            {
                if (rows[earlier].Grant.Overlaps(rows[row].Grant))
                    lasts[..row].Replace(lasts[earlier], row);
            }
        }
    }

    /// <summary>Begins the next group that ends at this row or after it. If there is none, it ends the slot.</summary>
    private bool BeginGroup(ReadOnlySpan<RowOutcome> rows, ref int last)
    {
        if (last == rows.Length)
        {
            cache.Trim();
            return false;
        }

        while (groups[last] != last)
            last++;
        members.Clear();
        for (int row = 0; row <= last; row++)
        {
            if (groups[row] == last)
                members.Add(rows[row]);
        }

        decoder.Begin(CollectionsMarshal.AsSpan(members));
        return true;
    }

    private ReadOnlySpan<Complex32> ChannelOf(
        ReadOnlySpan<RowOutcome> rows, int last, ReadOnlySpan<Complex32> channel, int layerLength)
    {
        if (channel.IsEmpty || members.Count == rows.Length)
            return channel;

        Span<Complex32> own = Scratch.Reserve(ref gathered, channel.Length);
        int length = 0;
        for (int row = 0; row <= last; row++)
        {
            ReadOnlySpan<Complex32> layers = channel[..(rows[row].Grant.Layers * layerLength)];
            channel = channel[layers.Length..];
            if (groups[row] != last)
                continue;
            if (members.Count == 1)
                return layers;
            layers.CopyTo(own[length..]);
            length += layers.Length;
        }

        return own[..length];
    }
}
