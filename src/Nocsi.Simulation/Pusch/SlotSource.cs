using System.Numerics;
using Nocsi.Nr;

namespace Nocsi.Simulation;

/// <summary>Draws 5G slots, each from the seed and its own number alone, and holds the last. Each thread needs its own.</summary>
internal sealed class SlotSource
{
    private readonly SlotModel model;
    private readonly GridShape shape;
    private readonly ulong key;
    private readonly BlockRandom random = new();
    private readonly GrantEncoder[] encoders;
    private readonly SlotMixer mixer;
    private readonly Neighbour? neighbour;
    private readonly Complex32[] gains, sent;
    private long block;
    private int grant, layerOfGrant, firstControlBit, senders;

    /// <param name="model">What the slots are like.</param>
    /// <param name="seed">The run's.</param>
    /// <param name="keepsChannel">Whether every layer's channel is held, for <see cref="Channel"/>.</param>
    public SlotSource(SlotModel model, long seed, bool keepsChannel = true)
    {
        model.Check(keepsChannel);
        (this.model, shape) = (model, model.Shape);
        long[] point = [model.Antennas, shape.Elements, model.Grants.Layers, BitConverter.DoubleToInt64Bits(model.SnrDb)];
        key = point.Aggregate((ulong)seed, BlockRandom.Combine);
        encoders =
            [.. model.Grants.Grants.Select((each, at) => new GrantEncoder(each, model.Region, $"Grant {at} (counting from 0)"))];
        mixer = new SlotMixer(model.Channel, shape, random, model.Senders);
        neighbour = model.InterfererDb is null ? null : new Neighbour(model);
        gains = new Complex32[(keepsChannel ? model.Senders : 1) * shape.Length];
        sent = new Complex32[model.Grants.Extents.Layers * shape.Elements];
        TransportBlocks = new byte[model.Grants.Grants.Count * model.Grants.TransportBlockBytes];
        ControlBits = new byte[model.Grants.Grants.Sum(each => each.ControlBits)];
    }

    /// <summary><c>[grant, byte]</c>, padded with 0.</summary>
    public byte[] TransportBlocks { get; }

    /// <summary>ACK, CSI part 1 and CSI part 2 of one grant after another.</summary>
    public byte[] ControlBits { get; }

    /// <summary><c>[antenna, symbol, subcarrier]</c>.</summary>
    public Complex32[] Received => mixer.Received;

    /// <summary><c>[layer, antenna, symbol, subcarrier]</c>.</summary>
    public ReadOnlySpan<Complex32> Channel => gains.AsSpan(0, model.Grants.Layers * shape.Length);

    /// <summary>What the last layer sent, as <c>[symbol, subcarrier]</c>.</summary>
    public ReadOnlySpan<Complex32> LayerSent => sent.AsSpan(layerOfGrant * shape.Elements, shape.Elements);

    /// <summary>Its channel, as <c>[antenna, symbol, subcarrier]</c>.</summary>
    public Span<Complex32> LayerChannel =>
        gains.AsSpan((senders - 1) % (gains.Length / shape.Length) * shape.Length, shape.Length);

    public void Draw(long number)
    {
        Begin(number);
        while (AddLayer())
        {
        }
    }

    /// <summary>Draws a slot's bits and noise. <see cref="AddLayer"/> then adds the rest.</summary>
    public void Begin(long number)
    {
        block = number;
        random.Start(BlockRandom.Combine(key, block));
        for (int index = 0; index < encoders.Length; index++)
            random.FillBytes(TransportBlock(index));
        random.FillBits(ControlBits);
        mixer.Begin(model.Senders, model.NoiseVariance);
        grant = -1;
        firstControlBit = 0;
        senders = 0;
    }

    /// <summary>Adds the next layer. When none is left, it adds the neighbour and returns false.</summary>
    public bool AddLayer()
    {
        if (senders == model.Grants.Layers)
        {
            if (neighbour is not null)
                mixer.Add(DrawChannel(), neighbour.Draw(random, block));
            return false;
        }

        if (grant < 0 || ++layerOfGrant == model.Grants.Grants[grant].Layers)
            EncodeNextGrant();
        mixer.Add(DrawChannel(), LayerSent);
        return true;
    }

    /// <summary>A grant's bytes, without the padding.</summary>
    public Span<byte> TransportBlock(int index) =>
        TransportBlocks.AsSpan(index * model.Grants.TransportBlockBytes, model.Grants.Grants[index].Size / 8);

    /// <summary>A grant's scrambled bits, as <c>[bit of a symbol, data element, layer]</c>.</summary>
    public ReadOnlySpan<byte> CodedBits(int index) => encoders[index].CodedBits;

    /// <summary>Fills in the covariance of noise and neighbour, where there is a neighbour.</summary>
    public void FindCovariance(Span<Complex> covariance) => neighbour?.FindCovariance(LayerChannel, covariance);

    private void EncodeNextGrant()
    {
        grant++;
        layerOfGrant = 0;
        int bits = model.Grants.Grants[grant].ControlBits;
        Array.Clear(sent);
        encoders[grant].Transmit(
            TransportBlock(grant), ControlBits.AsSpan(firstControlBit, bits), model.Grants.SlotOf(block), sent);
        firstControlBit += bits;
    }

    private Span<Complex32> DrawChannel()
    {
        senders++;
        mixer.DrawChannel(LayerChannel);
        return LayerChannel;
    }
}
