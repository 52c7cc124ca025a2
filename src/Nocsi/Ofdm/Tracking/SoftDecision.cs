using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>What a noisy symbol tells about the point that was sent.</summary>
/// <param name="Mean">The point's mean.</param>
/// <param name="Variance">Its variance.</param>
/// <param name="NearestDistance">The squared distance to the nearest point.</param>
/// <param name="Rivals">The sum of the points' likelihoods over that of the nearest.</param>
internal readonly record struct SoftDecision(Complex Mean, double Variance, double NearestDistance, double Rivals)
{
    // A point whose log-likelihood is this far below the nearest's is left out.
    private const double Negligible = 12;

    [MethodImpl(Jit.Hot)]
    public static SoftDecision Of(Complex symbol, double noise, Constellation constellation)
    {
        double nearest = (symbol - constellation.Points[constellation.Nearest(symbol)]).Energy(), total = 0, energy = 0;
        Complex sum = 0;
        foreach (Complex point in constellation.Points)
        {
            double farther = (symbol - point).Energy() - nearest;
            if (farther > Negligible * noise)
                continue;
            double likelihood = farther > 0 ? Math.Exp(-farther / noise) : 1;
            (total, sum, energy) = (total + likelihood, sum + likelihood * point, energy + likelihood * point.Energy());
        }

        Complex mean = sum * (1 / total);
        return new SoftDecision(mean, Math.Max(energy / total - mean.Energy(), 0), nearest, total);
    }
}
