using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// The element of a user whose data is spread. In the planes where other users have the LLRs and priors of their bits, it has
/// its observation (real part, imaginary part, gain) and its Gaussian prior (real part, imaginary part, variance).
/// </summary>
internal static unsafe class GaussianSymbol<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    public const int Planes = 3;

    /// <summary>As <see cref="SoftMapper{TVector}.Demap"/>. Without priors, the element has mean 0 and variance 1.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Demap(in Observation<TVector> seen, float* priors, float* kept, int stride, out Belief<TVector> belief)
    {
        if (kept is not null)
        {
            *(TVector*)kept = seen.Matched.Real;
            *(TVector*)(kept + stride) = seen.Matched.Imaginary;
            *(TVector*)(kept + 2 * stride) = seen.Gain;
        }

        TVector one = TVector.Splat(1), variance = priors is null ? one : *(TVector*)(priors + 2 * stride);
        ComplexLanes<TVector> mean = priors is null ? default : new(*(TVector*)priors, *(TVector*)(priors + stride));
        TVector shrinkage = one / TVector.AddProduct(one, variance, seen.Gain);
        belief = new Belief<TVector>((mean + seen.Matched * variance) * shrinkage, variance * shrinkage, default);
    }
}
