using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>Draws blocks, each from the seed and its own number alone. Each thread needs its own source.</summary>
internal sealed class BlockSource
{
    private readonly BlockModel model;
    private readonly ulong key;
    private readonly float noiseDeviation;
    private readonly bool[] isData;
    private readonly BlockRandom random = new();
    private readonly Complex32[] gains, sequence, turnedSequence, triangle;

    /// <param name="model">What to draw.</param>
    /// <param name="seed">Any number.</param>
    /// <param name="gramShortcut">
    /// Whether the block may be replaced by a stand-in of <c>slots + 1</c> rows, where it has one. The stand-in's Gram matrix and
    /// its projection on the channel have the full block's distribution.
    /// </param>
    public BlockSource(BlockModel model, long seed, bool gramShortcut = false)
    {
        model.Check();
        this.model = model;
        long[] point = [model.Antennas, model.Slots, model.Users, BitConverter.DoubleToInt64Bits(model.SnrDb)];
        key = point.Aggregate((ulong)seed, BlockRandom.Combine);
        noiseDeviation = (float)Math.Sqrt(model.NoiseVariance);
        isData = [.. Enumerable.Range(0, model.Slots).Select(slot => model.Pilots.IsData(0, slot))];
        Rows = gramShortcut && model.HasStandIn ? Math.Min(model.Antennas, model.Slots + 1) : model.Antennas;
        gains = new Complex32[model.Users * model.Antennas * model.ChannelSlots];
        (sequence, turnedSequence) = (new Complex32[model.Slots], new Complex32[model.Slots]);
        triangle = new Complex32[Rows < model.Antennas ? model.Slots * (model.Slots + 1) / 2 : 0];
        Interferer = model.DrawInterferer(seed);
    }

    /// <summary>The rows of a block: the antennas, or fewer for a stand-in.</summary>
    public int Rows { get; }

    /// <summary>The interferer's gain on each antenna, for a signal of unit power. Empty where there is none.</summary>
    public Complex32[] Interferer { get; }

    /// <param name="block">The block's number.</param>
    /// <param name="received"><c>[row, slot]</c>.</param>
    /// <param name="sent"><c>[user, slot]</c>: the symbols, pilots included.</param>
    /// <param name="indices"><c>[user, slot]</c>: their indices in the constellation, and -1 at pilots.</param>
    /// <param name="channel"><c>[user, row]</c>, or <c>[user, row, slot]</c> where it varies.</param>
    [MethodImpl(Jit.Hot)]
    public void Draw(long block, Span<Complex32> received, Span<Complex> sent, Span<int> indices, Span<Complex> channel)
    {
        random.Start(BlockRandom.Combine(key, block));
        DrawSymbols(sent, indices);
        if (Rows < model.Antennas)
            DrawStandIn(received, sent, channel);
        else
            DrawEveryAntenna(received, sent, channel);
    }

    [MethodImpl(Jit.Hot)]
    private void DrawSymbols(Span<Complex> sent, Span<int> indices)
    {
        ReadOnlySpan<Complex> points = model.Constellation.Points, pilots = model.Pilots.ForBlock(0);
        Complex factor = model.PilotFactors is [_, ..] factors ? factors[random.NextIndex(factors.Length)] : Complex.One;
        for (int at = 0; at < pilots.Length;)
        {
            foreach (bool data in isData)
            {
                int index = indices[at] = data ? random.NextIndex(points.Length) : -1;
                sent[at] = data ? points[index] : pilots[at] * factor;
                at++;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void DrawEveryAntenna(Span<Complex32> received, ReadOnlySpan<Complex> sent, Span<Complex> channel)
    {
        model.Channel.DrawUsers(random, GridShape.OfBlock(Rows, model.ChannelSlots), gains);
        for (int at = 0; at < gains.Length; at++)
            channel[at] = gains[at];
        random.FillNormal(received[..(Rows * model.Slots)], noiseDeviation);
        for (int user = 0, perUser = Rows * model.ChannelSlots; user < model.Users; user++)
        {
            SetSequence(sent.Slice(user * model.Slots, model.Slots));
            if (model.ChannelSlots > 1)
                Mixing.AddFaded(received, gains.AsSpan(user * perUser, perUser), sequence);
            else
                AddSequence(received, gains.AsSpan(user * perUser, perUser));
        }

        if (Interferer.Length == 0)
            return;
        random.FillNormal(sequence, 1);
        AddSequence(received, Interferer);
    }

    // With the array turned so that the channel lies on the first axis, the other rows are pure noise. Their Gram matrix is
    // complex Wishart, and the triangle below is its Bartlett factor.
    [MethodImpl(Jit.Hot)]
    private void DrawStandIn(Span<Complex32> received, ReadOnlySpan<Complex> sent, Span<Complex> channel)
    {
        int slots = model.Slots;
        var gain = new Complex32((float)Math.Sqrt(((FlatChannel)model.Channel).DrawEnergy(random, gains)), 0);
        channel[..Rows].Clear();
        channel[0] = gain;

        received[..(Rows * slots)].Clear();
        random.FillNormal(triangle, noiseDeviation);
        for (int row = 0, used = 0; row < slots; used += slots - row, row++)
        {
            triangle.AsSpan(used, slots - row).CopyTo(received[(row * slots + row)..]);
            float diagonal = (float)Math.Sqrt(random.NextEnergy(model.Antennas - 1 - row));
            received[(row + 1) * slots + row] = new Complex32(noiseDeviation * diagonal, 0);
        }

        SetSequence(sent[..slots]);
        AddSequence(received, new ReadOnlySpan<Complex32>(in gain));
    }

    [MethodImpl(Jit.Inline)]
    private void SetSequence(ReadOnlySpan<Complex> sent)
    {
        for (int slot = 0; slot < sent.Length; slot++)
            sequence[slot] = (Complex32)sent[slot];
    }

    [MethodImpl(Jit.Hot)]
    private void AddSequence(Span<Complex32> received, ReadOnlySpan<Complex32> channel)
    {
        Mixing.Turn(sequence, turnedSequence);
        Mixing.AddOuter(received, channel, sequence, turnedSequence);
    }
}
