namespace Nocsi.Simulation;

/// <summary>5G slots as <c>decode</c> reads them, with their transport blocks.</summary>
internal sealed class SlotGenerator : Generator
{
    private readonly SlotModel model;

    public SlotGenerator(Scenario scenario, int threads)
        : base(scenario, threads, FewBlocks)
    {
        SlotModel shape = SlotModel.Of(scenario, Antennas, snrDb: 0);
        model = shape with { SnrDb = SnrDb(() => shape.Size) };
        model.Check(keepsChannel: false);
    }

    public override int BatchBlocks => HasManyLayers
        ? 1
        : Math.Max(SamplesPerBatch / model.Shape.Length / (KeepsChannel ? model.Grants.Layers : 1), Threads);

    public override string Description =>
        $"{Blocks:N0} slots of {Antennas} antennas and {model.Shape.Subcarriers} subcarriers at {model.SnrDb} dB";

    // Then a slot's channel is handed out layer by layer.
    private bool HasManyLayers =>
        KeepsChannel && model.Grants.Layers > 2 && (long)model.Grants.Layers * model.Shape.Length > SamplesPerBatch;

    private protected override IEnumerable<NamedArray> DrawArrays(long first, int count, CancellationToken cancellation)
    {
        CheckChannel();
        (PuschConfiguration grants, GridShape shape) = (model.Grants, model.Shape);
        int layers = KeepsChannel ? grants.Layers : 0;
        Complex32[] channel = Allocate<Complex32>(count, layers * shape.Length);
        Complex32[] received = Allocate<Complex32>(count, shape.Length);
        Complex32[] sent = Allocate<Complex32>(count, layers * shape.Elements);
        byte[] bytes = Allocate<byte>(count, grants.Grants.Count * grants.TransportBlockBytes);
        byte[] control = Allocate<byte>(count, grants.Grants.Sum(grant => grant.ControlBits));
        ForEachBlock(count, Start, cancellation);
        return [.. Slots(count, received, bytes, control), .. KeepsChannel ? Layers(count, sent, channel) : [], .. Levels()];

        Action<int> Start()
        {
            var source = new SlotSource(model, Scenario.Seed, keepsChannel: false);
            return block =>
            {
                source.Begin(first + block);
                for (int layer = 0; source.AddLayer(); layer++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    if (layer >= layers)
                        continue;
                    source.LayerSent.CopyTo(Row(sent, count * layers, block * layers + layer));
                    source.LayerChannel.CopyTo(Row(channel, count * layers, block * layers + layer));
                }

                source.Received.CopyTo(Row(received, count, block));
                source.TransportBlocks.CopyTo(Row(bytes, count, block));
                source.ControlBits.CopyTo(Row(control, count, block));
            };
        }
    }

    private protected override IEnumerable<NamedArray> DrawPieces(long first, int count, CancellationToken cancellation) =>
        HasManyLayers && count == 1 ? DrawByLayer(first, cancellation) : DrawArrays(first, count, cancellation);

    private void CheckChannel()
    {
        if (KeepsChannel && (long)model.Grants.Layers * model.Shape.Length is > GridShape.MostGains and var gains)
        {
            throw new InvalidInputException(
                $"A slot would have {gains:N0} channel gains, past the limit of {GridShape.MostGains:N0}. Leave them out with " +
                $"{Mention.Set("no_channel", true)}, or use fewer antennas or grants.");
        }
    }

    private IEnumerable<NamedArray> DrawByLayer(long block, CancellationToken cancellation)
    {
        // The samples come first, and are whole only after the last layer. So the slot is drawn twice.
        CheckChannel();
        var source = new SlotSource(model, Scenario.Seed, keepsChannel: false);
        source.Draw(block);
        foreach (NamedArray array in Slots(count: 1, source.Received, source.TransportBlocks, source.ControlBits))
            yield return array;

        (var sent, var channel) = (new Complex32[model.Shape.Elements], new Complex32[model.Shape.Length]);
        for (source.Begin(block); source.AddLayer();)
        {
            cancellation.ThrowIfCancellationRequested();
            source.LayerSent.CopyTo(sent);
            source.LayerChannel.CopyTo(channel);
            foreach (NamedArray array in Layers(count: 1, sent, channel))
                yield return array;
        }

        foreach (NamedArray array in Levels())
            yield return array;
    }

    private IEnumerable<NamedArray> Slots(int count, Complex32[] received, byte[] bytes, byte[] control)
    {
        IReadOnlyList<PuschGrant> grants = model.Grants.Grants;
        (string, int) blocks = (NamedArray.Block, count), grant = ("grant", grants.Count);
        yield return new("received", received, [blocks, .. model.Shape.Axes]);
        yield return new("transport_block", bytes, blocks, grant, ("byte", model.Grants.TransportBlockBytes));
        yield return new("size_bits", grants.Select(each => (long)each.SizeBits).ToArray(), grant);

        var table = new ControlTable(model.Grants.Extents, count * grants.Count);
        for (int row = 0, at = 0; at < control.Length; at += grants[row++ % grants.Count].ControlBits)
            table.Set(row, grants[row % grants.Count], control.AsSpan(at));
        foreach (NamedArray array in table.Arrays(blocks, grant))
            yield return array;
    }

    private NamedArray[] Layers(int count, Complex32[] sent, Complex32[] channel)
    {
        (string, int)[] leading = [(NamedArray.Block, count), ("layer", model.Grants.Layers)], grid = model.Shape.Axes;
        return [new("sent", sent, [.. leading, .. grid[1..]]), new("channel", channel, [.. leading, .. grid])];
    }

    private NamedArray[] Levels() =>
        [NamedArray.Single("noise_variance", model.NoiseVariance), NamedArray.Single("snr_db", model.SnrDb)];
}
