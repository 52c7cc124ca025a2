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
        Less(left.Real * right.Real, left.Imaginary, right.Imaginary),
        TVector.AddProduct(left.Real * right.Imaginary, left.Imaginary, right.Real));

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> Load(in Planes planes, nint row, nint column) => new(
        *(TVector*)(planes.Real + row * planes.Stride + column), *(TVector*)(planes.Imaginary + row * planes.Stride + column));

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> Splat(in Planes planes, nint row, nint column) => new(
        TVector.Splat(planes.Real[row * planes.Stride + column]), TVector.Splat(planes.Imaginary[row * planes.Stride + column]));

    /// <summary>An array of these as a matrix, with one in each row.</summary>
    [MethodImpl(Jit.Inline)]
    public static Planes AsRows(ComplexLanes<TVector>* values) =>
        new((float*)values, (float*)values + TVector.Count, 2 * TVector.Count);

    [MethodImpl(Jit.Inline)]
    public static ComplexLanes<TVector> Select(TVector mask, ComplexLanes<TVector> set, ComplexLanes<TVector> clear) =>
        new(TVector.Select(mask, set.Real, clear.Real), TVector.Select(mask, set.Imaginary, clear.Imaginary));

    [MethodImpl(Jit.Inline)]
    public ComplexLanes<TVector> TimesConjugate(ComplexLanes<TVector> other) => new(
        TVector.AddProduct(Real * other.Real, Imaginary, other.Imaginary), Less(Imaginary * other.Real, Real, other.Imaginary));

    /// <summary>Adds <c>left * right</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<TVector> Plus(ComplexLanes<TVector> left, ComplexLanes<TVector> right) => new(
        Less(TVector.AddProduct(Real, left.Real, right.Real), left.Imaginary, right.Imaginary),
        TVector.AddProduct(TVector.AddProduct(Imaginary, left.Real, right.Imaginary), left.Imaginary, right.Real));

    /// <summary>Adds <c>conj(left) * right</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<TVector> PlusConjugate(ComplexLanes<TVector> left, ComplexLanes<TVector> right) => new(
        TVector.AddProduct(TVector.AddProduct(Real, left.Real, right.Real), left.Imaginary, right.Imaginary),
        Less(TVector.AddProduct(Imaginary, left.Real, right.Imaginary), left.Imaginary, right.Real));

    /// <summary>Subtracts <c>left * right</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<TVector> Minus(ComplexLanes<TVector> left, ComplexLanes<TVector> right) => new(
        TVector.AddProduct(Less(Real, left.Real, right.Real), left.Imaginary, right.Imaginary),
        Less(Less(Imaginary, left.Real, right.Imaginary), left.Imaginary, right.Real));

    [MethodImpl(Jit.Inline)]
    public void Store(in Planes planes, nint row, nint column)
    {
        *(TVector*)(planes.Real + row * planes.Stride + column) = Real;
        *(TVector*)(planes.Imaginary + row * planes.Stride + column) = Imaginary;
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Less(TVector sum, TVector left, TVector right)
    {
        TVector.Deduct(ref sum, left, right);
        return sum;
    }
}
