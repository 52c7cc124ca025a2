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

    /// <summary>
    /// The norm of the error in a Gram matrix, or behind a Cholesky factor, over the trace, where each entry sums this many
    /// products. A part of an entry passes through those roundings and at most eight more, so its error is at most
    /// <c>k u sum |a_i| |a_j|</c>. For both parts together, that matrix has a norm of at most <c>sqrt(2) k u</c> times the trace.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static double OfProducts(int terms, double unit) => 1.5 * (terms + 8) * unit;

    /// <summary>Whether an energy shows that every sample was finite, and that none left a float's range to any effect.</summary>
    [MethodImpl(Jit.Inline)]
    public static bool IsSafeInSingle(double energy) => energy is > 1e-20 and < 1e30;

    /// <summary>
    /// A bound on the error of a double-precision sum of this many complex products, whose sizes add up to at most
    /// <paramref name="size"/>.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static double OfSum(int terms, double size) => 4.0 * terms * Double * size;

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
