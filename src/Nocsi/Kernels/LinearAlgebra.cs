using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// Complex vectors and Hermitian matrices in double precision. Lengths round up to whole vectors, whose padding is zero.
/// </summary>
internal static unsafe class LinearAlgebra<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // After a failed factor the margin grows by this factor, and to at least this share of the trace. So the last of these tries
    // lies far above the trace, where only a matrix that is not finite can fail.
    private const double MarginGrowth = 4, LeastRetryMargin = 1e-6;
    private const int MaxTries = 16;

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

    /// <summary>
    /// Adds the first <paramref name="count"/> columns, each times its weight, from the vector that holds
    /// <paramref name="firstRow"/> on.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void AddColumns(SplitMatrix matrix, SplitVector weights, int count, int firstRow, SplitVector sum)
    {
        Assume.That(weights.Holds(count) && sum.Holds(matrix.Rows) && count <= matrix.Columns);
        nint stride = matrix.Stride;
        for (int row = firstRow & -TVector.Count; row < matrix.Rows; row += 2 * TVector.Count)
        {
            // Two vectors at a time give eight independent sums. A lone last vector is simply computed twice.
            nint second = row + TVector.Count < matrix.Rows ? TVector.Count : 0;
            double* column = matrix.Column(0).Real + row;
            ProductSums upper = default, lower = default;
            for (int k = 0; k < count; k++, column += 2 * stride)
            {
                TVector a = TVector.Splat(weights.Real[k]), b = TVector.Splat(weights.Imaginary[k]);
                upper.Add(a, b, *(TVector*)column, *(TVector*)(column + stride));
                lower.Add(a, b, *(TVector*)(column + second), *(TVector*)(column + stride + second));
            }

            upper.AddTo(sum, row);
            if (second != 0)
                lower.AddTo(sum, row + second);
        }
    }

    /// <summary>
    /// Overwrites the lower triangle of <paramref name="factor"/> with L, where <c>L L^H = shift I + sign matrix</c>.
    /// Returns false when that is not positive definite.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static bool TryCholesky(double shift, double sign, SplitMatrix matrix, SplitMatrix factor, SplitVector scratch)
    {
        for (int column = 0; column < matrix.Rows; column++)
        {
            SplitVector entries = factor.Column(column);
            Scale(sign, matrix.Column(column), entries, matrix.Rows);
            for (int k = 0; k < column; k++)
                scratch[k] = -factor[column, k].Conjugate();
            AddColumns(factor, scratch, column, firstRow: column, entries);

            double pivot = entries.Real[column] + shift;
            if (!(pivot > 0))
                return false;
            double root = Math.Sqrt(pivot);
            Scale(1 / root, entries, entries, matrix.Rows);
            entries[column] = root;
        }

        return true;
    }

    /// <summary>
    /// Factors <c>shift I - matrix</c> as <see cref="TryCholesky"/> does, with the first shift that works: from
    /// <paramref name="estimate"/> plus <paramref name="margin"/> upwards. No eigenvalue may pass <paramref name="trace"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static (double Shift, int Tries) FactorAbove(
        double estimate, double margin, double trace, SplitMatrix matrix, SplitMatrix factor, SplitVector scratch)
    {
        if (!(estimate >= 0 && margin >= 0 && estimate + margin < 2 * trace))
            (estimate, margin) = (trace, 0);
        for (int tries = 1; tries <= MaxTries; tries++, margin = Math.Max(MarginGrowth * margin, LeastRetryMargin * trace))
        {
            if (TryCholesky(estimate + margin, -1, matrix, factor, scratch))
                return (estimate + margin, tries);
        }

        throw new UnreachableException("A Gram matrix is not finite, or exceeds its trace.");
    }

    /// <summary>The four real sums behind a complex one: <c>(a + jb)(c + jd)</c>.</summary>
    private struct ProductSums
    {
        private TVector ac, bd, ad, bc;

        [MethodImpl(Jit.Inline)]
        public void Add(TVector a, TVector b, TVector c, TVector d)
        {
            ac = TVector.AddProduct(ac, a, c);
            bd = TVector.AddProduct(bd, b, d);
            ad = TVector.AddProduct(ad, a, d);
            bc = TVector.AddProduct(bc, b, c);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void AddTo(SplitVector sum, nint row)
        {
            *(TVector*)(sum.Real + row) += ac - bd;
            *(TVector*)(sum.Imaginary + row) += ad + bc;
        }
    }
}
