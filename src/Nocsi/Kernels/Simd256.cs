using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Nocsi.Kernels;

/// <summary>The vectors of AVX2.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Simd256<T>(Vector256<T> lanes) : ISimd<Simd256<T>, T>
    where T : unmanaged
{
    private readonly Vector256<T> lanes = lanes;

    public static int Count => Vector256<T>.Count;

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> operator +(Simd256<T> left, Simd256<T> right) => new(left.lanes + right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> operator -(Simd256<T> left, Simd256<T> right) => new(left.lanes - right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> operator *(Simd256<T> left, Simd256<T> right) => new(left.lanes * right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> operator /(Simd256<T> left, Simd256<T> right) => new(left.lanes / right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> Splat(T value) => new(Vector256.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> SplatPair(T* pair) => new(typeof(T) == typeof(float)
        ? Vector256.Create(*(double*)pair).As<double, T>()
        : Vector256.Create(Vector128.Load(pair)));

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> LoadWidened(float* source) =>
        new(Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> AddProduct(Simd256<T> sum, Simd256<T> left, Simd256<T> right) =>
        new(Fuse(sum.lanes, left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static void Accumulate(ref Simd256<T> sum, Simd256<T> left, Simd256<T> right) =>
        Unsafe.AsRef(in sum.lanes) = Fuse(sum.lanes, left.lanes, right.lanes);

    [MethodImpl(Jit.Inline)]
    public static void Deduct(ref Simd256<T> sum, Simd256<T> left, Simd256<T> right) =>
        Unsafe.AsRef(in sum.lanes) = FuseNegated(sum.lanes, left.lanes, right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> Min(Simd256<T> left, Simd256<T> right) => new(Vector256.MinNative(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> Max(Simd256<T> left, Simd256<T> right) => new(Vector256.MaxNative(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> Abs(Simd256<T> value) => new(Vector256.Abs(value.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> Sqrt(Simd256<T> value) => new(Vector256.Sqrt(value.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> Floor(Simd256<T> value) => new(Vector256.Floor(value.lanes.AsDouble()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> LessThan(Simd256<T> left, Simd256<T> right) => new(Vector256.LessThan(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> Select(Simd256<T> mask, Simd256<T> whereSet, Simd256<T> whereClear) =>
        new(Vector256.ConditionalSelect(mask.lanes, whereSet.lanes, whereClear.lanes));

    [MethodImpl(Jit.Inline)]
    public static uint Bits(Simd256<T> mask) => mask.lanes.ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Simd256<T> SwapPairs(Simd256<T> value) => new(typeof(T) == typeof(float)
        ? Vector256.Shuffle(value.lanes.AsSingle(), Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6)).As<float, T>()
        : Vector256.Shuffle(value.lanes.AsDouble(), Vector256.Create(1L, 0L, 3L, 2L)).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static T Sum(Simd256<T> value) => Vector256.Sum(value.lanes);

    [MethodImpl(Jit.Inline)]
    public static Vector128<T> Fold(Simd256<T> value) => value.lanes.GetLower() + value.lanes.GetUpper();

    [MethodImpl(Jit.Inline)]
    private static Vector256<T> Fuse(Vector256<T> sum, Vector256<T> left, Vector256<T> right) => typeof(T) == typeof(float)
        ? Vector256.MultiplyAddEstimate(left.AsSingle(), right.AsSingle(), sum.AsSingle()).As<float, T>()
        : Vector256.MultiplyAddEstimate(left.AsDouble(), right.AsDouble(), sum.AsDouble()).As<double, T>();

    [MethodImpl(Jit.Inline)]
    private static Vector256<T> FuseNegated(Vector256<T> sum, Vector256<T> left, Vector256<T> right) => Fma.IsSupported
        ? Fma.MultiplyAddNegated(left.AsSingle(), right.AsSingle(), sum.AsSingle()).As<float, T>()
        : Fuse(sum, -left, right);
}
