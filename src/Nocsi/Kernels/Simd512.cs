using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Nocsi.Kernels;

/// <summary>The vectors of AVX-512.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Simd512<T>(Vector512<T> lanes) : ISimd<Simd512<T>, T>
    where T : unmanaged
{
    private readonly Vector512<T> lanes = lanes;

    public static int Count => Vector512<T>.Count;

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> operator +(Simd512<T> left, Simd512<T> right) => new(left.lanes + right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> operator -(Simd512<T> left, Simd512<T> right) => new(left.lanes - right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> operator *(Simd512<T> left, Simd512<T> right) => new(left.lanes * right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> operator /(Simd512<T> left, Simd512<T> right) => new(left.lanes / right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> Splat(T value) => new(Vector512.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> SplatPair(T* pair) => new(typeof(T) == typeof(float)
        ? Vector512.Create(*(double*)pair).As<double, T>()
        : Vector512.Create(Vector128.Load(pair)));

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> LoadWidened(float* source) =>
        new(Vector512.WidenLower(Vector256.Load(source).ToVector512Unsafe()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> AddProduct(Simd512<T> sum, Simd512<T> left, Simd512<T> right) =>
        new(Fuse(sum.lanes, left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static void Accumulate(ref Simd512<T> sum, Simd512<T> left, Simd512<T> right) =>
        Unsafe.AsRef(in sum.lanes) = Fuse(sum.lanes, left.lanes, right.lanes);

    [MethodImpl(Jit.Inline)]
    public static void Deduct(ref Simd512<T> sum, Simd512<T> left, Simd512<T> right) =>
        Unsafe.AsRef(in sum.lanes) = FuseNegated(sum.lanes, left.lanes, right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> Min(Simd512<T> left, Simd512<T> right) => new(Vector512.MinNative(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> Max(Simd512<T> left, Simd512<T> right) => new(Vector512.MaxNative(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> Abs(Simd512<T> value) => new(Vector512.Abs(value.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> Sqrt(Simd512<T> value) => new(Vector512.Sqrt(value.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> Floor(Simd512<T> value) => new(Vector512.Floor(value.lanes.AsDouble()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> LessThan(Simd512<T> left, Simd512<T> right) => new(Vector512.LessThan(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> Select(Simd512<T> mask, Simd512<T> whereSet, Simd512<T> whereClear) =>
        new(Vector512.ConditionalSelect(mask.lanes, whereSet.lanes, whereClear.lanes));

    [MethodImpl(Jit.Inline)]
    public static uint Bits(Simd512<T> mask) => (uint)mask.lanes.ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Simd512<T> SwapPairs(Simd512<T> value) => new(typeof(T) == typeof(float)
        ? Vector512.Shuffle(value.lanes.AsSingle(), Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14))
            .As<float, T>()
        : Vector512.Shuffle(value.lanes.AsDouble(), Vector512.Create(1L, 0L, 3L, 2L, 5L, 4L, 7L, 6L)).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static T Sum(Simd512<T> value) => Vector512.Sum(value.lanes);

    [MethodImpl(Jit.Inline)]
    public static Vector128<T> Fold(Simd512<T> value)
    {
        Vector256<T> half = value.lanes.GetLower() + value.lanes.GetUpper();
        return half.GetLower() + half.GetUpper();
    }

    [MethodImpl(Jit.Inline)]
    private static Vector512<T> Fuse(Vector512<T> sum, Vector512<T> left, Vector512<T> right) => typeof(T) == typeof(float)
        ? Vector512.MultiplyAddEstimate(left.AsSingle(), right.AsSingle(), sum.AsSingle()).As<float, T>()
        : Vector512.MultiplyAddEstimate(left.AsDouble(), right.AsDouble(), sum.AsDouble()).As<double, T>();

    [MethodImpl(Jit.Inline)]
    private static Vector512<T> FuseNegated(Vector512<T> sum, Vector512<T> left, Vector512<T> right) => Avx512F.IsSupported
        ? Avx512F.FusedMultiplyAddNegated(left.AsSingle(), right.AsSingle(), sum.AsSingle()).As<float, T>()
        : Fuse(sum, -left, right);
}
