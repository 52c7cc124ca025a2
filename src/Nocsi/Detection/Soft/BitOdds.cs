using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>Turns the log likelihoods of the points into LLRs, a slot per vector lane.</summary>
internal sealed unsafe class BitOdds<TVector>(Constellation constellation)
    where TVector : unmanaged, ISimd<TVector, double>
{
    /// <summary>The largest LLR. Odds beyond it would leave the range of a double.</summary>
    public const double MaxLlr = 600;

    private readonly AlignedArray<TVector> masses = new(constellation.Points.Length), ratios = new(constellation.BitsPerSymbol);

    /// <summary>Writes the LLRs of one vector of slots, and returns the rest of <paramref name="llr"/>.</summary>
    /// <param name="scores">The log likelihoods <c>[candidate, point]</c>. A point's candidates add up.</param>
    /// <param name="candidates">Their number for each point.</param>
    /// <param name="best">The largest score.</param>
    /// <param name="indices">The decisions from the first lane's slot on. Pilot slots hold -1, and are skipped.</param>
    /// <param name="llr"><c>[data slot, bit]</c>.</param>
    [MethodImpl(Jit.Hot)]
    public Span<float> Write(TVector* scores, int candidates, TVector best, ReadOnlySpan<int> indices, Span<float> llr)
    {
        new Span<TVector>(masses.Start, masses.Length).Clear();
        for (int candidate = 0; candidate < candidates; candidate++)
            VectorMath<TVector>.AddExp(scores + candidate * masses.Length, best, masses.Start, masses.Length);
        CompareBits();

        int written = 0;
        for (int lane = 0; lane < Math.Min(TVector.Count, indices.Length); lane++)
        {
            for (int bit = 0; bit < ratios.Length && indices[lane] >= 0; bit++)
                llr[written++] = (float)((double*)(ratios.Start + bit))[lane];
        }

        return llr[written..];
    }

    /// <summary>Takes the last bit's LLR, merges the labels that differ only in it, and so on to the first.</summary>
    [MethodImpl(Jit.Hot)]
    private void CompareBits()
    {
        for (int bit = ratios.Length - 1, labels = masses.Length; bit >= 0; bit--, labels = (labels + 1) / 2)
        {
            TVector zeros = default, ones = default;
            for (int label = 0; label < labels; label += 2)
            {
                TVector zero = masses[label], one = label + 1 < labels ? masses[label + 1] : default;
                (zeros, ones, masses[label / 2]) = (zeros + zero, ones + one, zero + one);
            }

            TVector ratio = VectorMath<TVector>.Log(ones / zeros);
            ratios[bit] = TVector.Min(TVector.Max(ratio, TVector.Splat(-MaxLlr)), TVector.Splat(MaxLlr));
        }
    }
}
