using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>One complex number for each of the blocks that share a vector.</summary>
internal struct LaneComplex<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    public TVector Real;
    public TVector Imaginary;

    [MethodImpl(Jit.Inline)]
    public Complex Get(int lane) => new(Lane(ref Real, lane), Lane(ref Imaginary, lane));

    [MethodImpl(Jit.Inline)]
    public void Set(int lane, float real, float imaginary) =>
        (Lane(ref Real, lane), Lane(ref Imaginary, lane)) = (real, imaginary);

    /// <summary>Adds <c>conj(c + jd) (a + jb)</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddConjugateProduct(TVector c, TVector d, TVector a, TVector b, TVector minusA)
    {
        Real = TVector.AddProduct(TVector.AddProduct(Real, c, a), d, b);
        Imaginary = TVector.AddProduct(TVector.AddProduct(Imaginary, c, b), d, minusA);
    }

    [MethodImpl(Jit.Inline)]
    private static ref float Lane(ref TVector vector, int lane)
    {
        Assume.That((uint)lane < TVector.Count);
        return ref Unsafe.Add(ref Unsafe.As<TVector, float>(ref vector), lane);
    }
}
