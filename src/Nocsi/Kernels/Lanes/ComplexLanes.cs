using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>One complex number in each lane.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct ComplexLanes<TVector>(TVector real, TVector imaginary)
    where TVector : unmanaged, ISimd<TVector, float>
{
    public readonly TVector Real = real;
    public readonly TVector Imaginary = imaginary;

    public TVector Energy
    {
        [MethodImpl(Jit.Inline)]
        get => TVector.AddProduct(Real * Real, Imaginary, Imaginary);
    }

    public ComplexLanes<TVector> Conjugate
    {
        [MethodImpl(Jit.Inline)]
        get => new(Real, default(TVector) - Imaginary);
    }

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> operator +(ComplexLanes<TVector> left, ComplexLanes<TVector> right) =>
        new(left.Real + right.Real, left.Imaginary + right.Imaginary);

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> operator -(ComplexLanes<TVector> left, ComplexLanes<TVector> right) =>
        new(left.Real - right.Real, left.Imaginary - right.Imaginary);

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> operator *(ComplexLanes<TVector> left, TVector right) =>
        new(left.Real * right, left.Imaginary * right);

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> operator *(ComplexLanes<TVector> left, ComplexLanes<TVector> right) => new(
        left.Real * right.Real - left.Imaginary * right.Imaginary,
        TVector.AddProduct(left.Real * right.Imaginary, left.Imaginary, right.Real));

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> Load(in Planes planes, nint row, nint column) => new(
        *(TVector*)(planes.Real + row * planes.Stride + column), *(TVector*)(planes.Imaginary + row * planes.Stride + column));

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> Splat(in Planes planes, nint row, nint column) => new(
        TVector.Splat(planes.Real[row * planes.Stride + column]), TVector.Splat(planes.Imaginary[row * planes.Stride + column]));

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> Select(TVector mask, ComplexLanes<TVector> set, ComplexLanes<TVector> clear) =>
        new(TVector.Select(mask, set.Real, clear.Real), TVector.Select(mask, set.Imaginary, clear.Imaginary));

    [MethodImpl(Jit.Inline)]
    public ComplexLanes<TVector> TimesConjugate(ComplexLanes<TVector> other) => new(
        TVector.AddProduct(Real * other.Real, Imaginary, other.Imaginary), Imaginary * other.Real - Real * other.Imaginary);

    [MethodImpl(Jit.Inline)]
    public void Store(in Planes planes, nint row, nint column)
    {
        *(TVector*)(planes.Real + row * planes.Stride + column) = Real;
        *(TVector*)(planes.Imaginary + row * planes.Stride + column) = Imaginary;
    }
}
