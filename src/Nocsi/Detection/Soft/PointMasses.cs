using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>How likely each point is in each data slot, up to a factor for the slot, and the LLRs that follow.</summary>
internal sealed unsafe class PointMasses<TVector>(Constellation constellation, int slots)
    where TVector : unmanaged, ISimd<TVector, double>
{
    /// <summary>In nats. Odds within this of even, and sums of them, stay in the range of a double.</summary>
    public const double Range = 650;

    private const double LeastMass = 1e-300;

    private readonly int count = constellation.Points.Length;
    private readonly double[] masses = new double[slots * constellation.Points.Length];
    private readonly int[] noPilots = new int[slots];
    private readonly AlignedArray<TVector> scores = new(constellation.Points.Length);
    private readonly BitOdds<TVector> odds = new(constellation);

    public Span<double> this[int dataSlot] => masses.AsSpan(dataSlot * count, count);

    /// <summary>The odds of a log-likelihood ratio, kept within the <see cref="Range"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Odds(double nats) => nats > -Range ? Math.Exp(Math.Min(nats, Range)) : 0;

    /// <summary>Writes <c>[data slot, bit]</c>, and zeros after the last data slot.</summary>
    [MethodImpl(Jit.Hot)]
    public void WriteLlr(int dataSlots, Span<float> llr)
    {
        for (int first = 0; first < dataSlots; first += TVector.Count)
        {
            TVector best = TVector.Splat(double.NegativeInfinity);
            for (int point = 0; point < count; point++)
            {
                var lanes = (double*)(scores.Start + point);
                for (int lane = 0; lane < TVector.Count; lane++)
                    lanes[lane] = first + lane < dataSlots ? masses[(first + lane) * count + point] + LeastMass : 1;
                best = TVector.Max(best, scores[point] = VectorMath<TVector>.Log(scores[point]));
            }

            llr = odds.Write(scores.Start, candidates: 1, best, noPilots.AsSpan(first, dataSlots - first), llr);
        }

        llr.Clear();
    }
}
