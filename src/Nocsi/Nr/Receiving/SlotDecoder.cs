using Nocsi.Grids;

namespace Nocsi.Nr;

/// <summary>Receives all the grants of one slot at a time, on one thread, and holds what it found until the next.</summary>
internal sealed class SlotDecoder
{
    private readonly PuschConfiguration configuration;
    private readonly (GroupDecoder Decoder, int[] Layers)[] groups;
    private readonly (GrantDecoder Decoder, GridReceiver Receiver)[] grants;

    // The true channels of a group whose layers do not follow each other in the slot.
    private Complex32[] gathered = [];

    public SlotDecoder(PuschConfiguration configuration, int antennas, int symbols, int subcarriers, GridMethod method)
    {
        configuration.CheckGrid(symbols, subcarriers);
        this.configuration = configuration;
        IReadOnlyList<PuschGrant> all = configuration.Grants;
        IEnumerable<int> LayersOf(int grant) => Enumerable.Range(all.Take(grant).Sum(each => each.Layers), all[grant].Layers);

        List<int[]> overlapping = PuschConfiguration.Overlapping(all);
        groups = new (GroupDecoder, int[])[overlapping.Count];
        grants = new (GrantDecoder, GridReceiver)[all.Count];
        foreach ((int index, int[] members) in overlapping.Index())
        {
            var group = new GroupDecoder([.. members.Select(grant => all[grant])], antennas, symbols, subcarriers, method);
            groups[index] = (group, [.. members.SelectMany(LayersOf)]);
            for (int member = 0; member < members.Length; member++)
                grants[members[member]] = (group.Grants[member], group.Receiver);
        }
    }

    /// <summary>From the grid to the transport blocks.</summary>
    /// <param name="grid"><c>[antenna, symbol, subcarrier]</c>.</param>
    /// <param name="block">The slot's place in the run.</param>
    /// <param name="told">What a simulation tells the receiver, alike for all layers.</param>
    /// <param name="trueChannel">For <see cref="GridMethod.PerfectCsi"/>: <c>[layer, antenna, symbol, subcarrier]</c>.</param>
    public void Decode(
        ReadOnlySpan<Complex32> grid, long block, GridKnowledge? told = null, ReadOnlySpan<Complex32> trueChannel = default)
    {
        foreach ((GroupDecoder group, int[] layers) in groups)
        {
            group.Start(grid, configuration.SlotOf(block), told, ChannelOf(layers, trueChannel, grid.Length));
            group.Decode(grid);
        }
    }

    /// <summary>As <see cref="Decode"/>, but only as far as the LLRs, which then owe nothing to the code.</summary>
    public void Detect(
        ReadOnlySpan<Complex32> grid, long block, GridKnowledge? told = null, ReadOnlySpan<Complex32> trueChannel = default)
    {
        foreach ((GroupDecoder group, int[] layers) in groups)
        {
            group.Start(grid, configuration.SlotOf(block), told, ChannelOf(layers, trueChannel, grid.Length));
            group.Refine(grid);
        }
    }

    public bool CrcOk(int grant) => grants[grant].Decoder.Transport.CrcOk;

    public ReadOnlySpan<byte> TransportBlock(int grant) => grants[grant].Decoder.Transport.TransportBlock;

    /// <summary><c>[bit of a symbol, data element]</c>: the receiver's last <c>ln P(1)/P(0)</c> of the scrambled bits.</summary>
    public ReadOnlySpan<float> Llr(int grant, int layer) => grants[grant].Decoder.Llr(grants[grant].Receiver, layer);

    public GridReport Report(int grant) => grants[grant].Decoder.Report(grants[grant].Receiver);

    private ReadOnlySpan<Complex32> ChannelOf(int[] layers, ReadOnlySpan<Complex32> channel, int layerLength)
    {
        if (channel.IsEmpty)
            return default;
        if (layers[^1] - layers[0] < layers.Length)
            return channel.Slice(layers[0] * layerLength, layers.Length * layerLength);

        if (gathered.Length < channel.Length)
            gathered = new Complex32[channel.Length];
        for (int user = 0; user < layers.Length; user++)
            channel.Slice(layers[user] * layerLength, layerLength).CopyTo(gathered.AsSpan(user * layerLength));
        return gathered;
    }
}
