using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>The base library's vector exponential and logarithm, for any width.</summary>
internal static class VectorMath<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    [MethodImpl(Jit.Inline)]
    public static TVector Exp(TVector value) =>
        TVector.Count == Vector512<double>.Count ? From(Vector512.Exp(As<Vector512<double>>(value)))
        : TVector.Count == Vector256<double>.Count ? From(Vector256.Exp(As<Vector256<double>>(value)))
        : From(Vector128.Exp(As<Vector128<double>>(value)));

    [MethodImpl(Jit.Hot)]
    public static TVector Log(TVector value) =>
        TVector.Count == Vector512<double>.Count ? From(Vector512.Log(As<Vector512<double>>(value)))
        : TVector.Count == Vector256<double>.Count ? From(Vector256.Log(As<Vector256<double>>(value)))
        : From(Vector128.Log(As<Vector128<double>>(value)));

    [MethodImpl(Jit.Inline)]
    private static TLanes As<TLanes>(TVector value) => Unsafe.BitCast<TVector, TLanes>(value);

    [MethodImpl(Jit.Inline)]
    private static TVector From<TLanes>(TLanes lanes) => Unsafe.BitCast<TLanes, TVector>(lanes);
}
