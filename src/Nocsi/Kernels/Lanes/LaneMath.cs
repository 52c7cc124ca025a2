using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Nocsi.Kernels;

/// <summary>The operations on vectors of floats that need their bits.</summary>
internal static unsafe class LaneMath<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>
    /// Smaller arguments of the exponential count as this, so that products of its results stay normal numbers.
    /// </summary>
    private const float LeastExponent = -70;

    /// <summary>0, 1, 2 and so on.</summary>
    public static TVector Numbers
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(TVector) == 64 ? From(Vector512<float>.Indices)
            : sizeof(TVector) == 32 ? From(Vector256<float>.Indices)
            : From(Vector128<float>.Indices);
    }

    /// <summary>The exponential of values up to 0, within 1e-5 relative.</summary>
    [MethodImpl(Jit.Inline)]
    public static TVector Exp(TVector value)
    {
        // Adding this rounds to a whole number, and leaves that number's biased exponent in the lowest bits.
        TVector rounder = TVector.Splat((3 << 22) + 127);
        TVector twos = TVector.Max(value, TVector.Splat(LeastExponent)) * TVector.Splat(1.442695f), rounded = twos + rounder;
        TVector rest = twos - (rounded - rounder);
        TVector series = TVector.AddProduct(TVector.Splat(0.009618129f), rest, TVector.Splat(0.001333356f));
        series = TVector.AddProduct(TVector.Splat(0.05550411f), rest, series);
        series = TVector.AddProduct(TVector.Splat(0.2402265f), rest, series);
        series = TVector.AddProduct(TVector.Splat(0.6931472f), rest, series);
        return TVector.AddProduct(TVector.Splat(1), rest, series) * (
            sizeof(TVector) == 64 ? From(To<Vector512<int>>(rounded) << 23)
            : sizeof(TVector) == 32 ? From(To<Vector256<int>>(rounded) << 23)
            : From(To<Vector128<int>>(rounded) << 23));
    }

    /// <summary>The logarithm of positive, normal numbers, within 1e-7 and a rounding.</summary>
    [MethodImpl(Jit.Inline)]
    public static TVector Log(TVector value)
    {
        // The bits of sqrt(1/2). Counting the exponent from there leaves a factor near 1, whose series is short.
        const int Lowest = 0x3f3504f3;
        TVector exponent, factor;
        if (sizeof(TVector) == 64)
        {
            Vector512<int> twos = (To<Vector512<int>>(value) - Vector512.Create(Lowest)) >> 23;
            (exponent, factor) = (From(Vector512.ConvertToSingle(twos)), From(To<Vector512<int>>(value) - (twos << 23)));
        }
        else if (sizeof(TVector) == 32)
        {
            Vector256<int> twos = (To<Vector256<int>>(value) - Vector256.Create(Lowest)) >> 23;
            (exponent, factor) = (From(Vector256.ConvertToSingle(twos)), From(To<Vector256<int>>(value) - (twos << 23)));
        }
        else
        {
            Vector128<int> twos = (To<Vector128<int>>(value) - Vector128.Create(Lowest)) >> 23;
            (exponent, factor) = (From(Vector128.ConvertToSingle(twos)), From(To<Vector128<int>>(value) - (twos << 23)));
        }

        TVector ratio = (factor - TVector.Splat(1)) / (factor + TVector.Splat(1)), square = ratio * ratio;
        TVector series = TVector.AddProduct(TVector.Splat(2f / 5), square, TVector.Splat(2f / 7));
        series = TVector.AddProduct(TVector.Splat(2), square, TVector.AddProduct(TVector.Splat(2f / 3), square, series));
        return TVector.AddProduct(exponent * TVector.Splat(0.6931472f), ratio, series);
    }

    /// <summary>The larger in each lane, when the bits are read as whole numbers.</summary>
    [MethodImpl(Jit.Inline)]
    public static TVector MaxOfBits(TVector left, TVector right) =>
        sizeof(TVector) == 64 ? From(Vector512.Max(To<Vector512<int>>(left), To<Vector512<int>>(right)))
        : sizeof(TVector) == 32 ? From(Vector256.Max(To<Vector256<int>>(left), To<Vector256<int>>(right)))
        : From(Vector128.Max(To<Vector128<int>>(left), To<Vector128<int>>(right)));

    /// <summary>Loads as many interleaved complex numbers as there are lanes.</summary>
    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> Split(Complex32* source)
    {
        if (sizeof(TVector) == 64)
        {
            Vector512<ulong> low = Vector512.Load((ulong*)source), high = Vector512.Load((ulong*)source + 8);
            return new(From(Vector512.Narrow(low, high)), From(Vector512.Narrow(low >> 32, high >> 32)));
        }

        if (sizeof(TVector) == 32)
        {
            Vector256<ulong> low = Vector256.Load((ulong*)source), high = Vector256.Load((ulong*)source + 4);
            return new(From(Vector256.Narrow(low, high)), From(Vector256.Narrow(low >> 32, high >> 32)));
        }

        Vector128<ulong> first = Vector128.Load((ulong*)source), second = Vector128.Load((ulong*)source + 2);
        return new(From(Vector128.Narrow(first, second)), From(Vector128.Narrow(first >> 32, second >> 32)));
    }

    [MethodImpl(Jit.Inline)]
    private static TBits To<TBits>(TVector value)
        where TBits : struct => Unsafe.BitCast<TVector, TBits>(value);

    [MethodImpl(Jit.Inline)]
    private static TVector From<TBits>(TBits value)
        where TBits : struct => Unsafe.BitCast<TBits, TVector>(value);
}
