using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// Complex vectors and Hermitian matrices in double precision. Lengths round up to whole vectors, whose padding is zero.
/// </summary>
internal static unsafe class LinearAlgebra<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    /// <summary><c>left^H right</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static Complex Dot(SplitVector left, SplitVector right, int length)
    {
        Assume.That(left.Holds(length) && right.Holds(length));
        TVector real = default, imaginary = default;
        for (int at = 0; at < length; at += TVector.Count)
        {
            TVector a = *(TVector*)(left.Real + at), b = *(TVector*)(left.Imaginary + at);
            TVector c = *(TVector*)(right.Real + at), d = *(TVector*)(right.Imaginary + at);
            real += TVector.AddProduct(a * c, b, d);
            imaginary += a * d - b * c;
        }

        return new Complex(TVector.Sum(real), TVector.Sum(imaginary));
    }

    /// <summary><c>output = start + factor * vector</c>. The output may be either input.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddScaled(SplitVector start, Complex factor, SplitVector vector, SplitVector output, int length)
    {
        Assume.That(start.Holds(length) && vector.Holds(length) && output.Holds(length));
        TVector a = TVector.Splat(factor.Real), b = TVector.Splat(factor.Imaginary), minusB = TVector.Splat(-factor.Imaginary);
        for (nint at = 0; at < length; at += TVector.Count)
        {
            TVector c = *(TVector*)(vector.Real + at), d = *(TVector*)(vector.Imaginary + at);
            *(TVector*)(output.Real + at) = TVector.AddProduct(TVector.AddProduct(*(TVector*)(start.Real + at), a, c), minusB, d);
            *(TVector*)(output.Imaginary + at) =
                TVector.AddProduct(TVector.AddProduct(*(TVector*)(start.Imaginary + at), a, d), b, c);
        }
    }

    /// <summary><c>output = factor * vector</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Scale(double factor, SplitVector vector, SplitVector output, int length)
    {
        Assume.That(vector.Holds(length) && output.Holds(length));
        for (int at = 0; at < length; at += TVector.Count)
        {
            *(TVector*)(output.Real + at) = *(TVector*)(vector.Real + at) * TVector.Splat(factor);
            *(TVector*)(output.Imaginary + at) = *(TVector*)(vector.Imaginary + at) * TVector.Splat(factor);
        }
    }

    /// <summary><c>output = matrix * vector</c>, for a square matrix.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Multiply(SplitMatrix matrix, SplitVector vector, SplitVector output)
    {
        Assume.That(output.Real != vector.Real);
        output.Clear();
        AddColumns(matrix, vector, matrix.Rows, firstRow: 0, output);
    }

    /// <inheritdoc cref="Columns{TVector, T}.Add"/>
    [MethodImpl(Jit.Inline)]
    public static void AddColumns(SplitMatrix matrix, SplitVector weights, int count, int firstRow, SplitVector sum)
    {
        Assume.That(count <= matrix.Columns);
        Columns<TVector, double>.Add(matrix.Entries, weights.AsColumn(count), count, firstRow, sum.AsColumn(matrix.Rows));
    }

    /// <inheritdoc cref="Columns{TVector, T}.TryCholesky"/>
    [MethodImpl(Jit.Inline)]
    public static bool TryCholesky(double shift, double sign, SplitMatrix matrix, SplitMatrix factor, SplitVector scratch) =>
        Columns<TVector, double>.TryCholesky(shift, sign, matrix.Entries, factor.Entries, scratch.AsColumn(matrix.Rows));

    /// <inheritdoc cref="Columns{TVector, T}.FactorAbove"/>
    [MethodImpl(Jit.Inline)]
    public static (double Shift, int Tries) FactorAbove(
        double estimate, double margin, double trace, SplitMatrix matrix, SplitMatrix factor, SplitVector scratch) =>
        Columns<TVector, double>.FactorAbove(
            estimate, margin, trace, matrix.Entries, factor.Entries, scratch.AsColumn(matrix.Rows));
}
