using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Tests.Baselines;

namespace Nocsi.Tests.MultiUser;

/// <summary>Exhaustive search over all users' sequences, on the samples and with none of the product's kernels.</summary>
internal sealed class PlainSpan(UplinkBlocks blocks, int block)
{
    private readonly int users = blocks.Pilots.Users, slots = blocks.Pilots.Slots;
    private readonly Complex[] pilots = blocks.Pilots.ForBlock(block).ToArray(), points = blocks.Constellation.Points.ToArray();
    private readonly int[] dataSlots =
        [.. Enumerable.Range(0, blocks.Pilots.Slots).Where(slot => blocks.Pilots.IsData(block, slot))];
    private readonly Complex[] basis = new Complex[blocks.Pilots.Users * blocks.Pilots.Slots];

    public double Maximum() => Maximum(user: 0);

    /// <summary>Takes the symbols <c>[block, user, slot]</c>.</summary>
    public double Objective(ReadOnlySpan<Complex> symbols)
    {
        symbols.Slice(block * basis.Length, basis.Length).CopyTo(basis);
        return Enumerable.Range(0, users).Sum(Explain);
    }

    private double Maximum(int user)
    {
        double best = 0;
        for (int count = 0, end = user < users ? (int)Math.Pow(points.Length, dataSlots.Length) : 0; count < end; count++)
        {
            pilots.AsSpan(user * slots, slots).CopyTo(basis.AsSpan(user * slots));
            int digits = count;
            foreach (int slot in dataSlots)
                (basis[user * slots + slot], digits) = (points[digits % points.Length], digits / points.Length);
            best = Math.Max(best, Explain(user) + Maximum(user + 1));
        }

        return best;
    }

    /// <summary>Makes a user's row orthonormal to those before, and returns the energy of the samples along it.</summary>
    private double Explain(int user)
    {
        Span<Complex> row = basis.AsSpan(user * slots, slots);
        for (int step = 0; step < 2 * user; step++)
        {
            Span<Complex> other = basis.AsSpan(step % user * slots, slots);
            Complex share = Dot(other, row);
            for (int slot = 0; slot < slots; slot++)
                row[slot] -= share * other[slot];
        }

        double length = Math.Sqrt(Dot(row, row).Real), energy = 0;
        foreach (ref Complex value in row)
            value /= length;
        for (int antenna = 0; antenna < blocks.Antennas; antenna++)
            energy += Dot(row, blocks.Samples.AsSpan((block * blocks.Antennas + antenna) * slots, slots)).Energy();
        return energy;
    }

    private static Complex Dot(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right)
    {
        Complex sum = 0;
        for (int at = 0; at < left.Length; at++)
            sum += left[at].Conjugate() * right[at];
        return sum;
    }

    /// <summary>Checks that every block is proven, and that its symbols and objective are those of the maximum.</summary>
    public static void AssertExact(UplinkBlocks blocks, DetectionResult result)
    {
        Assert.False(result.Proven.Contains(false));
        AssertHonest(blocks, result);
    }

    /// <summary>Checks that no candidate beats a block's upper bound, which in a proven block is its objective.</summary>
    public static void AssertHonest(UplinkBlocks blocks, DetectionResult result)
    {
        for (int block = 0; block < blocks.Count; block++)
        {
            var plain = new PlainSpan(blocks, block);
            Assert.InRange(plain.Maximum(), 0, result.UpperBound[block] * (1 + 1e-7));
            Assert.Equal(plain.Objective(result.Symbols), result.Objective[block], 1e-7 * result.Objective[block]);
        }
    }
}
