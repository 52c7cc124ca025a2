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
        model.Check();
    }

    public override int BatchBlocks => Math.Max(SamplesPerBatch / model.Shape.Length / model.Grants.Layers, Threads);

    public override string Description =>
        $"{Blocks:N0} slots of {Antennas} antennas and {model.Shape.Subcarriers} subcarriers at {model.SnrDb} dB";

    private protected override IEnumerable<NamedArray> DrawArrays(long first, int count, CancellationToken cancellation)
    {
        (PuschConfiguration grants, GridShape shape) = (model.Grants, model.Shape);
        Complex32[] channel = Allocate<Complex32>(count, grants.Layers * shape.Length);
        Complex32[] received = Allocate<Complex32>(count, shape.Length);
        Complex32[] sent = Allocate<Complex32>(count, grants.Layers * shape.Elements);
        byte[] bytes = Allocate<byte>(count, grants.Grants.Count * grants.TransportBlockBytes);
        ForEachBlock(count, Start, cancellation);

        (string, int) blocks = (NamedArray.Block, count), antenna = ("antenna", Antennas), layer = ("layer", grants.Layers);
        (string, int) symbol = ("symbol", shape.Symbols), subcarrier = ("subcarrier", shape.Subcarriers);
        (string, int) grant = ("grant", grants.Grants.Count);
        yield return new("received", received, blocks, antenna, symbol, subcarrier);
        yield return new("transport_block", bytes, blocks, grant, ("byte", grants.TransportBlockBytes));
        yield return new("size_bits", grants.Grants.Select(each => (long)each.SizeBits).ToArray(), grant);
        yield return new("sent", sent, blocks, layer, symbol, subcarrier);
        yield return new("channel", channel, blocks, layer, antenna, symbol, subcarrier);
        yield return NamedArray.Single("noise_variance", model.NoiseVariance);
        yield return NamedArray.Single("snr_db", model.SnrDb);

        Action<int> Start()
        {
            var source = new SlotSource(model, Scenario.Seed);
            return block =>
            {
                source.Draw(first + block);
                source.Received.CopyTo(Row(received, count, block));
                source.TransportBlocks.CopyTo(Row(bytes, count, block));
                source.Sent.CopyTo(Row(sent, count, block));
                source.Channel.CopyTo(Row(channel, count, block));
            };
        }
    }
}
