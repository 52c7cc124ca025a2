using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>Draws the blocks of a link, each from the seed and its own number alone. Each thread needs its own source.</summary>
internal sealed class BlockSource
{
    private readonly Link link;
    private readonly ulong key;
    private readonly float noiseDeviation;
    private readonly bool[] isData;
    private readonly BlockRandom random = new();
    private readonly Complex32[] gains, sequence, turnedSequence, triangle;

    /// <param name="link">What to draw.</param>
    /// <param name="seed">Any number.</param>
    /// <param name="gramShortcut">
    /// Whether one user's block may be replaced by a stand-in of <c>slots + 1</c> rows. Its Gram matrix and its projection on the
    /// channel have the full block's distribution, and no single-user detector looks at anything else.
    /// </param>
    public BlockSource(Link link, long seed, bool gramShortcut = false)
    {
        link.Check();
        this.link = link;
        long[] point = [link.Antennas, link.Slots, link.Users, BitConverter.DoubleToInt64Bits(link.SnrDb)];
        key = point.Aggregate((ulong)seed, BlockRandom.Combine);
        noiseDeviation = (float)Math.Sqrt(link.NoiseVariance);
        isData = [.. Enumerable.Range(0, link.Slots).Select(slot => link.Pilots.IsData(0, slot))];
        Rows = gramShortcut && link.Users == 1 ? Math.Min(link.Antennas, link.Slots + 1) : link.Antennas;
        gains = new Complex32[link.Users * link.Antennas];
        (sequence, turnedSequence) = (new Complex32[link.Slots], new Complex32[link.Slots]);
        triangle = new Complex32[Rows < link.Antennas ? link.Slots * (link.Slots + 1) / 2 : 0];
    }

    /// <summary>The rows of a block: the antennas, or fewer for a stand-in.</summary>
    public int Rows { get; }

    /// <param name="block">The block's number.</param>
    /// <param name="received"><c>[row, slot]</c>.</param>
    /// <param name="sent"><c>[user, slot]</c>: the symbols, pilots included.</param>
    /// <param name="indices"><c>[user, slot]</c>: their indices in the constellation, and -1 at pilots.</param>
    /// <param name="channel"><c>[user, row]</c>.</param>
    [MethodImpl(Jit.Hot)]
    public void Draw(long block, Span<Complex32> received, Span<Complex> sent, Span<int> indices, Span<Complex> channel)
    {
        random.Start(BlockRandom.Combine(key, block));
        DrawSymbols(sent, indices);
        if (Rows < link.Antennas)
            DrawStandIn(received, sent, channel);
        else
            DrawEveryAntenna(received, sent, channel);
    }

    [MethodImpl(Jit.Hot)]
    private void DrawSymbols(Span<Complex> sent, Span<int> indices)
    {
        ReadOnlySpan<Complex> points = link.Constellation.Points, pilots = link.Pilots.ForBlock(0);
        Complex factor = link.PilotFactors is [_, ..] factors ? factors[random.NextIndex(factors.Length)] : Complex.One;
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
        link.Channel.Draw(random, Rows, gains);
        for (int at = 0; at < gains.Length; at++)
            channel[at] = gains[at];
        random.FillNormal(received[..(Rows * link.Slots)], noiseDeviation);
        for (int user = 0; user < link.Users; user++)
            AddSignal(received, gains.AsSpan(user * Rows, Rows), sent.Slice(user * link.Slots, link.Slots));
    }

    // With the array turned so that the channel lies on the first axis, the other rows are pure noise. Their Gram matrix is
    // complex Wishart, and the triangle below is its Bartlett factor.
    [MethodImpl(Jit.Hot)]
    private void DrawStandIn(Span<Complex32> received, ReadOnlySpan<Complex> sent, Span<Complex> channel)
    {
        int slots = link.Slots;
        var gain = new Complex32((float)Math.Sqrt(link.Channel.DrawEnergy(random, gains)), 0);
        channel[..Rows].Clear();
        channel[0] = gain;

        received[..(Rows * slots)].Clear();
        random.FillNormal(triangle, noiseDeviation);
        for (int row = 0, used = 0; row < slots; used += slots - row, row++)
        {
            triangle.AsSpan(used, slots - row).CopyTo(received[(row * slots + row)..]);
            float diagonal = (float)Math.Sqrt(random.NextEnergy(link.Antennas - 1 - row));
            received[(row + 1) * slots + row] = new Complex32(noiseDeviation * diagonal, 0);
        }

        AddSignal(received, new ReadOnlySpan<Complex32>(in gain), sent[..slots]);
    }

    // h x = Re(h) x + Im(h) (j x), which needs no shuffling of interleaved parts.
    [MethodImpl(Jit.Hot)]
    private void AddSignal(Span<Complex32> received, ReadOnlySpan<Complex32> channel, ReadOnlySpan<Complex> sent)
    {
        for (int slot = 0; slot < sent.Length; slot++)
        {
            Complex32 symbol = sequence[slot] = (Complex32)sent[slot];
            turnedSequence[slot] = new Complex32(-symbol.Imaginary, symbol.Real);
        }

        ReadOnlySpan<float> plain = MemoryMarshal.Cast<Complex32, float>(sequence);
        ReadOnlySpan<float> turned = MemoryMarshal.Cast<Complex32, float>(turnedSequence);
        ReadOnlySpan<Vector<float>> widePlain = MemoryMarshal.Cast<float, Vector<float>>(plain);
        ReadOnlySpan<Vector<float>> wideTurned = MemoryMarshal.Cast<float, Vector<float>>(turned);
        for (int antenna = 0; antenna < channel.Length; antenna++)
        {
            (float real, float imaginary) = channel[antenna];
            Span<float> row = MemoryMarshal.Cast<Complex32, float>(received.Slice(antenna * sent.Length, sent.Length));
            Span<Vector<float>> wideRow = MemoryMarshal.Cast<float, Vector<float>>(row);
            for (int at = 0; at < wideRow.Length; at++)
                wideRow[at] += widePlain[at] * real + wideTurned[at] * imaginary;
            for (int at = wideRow.Length * Vector<float>.Count; at < row.Length; at++)
                row[at] += plain[at] * real + turned[at] * imaginary;
        }
    }
}
