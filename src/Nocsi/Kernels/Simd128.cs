using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Nocsi.Kernels;

/// <summary>The vectors of SSE and Arm.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Simd128<T>(Vector128<T> lanes) : ISimd<Simd128<T>, T>
    where T : unmanaged
{
    private readonly Vector128<T> lanes = lanes;

    public static int Count => Vector128<T>.Count;

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> operator +(Simd128<T> left, Simd128<T> right) => new(left.lanes + right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> operator -(Simd128<T> left, Simd128<T> right) => new(left.lanes - right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> operator *(Simd128<T> left, Simd128<T> right) => new(left.lanes * right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> operator /(Simd128<T> left, Simd128<T> right) => new(left.lanes / right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> Splat(T value) => new(Vector128.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> SplatPair(T* pair) =>
        new(typeof(T) == typeof(float) ? Vector128.Create(*(double*)pair).As<double, T>() : Vector128.Load(pair));

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> LoadWidened(float* source) =>
        new(Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(double*)source).AsSingle()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> AddProduct(Simd128<T> sum, Simd128<T> left, Simd128<T> right) =>
        new(Fuse(sum.lanes, left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static void Accumulate(ref Simd128<T> sum, Simd128<T> left, Simd128<T> right) =>
        Unsafe.AsRef(in sum.lanes) = Fuse(sum.lanes, left.lanes, right.lanes);

    [MethodImpl(Jit.Inline)]
    public static void Deduct(ref Simd128<T> sum, Simd128<T> left, Simd128<T> right) =>
        Unsafe.AsRef(in sum.lanes) = FuseNegated(sum.lanes, left.lanes, right.lanes);

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> Min(Simd128<T> left, Simd128<T> right) => new(Vector128.MinNative(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> Max(Simd128<T> left, Simd128<T> right) => new(Vector128.MaxNative(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> Abs(Simd128<T> value) => new(Vector128.Abs(value.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> Sqrt(Simd128<T> value) => new(Vector128.Sqrt(value.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> Floor(Simd128<T> value) => new(Vector128.Floor(value.lanes.AsDouble()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> LessThan(Simd128<T> left, Simd128<T> right) => new(Vector128.LessThan(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> Select(Simd128<T> mask, Simd128<T> whereSet, Simd128<T> whereClear) =>
        new(Vector128.ConditionalSelect(mask.lanes, whereSet.lanes, whereClear.lanes));

    [MethodImpl(Jit.Inline)]
    public static uint Bits(Simd128<T> mask) => mask.lanes.ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Simd128<T> SwapPairs(Simd128<T> value) => new(typeof(T) == typeof(float)
        ? Vector128.Shuffle(value.lanes.AsSingle(), Vector128.Create(1, 0, 3, 2)).As<float, T>()
        : Vector128.Shuffle(value.lanes.AsDouble(), Vector128.Create(1L, 0L)).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static T Sum(Simd128<T> value) => Vector128.Sum(value.lanes);

    [MethodImpl(Jit.Inline)]
    public static Vector128<T> Fold(Simd128<T> value) => value.lanes;

    [MethodImpl(Jit.Inline)]
    private static Vector128<T> Fuse(Vector128<T> sum, Vector128<T> left, Vector128<T> right) => typeof(T) == typeof(float)
        ? Vector128.MultiplyAddEstimate(left.AsSingle(), right.AsSingle(), sum.AsSingle()).As<float, T>()
        : Vector128.MultiplyAddEstimate(left.AsDouble(), right.AsDouble(), sum.AsDouble()).As<double, T>();

    [MethodImpl(Jit.Inline)]
    private static Vector128<T> FuseNegated(Vector128<T> sum, Vector128<T> left, Vector128<T> right) => Fma.IsSupported
        ? Fma.MultiplyAddNegated(left.AsSingle(), right.AsSingle(), sum.AsSingle()).As<float, T>()
        : Fuse(sum, -left, right);
}
