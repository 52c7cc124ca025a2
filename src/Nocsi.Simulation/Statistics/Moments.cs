using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// The sums of one number per block. They are whole numbers, so the order in which blocks are added cannot change them.
/// </summary>
internal readonly record struct Moments(long Blocks, Int128 Sum, Int128 Squares)
{
    /// <summary>Fractions are summed in fixed point, in this unit.</summary>
    public const double FractionUnit = 1.0 / (1L << 56);

    [MethodImpl(Jit.Inline)]
    public static Moments operator +(Moments left, Moments right) =>
        new(left.Blocks + right.Blocks, left.Sum + right.Sum, left.Squares + right.Squares);

    [MethodImpl(Jit.Inline)]
    public static Moments OfCount(long count) => new(1, count, Math.BigMul(count, count));

    [MethodImpl(Jit.Inline)]
    public static Moments OfFraction(double value) => new(1, ToFixedPoint(value), ToFixedPoint(value * value));

    [MethodImpl(Jit.Inline)]
    private static Int128 ToFixedPoint(double value) =>
        Math.Abs(value) < 100 ? (long)(value / FractionUnit) : (Int128)(value / FractionUnit);
}
