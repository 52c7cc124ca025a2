using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>The exponential and the logarithm of each lane, for any width.</summary>
internal static unsafe class VectorMath<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    /// <summary>
    /// Smaller arguments of the exponential count as this, so that sums and ratios of its results stay normal numbers.
    /// </summary>
    public const double LeastExponent = -650;

    /// <summary>
    /// Adds <c>exp(values[k] - largest)</c> to <c>sums[k]</c>, within 2e-7 relative. That is all that a single-precision LLR can
    /// show, at half the cost of the base library's.
    /// </summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    public static void AddExp(TVector* values, TVector largest, TVector* sums, int count)
    {
        // Adding this rounds to a whole number, and leaves that number's biased exponent in the lowest bits.
        TVector rounder = TVector.Splat((3L << 51) + 1023), one = TVector.Splat(1);
        for (nint k = 0; k < count; k++)
        {
            TVector value = TVector.Max(values[k] - largest, TVector.Splat(LeastExponent));
            TVector rounded = value * TVector.Splat(1.4426950408889634) + rounder;
            TVector rest = value - (rounded - rounder) * TVector.Splat(0.6931471805599453), square = rest * rest;
            TVector high = TVector.Splat(1.0 / 24) + rest * TVector.Splat(1.0 / 120) + square * TVector.Splat(1.0 / 720);
            TVector series = TVector.AddProduct(TVector.Splat(0.5) + rest * TVector.Splat(1.0 / 6), square, high);

            if (sizeof(TVector) == sizeof(Vector512<long>))
                rounded = Unsafe.BitCast<Vector512<long>, TVector>(Unsafe.BitCast<TVector, Vector512<long>>(rounded) << 52);
            else if (sizeof(TVector) == sizeof(Vector256<long>))
                rounded = Unsafe.BitCast<Vector256<long>, TVector>(Unsafe.BitCast<TVector, Vector256<long>>(rounded) << 52);
            else
                rounded = Unsafe.BitCast<Vector128<long>, TVector>(Unsafe.BitCast<TVector, Vector128<long>>(rounded) << 52);
            sums[k] = TVector.AddProduct(sums[k], TVector.AddProduct(one + rest, square, series), rounded);
        }
    }

    [MethodImpl(Jit.Hot)]
    public static TVector Log(TVector value)
    {
        if (sizeof(TVector) == sizeof(Vector512<double>))
            *(Vector512<double>*)&value = Vector512.Log(*(Vector512<double>*)&value);
        else if (sizeof(TVector) == sizeof(Vector256<double>))
            *(Vector256<double>*)&value = Vector256.Log(*(Vector256<double>*)&value);
        else
            *(Vector128<double>*)&value = Vector128.Log(*(Vector128<double>*)&value);
        return value;
    }
}
