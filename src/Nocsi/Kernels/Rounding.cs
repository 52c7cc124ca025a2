using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>The largest relative error of one rounded operation.</summary>
internal static class Rounding
{
    public const double Single = 1.0 / (1L << 24);

    public const double Double = 1.0 / (1L << 53);

    /// <summary>
    /// A bound on the error of <c>|R x|^2 / |x|^2</c>, where R is the computed Cholesky factor of a matrix of this size whose
    /// diagonal is at most <paramref name="largest"/>. It covers the factor's backward error and the sums that apply it.
    /// </summary>
    public static double OfFactor(int size, double largest, double unit) => 4.0 * size * (size + 8) * unit * largest;

    /// <summary>The factor on samples that brings a positive energy into [1, 4): a power of two, so it is exact.</summary>
    [MethodImpl(Jit.Inline)]
    public static double ExactScale(double energy) => PowerOfTwo(ExactExponent(energy));

    /// <summary>The exponent of <see cref="ExactScale"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static int ExactExponent(double energy) => -(((int)(BitConverter.DoubleToInt64Bits(energy) >> 52) - 1023) >> 1);

    [MethodImpl(Jit.Inline)]
    public static double PowerOfTwo(int exponent)
    {
        Assume.That(exponent is >= -1022 and <= 1023);
        return BitConverter.Int64BitsToDouble((1023L + exponent) << 52);
    }

    /// <summary>Two factors whose product is two to this power, which may itself be too large or small for a double.</summary>
    [MethodImpl(Jit.Inline)]
    public static (double First, double Second) Halves(int exponent) =>
        (PowerOfTwo(exponent / 2), PowerOfTwo(exponent - exponent / 2));
}
