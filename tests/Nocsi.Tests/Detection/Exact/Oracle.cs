using System.Numerics;

namespace Nocsi.Tests.Exact;

/// <summary>The definitions, written as plainly as possible and sharing no code with the detectors.</summary>
internal static class Oracle
{
    public static double Objective(ReadOnlySpan<Complex32> block, ReadOnlySpan<Complex> symbols)
    {
        double explained = 0, energy = 0;
        foreach (Complex sum in Correlation(block, symbols))
            explained += (sum * Complex.Conjugate(sum)).Real;
        foreach (Complex symbol in symbols)
            energy += (symbol * Complex.Conjugate(symbol)).Real;
        return explained / energy;
    }

    /// <summary><c>X conj(x)</c>.</summary>
    public static Complex[] Correlation(ReadOnlySpan<Complex32> block, ReadOnlySpan<Complex> symbols)
    {
        var sums = new Complex[block.Length / symbols.Length];
        for (int at = 0; at < block.Length; at++)
            sums[at / symbols.Length] += block[at] * Complex.Conjugate(symbols[at % symbols.Length]);
        return sums;
    }

    public static double BestObjective(RandomBlocks blocks, int block)
    {
        Complex[] pilots = blocks.Pilots.ForBlock(block).ToArray(), symbols = [.. pilots];
        return Best(0);

        double Best(int slot)
        {
            if (slot == symbols.Length)
                return Objective(blocks.Block(block), symbols);
            if (pilots[slot] != Complex.Zero)
                return Best(slot + 1);
            double best = 0;
            foreach (Complex point in blocks.Constellation.Points)
            {
                symbols[slot] = point;
                best = Math.Max(best, Best(slot + 1));
            }

            return best;
        }
    }

    /// <summary>Every block is proven, its symbols really have the objective reported, and that is the best one.</summary>
    public static void AssertOptimal(RandomBlocks blocks, DetectionResult result, ReadOnlySpan<double> best, string label)
    {
        for (int block = 0; block < blocks.Count; block++)
        {
            double found = Objective(blocks.Block(block), result.Symbols.Slice(block * blocks.Slots, blocks.Slots));
            Assert.True(result.Proven[block], $"{label}: block {block} is not proven");
            Assert.True(
                Math.Abs(found - result.Objective[block]) <= 1e-11 * found, $"{label}: block {block} reports another objective");
            Assert.True(
                Math.Abs(found - best[block]) <= 2e-8 * best[block], $"{label}: block {block} has {found}, not {best[block]}");
        }
    }
}
