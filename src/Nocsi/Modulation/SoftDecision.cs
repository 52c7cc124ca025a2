using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>
/// The scalar demapper: what one equalised symbol in Gaussian noise tells about the point that was sent. The receivers' hot paths
/// have vector demappers, in single precision for grids and in double for the exact detectors.
/// </summary>
/// <param name="Mean">The point's mean.</param>
/// <param name="Variance">Its variance.</param>
/// <param name="NearestDistance">The squared distance to the nearest point.</param>
/// <param name="Rivals">The sum of the points' likelihoods over that of the nearest.</param>
internal readonly record struct SoftDecision(Complex Mean, double Variance, double NearestDistance, double Rivals)
{
    // A point whose log-likelihood is this far below the nearest's adds nothing to a mean, or to an LLR.
    private const double NegligibleInMean = 12;
    private const double LargestLlr = 50;

    /// <param name="symbol">The equalised symbol.</param>
    /// <param name="noise">The variance of its error.</param>
    /// <param name="constellation">The points.</param>
    /// <param name="llr">If not empty, receives <c>ln(P(1) / P(0))</c> of each bit.</param>
    [MethodImpl(Jit.Hot)]
    public static SoftDecision Of(Complex symbol, double noise, Constellation constellation, Span<float> llr = default)
    {
        ReadOnlySpan<Complex> points = constellation.Points;
        double nearest = (symbol - points[constellation.Nearest(symbol)]).Energy();
        double reach = noise * (llr.IsEmpty ? NegligibleInMean : LargestLlr), total = 0, energy = 0;
        Complex sum = 0;
        BitMasses masses = default;
        for (int index = 0; index < points.Length; index++)
        {
            double farther = (symbol - points[index]).Energy() - nearest;
            if (farther > reach)
                continue;
            double likelihood = farther > 0 ? Math.Exp(-farther / noise) : 1;
            total += likelihood;
            sum += points[index].Times(likelihood);
            energy += likelihood * points[index].Energy();
            for (int bit = 0; bit < llr.Length; bit++)
                masses[2 * bit + (index >> (llr.Length - 1 - bit) & 1)] += likelihood;
        }

        for (int bit = 0; bit < llr.Length; bit++)
            llr[bit] = (float)Math.Clamp(Math.Log(masses[2 * bit + 1] / masses[2 * bit]), -LargestLlr, LargestLlr);
        Complex mean = sum.Times(1 / total);
        return new SoftDecision(mean, Math.Max(energy / total - mean.Energy(), 0), nearest, total);
    }

    /// <summary><c>[bit, value]</c>, for the 8 bits of the largest constellation.</summary>
    [InlineArray(16)]
    private struct BitMasses
    {
        private double first;
    }
}
