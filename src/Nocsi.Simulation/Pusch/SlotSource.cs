using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>Draws 5G slots, each from the seed and its own number alone, and holds the last. Each thread needs its own.</summary>
internal sealed class SlotSource
{
    private readonly SlotModel model;
    private readonly ulong key;
    private readonly BlockRandom random = new();
    private readonly PuschTransmitter transmitter;
    private readonly Neighbour? neighbour;
    private readonly Complex32[] gains;

    public SlotSource(SlotModel model, long seed)
    {
        model.Check();
        (this.model, transmitter) = (model, new PuschTransmitter(model.Grants));
        long[] point = [model.Antennas, model.Shape.Elements, model.Grants.Layers, BitConverter.DoubleToInt64Bits(model.SnrDb)];
        key = point.Aggregate((ulong)seed, BlockRandom.Combine);
        neighbour = model.InterfererDb is null ? null : new Neighbour(model);
        gains = new Complex32[model.Senders * model.Shape.Length];
        TransportBlocks = new byte[model.Grants.Grants.Count * model.Grants.TransportBlockBytes];
        ControlBits = new byte[model.Grants.Grants.Sum(grant => grant.ControlBits)];
        (Sent, Received) = (new Complex32[model.Grants.Layers * model.Shape.Elements], new Complex32[model.Shape.Length]);
    }

    /// <summary><c>[grant, byte]</c>, padded with 0.</summary>
    public byte[] TransportBlocks { get; }

    /// <summary>ACK, CSI part 1 and CSI part 2 of one grant after another.</summary>
    public byte[] ControlBits { get; }

    /// <summary><c>[layer, symbol, subcarrier]</c>.</summary>
    public Complex32[] Sent { get; }

    /// <summary><c>[antenna, symbol, subcarrier]</c>.</summary>
    public Complex32[] Received { get; }

    /// <summary><c>[layer, antenna, symbol, subcarrier]</c>.</summary>
    public ReadOnlySpan<Complex32> Channel => gains.AsSpan(0, model.Grants.Layers * Received.Length);

    public void Draw(long block)
    {
        random.Start(BlockRandom.Combine(key, block));
        for (int grant = 0; grant < model.Grants.Grants.Count; grant++)
            random.FillBytes(TransportBlock(grant));
        if (ControlBits.Length > 0)
            random.FillBytes(ControlBits);
        foreach (ref byte bit in ControlBits.AsSpan())
            bit &= 1;
        transmitter.TransmitWithControl(TransportBlocks, ControlBits, Sent, block);

        GridShape shape = model.Shape;
        random.FillNormal(Received, (float)Math.Sqrt(model.NoiseVariance));
        model.Channel.DrawUsers(random, shape, gains);
        for (int layer = 0; layer < model.Grants.Layers; layer++)
        {
            Mixing.AddFaded(
                Received, gains.AsSpan(layer * shape.Length, shape.Length), Sent.AsSpan(layer * shape.Elements, shape.Elements));
        }

        if (neighbour is not null)
            Mixing.AddFaded(Received, gains.AsSpan(Channel.Length), neighbour.Draw(random, block));
    }

    /// <summary>A grant's bytes, without the padding.</summary>
    public Span<byte> TransportBlock(int grant) =>
        TransportBlocks.AsSpan(grant * model.Grants.TransportBlockBytes, model.Grants.Grants[grant].Size / 8);

    /// <inheritdoc cref="PuschTransmitter.CodedBits"/>
    public ReadOnlySpan<byte> CodedBits(int grant) => transmitter.CodedBits(grant);

    /// <summary>Fills in the covariance of noise and neighbour, where there is a neighbour.</summary>
    public void FindCovariance(Span<Complex> covariance) => neighbour?.FindCovariance(gains.AsSpan(Channel.Length), covariance);
}
