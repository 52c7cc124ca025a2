using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>Updates of Hermitian matrices that keep them Hermitian to the last bit, which the rounding margins assume.</summary>
internal static unsafe class HermitianForms<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    /// <summary>
    /// <c>output = source + weight (x y^H + y x^H)</c>, and returns its Frobenius norm. The output may be the source.
    /// Mirrored entries go through the same roundings, so no product here may be fused.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static double AddPair(SplitMatrix source, double weight, SplitVector x, SplitVector y, SplitMatrix output)
    {
        TVector squares = default, gain = TVector.Splat(weight);
        for (int column = 0; column < source.Rows; column++)
        {
            SplitVector from = source.Column(column), to = output.Column(column);
            TVector xReal = TVector.Splat(x.Real[column]), xImaginary = TVector.Splat(x.Imaginary[column]);
            TVector yReal = TVector.Splat(y.Real[column]), yImaginary = TVector.Splat(y.Imaginary[column]);
            for (nint row = 0; row < source.Rows; row += TVector.Count)
            {
                TVector a = *(TVector*)(x.Real + row), b = *(TVector*)(x.Imaginary + row);
                TVector c = *(TVector*)(y.Real + row), d = *(TVector*)(y.Imaginary + row);
                TVector real = (a * yReal + b * yImaginary) + (c * xReal + d * xImaginary);
                TVector imaginary = (b * yReal - a * yImaginary) + (d * xReal - c * xImaginary);
                *(TVector*)(to.Real + row) = real = *(TVector*)(from.Real + row) + gain * real;
                *(TVector*)(to.Imaginary + row) = imaginary = *(TVector*)(from.Imaginary + row) + gain * imaginary;
                squares += real * real + imaginary * imaginary;
            }
        }

        return Math.Sqrt(TVector.Sum(squares));
    }

    /// <summary><c>output = first + weight second</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Combine(SplitMatrix first, double weight, SplitMatrix second, SplitMatrix output)
    {
        for (int column = 0; column < first.Rows; column++)
        {
            LinearAlgebra<TVector>.AddScaled(
                first.Column(column), new Complex(weight, 0), second.Column(column), output.Column(column), first.Rows);
        }
    }

    /// <summary>
    /// <c>output = gain source + sum of weights[k] v_k v_k^H</c> over the first columns of <paramref name="vectors"/>, and
    /// returns its Frobenius norm. The lower triangle is computed, and mirrored.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static double AddLowRank(
        double gain, SplitMatrix source, ReadOnlySpan<double> weights, SplitMatrix vectors, SplitVector scratch,
        SplitMatrix output)
    {
        double squares = 0;
        for (int column = 0; column < source.Rows; column++)
        {
            SplitVector entries = output.Column(column);
            for (int k = 0; k < weights.Length; k++)
                scratch[k] = weights[k] * vectors[column, k].Conjugate();
            LinearAlgebra<TVector>.Scale(gain, source.Column(column), entries, source.Rows);
            LinearAlgebra<TVector>.AddColumns(vectors, scratch, weights.Length, firstRow: column, entries);
            for (int row = 0; row < column; row++)
                entries[row] = output[column, row].Conjugate();
            entries.Imaginary[column] = 0;
            squares += LinearAlgebra<TVector>.Dot(entries, entries, source.Rows).Real;
        }

        return Math.Sqrt(squares);
    }

    [MethodImpl(Jit.Hot)]
    public static void AddDiagonal(SplitMatrix matrix, double value)
    {
        for (int column = 0; column < matrix.Rows; column++)
            matrix.Column(column).Real[column] += value;
    }
}
