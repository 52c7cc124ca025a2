using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Fit;

/// <summary>What is left of blocks once the span of the users' sequences is taken out: <c>X (I - P)</c>.</summary>
internal sealed class Residual
{
    private readonly BlockSet blocks;
    private readonly Complex[] sequences, channels;
    private readonly int[] ranks;

    /// <param name="blocks">The blocks.</param>
    /// <param name="symbols"><c>[block, user, slot]</c>.</param>
    public Residual(BlockSet blocks, ReadOnlySpan<Complex> symbols)
    {
        (this.blocks, sequences, Values) = (blocks, symbols.ToArray(), blocks.Samples.AsSpan().ToArray());
        (channels, ranks) = (new Complex[blocks.Count * blocks.Users * blocks.Antennas], new int[blocks.Count]);
        for (int block = 0; block < blocks.Count; block++)
        {
            ranks[block] = ComplexRows.Orthonormalise(Sequences(block), blocks.Slots);
            Project(block, this[block], Channels(block));
            Freedom += FreeSlots(block);
        }
    }

    /// <summary><c>[block, antenna, slot]</c>.</summary>
    public Complex[] Values { get; }

    /// <summary>The independent samples of noise that are left of each antenna.</summary>
    public double Freedom { get; }

    /// <summary>After <see cref="TakeOffset"/>: as how many samples the residual sees a constant.</summary>
    public double OffsetWeight { get; private set; }

    public Span<Complex> this[int block] => Values.AsSpan(block * blocks.BlockLength, blocks.BlockLength);

    /// <summary><c>[user, slot]</c>: the users' sequences, made orthonormal.</summary>
    public Span<Complex> Sequences(int block) =>
        sequences.AsSpan(block * blocks.Users * blocks.Slots, blocks.Users * blocks.Slots);

    /// <summary><c>[user, antenna]</c>: the channels of <see cref="Sequences"/>. Their energy is the objective.</summary>
    public Span<Complex> Channels(int block) =>
        channels.AsSpan(block * blocks.Users * blocks.Antennas, blocks.Users * blocks.Antennas);

    public int FreeSlots(int block) => blocks.Slots - ranks[block];

    /// <summary>The share of a slot's noise that is left: <c>1 - P[slot, slot]</c>.</summary>
    public double FreeShare(int block, int slot)
    {
        double share = 1;
        for (int user = 0; user < blocks.Users; user++)
            share -= Sequences(block)[user * blocks.Slots + slot].Energy();
        return Math.Max(share, 0);
    }

    /// <summary>Finds each antenna's constant by least squares, and takes it out.</summary>
    public Complex[] TakeOffset()
    {
        (var offset, var ones) = (new Complex[blocks.Antennas], new Complex[blocks.Count * blocks.Slots]);
        ones.AsSpan().Fill(1);
        for (int block = 0; block < blocks.Count; block++)
        {
            Span<Complex> left = ones.AsSpan(block * blocks.Slots, blocks.Slots);
            Project(block, left, new Complex[blocks.Users]);
            for (int antenna = 0; antenna < offset.Length; antenna++)
                offset[antenna] += ComplexRows.Dot(left, this[block][(antenna * blocks.Slots)..]);
        }

        // Where every sequence is constant, an offset cannot be told from the channel.
        OffsetWeight = ComplexRows.Energy(ones);
        ComplexRows.Scale(offset, OffsetWeight > 0.1 ? 1 / OffsetWeight : 0);
        for (int block = 0; block < blocks.Count; block++)
            ComplexRows.AddOuter(this[block], -1, offset, ones.AsSpan(block * blocks.Slots, blocks.Slots));
        return offset;
    }

    private void Project(int block, Span<Complex> matrix, Span<Complex> gains)
    {
        int slots = blocks.Slots, rows = matrix.Length / slots;
        for (int user = 0; user < blocks.Users; user++)
        {
            ReadOnlySpan<Complex> sequence = Sequences(block).Slice(user * slots, slots);
            for (int row = 0; row < rows; row++)
                gains[user * rows + row] = ComplexRows.Dot(sequence, matrix[(row * slots)..]);
            ComplexRows.AddOuter(matrix, -1, gains.Slice(user * rows, rows), sequence);
        }
    }
}
