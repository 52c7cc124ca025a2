using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// The LLRs of an equalised symbol in Gaussian noise. They are exact for one user. With several, what the equaliser leaves of the
/// others is taken to be Gaussian too.
/// </summary>
internal sealed class CoherentDemapper(Constellation constellation)
{
    // A point this much less likely than the nearest, as a logarithm, adds nothing to an LLR.
    private const double Negligible = 50;

    private readonly double[] masses = new double[constellation.Points.Length];

    [MethodImpl(Jit.Hot)]
    public void Demap(Complex estimate, int nearest, double variance, Span<float> bits)
    {
        ReadOnlySpan<Complex> points = constellation.Points;
        double least = (estimate - points[nearest]).Energy();
        for (int index = 0; index < points.Length; index++)
        {
            double excess = ((estimate - points[index]).Energy() - least) / variance;
            masses[index] = index == nearest ? 1 : excess < Negligible ? Math.Exp(-excess) : 0;
        }

        for (int bit = 0; bit < bits.Length; bit++)
        {
            double zeros = 0, ones = 0;
            for (int index = 0; index < masses.Length; index++)
                ((index >> (bits.Length - 1 - bit) & 1) == 0 ? ref zeros : ref ones) += masses[index];
            bits[bit] = (float)Math.Clamp(Math.Log(ones / zeros), -Negligible, Negligible);
        }
    }
}
