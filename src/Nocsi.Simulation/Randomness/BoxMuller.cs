using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// Turns random bits into normal numbers. The logarithm and sine are our own series, with no fused operations, because the
/// base library's round differently from one processor to the next.
/// </summary>
internal static class BoxMuller
{
    private const int BitsOfHalfRootTwo = 0x3F3504F3;
    private const int MantissaBits = 23;

    /// <summary>The two parts of a complex normal number of unit variance, in each lane.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Transform(
        Vector<uint> radiusBits, Vector<uint> angleBits, out Vector<float> real, out Vector<float> imaginary)
    {
        Vector<float> uniform =
            (Vector.ConvertToSingle(Vector.AsVectorInt32(radiusBits >>> 1)) + new Vector<float>(0.5f)) * (1f / (1L << 31));
        Vector<float> radius = Vector.SquareRoot(Vector.Abs(Log(uniform)));

        // The upper bits give an angle within a quarter turn, and the two lowest choose the quarter.
        Vector<float> angle = Vector.ConvertToSingle(Vector.AsVectorInt32(angleBits) >> 2) * (MathF.PI / (1L << 31));
        Vector<float> square = angle * angle;
        Vector<float> sine = angle * Series(square, 1, -1f / 6, 1f / 120, -1f / 5040, 1f / 362880);
        Vector<float> cosine = Series(square, 1, -1f / 2, 1f / 24, -1f / 720, 1f / 40320);
        Vector<int> swap = Vector.AsVectorInt32(angleBits << 30) >> 31;
        radius ^= Vector.AsVectorSingle(angleBits << 31);
        real = radius * Vector.ConditionalSelect(swap, sine, cosine);
        imaginary = radius * Vector.ConditionalSelect(swap, cosine, sine);
    }

    // With the mantissa m between 1/sqrt(2) and sqrt(2), ln m = 2 atanh((m - 1) / (m + 1)) needs five terms.
    [MethodImpl(Jit.Inline)]
    private static Vector<float> Log(Vector<float> value)
    {
        Vector<int> exponent = (Vector.AsVectorInt32(value) - new Vector<int>(BitsOfHalfRootTwo)) >> MantissaBits;
        Vector<float> mantissa = Vector.AsVectorSingle(Vector.AsVectorInt32(value) - (exponent << MantissaBits));
        Vector<float> ratio = (mantissa - Vector<float>.One) / (mantissa + Vector<float>.One);
        return Vector.ConvertToSingle(exponent) * 0.69314718f + ratio * Series(ratio * ratio, 2, 2f / 3, 2f / 5, 2f / 7, 2f / 9);
    }

    [MethodImpl(Jit.Inline)]
    private static Vector<float> Series(Vector<float> x, float c0, float c1, float c2, float c3, float c4) =>
        new Vector<float>(c0) + x * (new Vector<float>(c1) + x * (new Vector<float>(c2) + x * (new Vector<float>(c3) + x * c4)));
}
