using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// Complex columns of either precision, one after another. Each is a run of real parts and a run of imaginary parts, padded with
/// zeros to <paramref name="stride"/>, a whole number of cache lines.
/// </summary>
internal readonly unsafe struct SplitColumns<T>(T* start, nint stride, int rows)
    where T : unmanaged
{
    public nint Stride => stride;

    public int Rows => rows;

    [MethodImpl(Jit.Inline)]
    public T* Real(nint column) => start + 2 * column * stride;

    [MethodImpl(Jit.Inline)]
    public T* Imaginary(nint column) => start + (2 * column + 1) * stride;

    /// <summary>Writes an entry of the first column.</summary>
    [MethodImpl(Jit.Inline)]
    public void Set(nint row, T real, T imaginary) => (start[row], start[stride + row]) = (real, imaginary);

    [MethodImpl(Jit.Inline)]
    public SplitColumns<T> From(nint column) => new(Real(column), stride, rows);
}

/// <summary>The product and the Cholesky factor, in either precision. A vector is the first column of its argument.</summary>
internal static unsafe class Columns<TVector, T>
    where TVector : unmanaged, ISimd<TVector, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // After a failed factor the margin grows by this factor, and to at least this share of the trace. So the last of these tries
    // lies far above the trace, where only a matrix that is not finite can fail.
    private const double MarginGrowth = 4, LeastRetryMargin = 1e-6;
    private const int MaxTries = 16;

    /// <summary>
    /// Adds the first <paramref name="count"/> columns, each times its weight, from the vector that holds
    /// <paramref name="firstRow"/> on. Columns of floats may be added to a sum of doubles.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void Add<TPart>(
        SplitColumns<TPart> matrix, SplitColumns<T> weights, int count, int firstRow, SplitColumns<T> sum)
        where TPart : unmanaged
    {
        Assume.That(count <= weights.Stride && matrix.Rows <= sum.Stride);
        nint stride = matrix.Stride;
        T* real = weights.Real(0), imaginary = weights.Imaginary(0);
        int row = firstRow & -TVector.Count;
        for (; row + TVector.Count < matrix.Rows; row += 2 * TVector.Count)
        {
            // Two vectors at a time give eight independent sums.
            TPart* column = matrix.Real(0) + row;
            ProductSums upper = default, lower = default;
            for (nint k = 0; k < count; k++, column += 2 * stride)
            {
                TVector a = TVector.Splat(real[k]), b = TVector.Splat(imaginary[k]);
                upper.Add(a, b, Load(column), Load(column + stride));
                lower.Add(a, b, Load(column + TVector.Count), Load(column + stride + TVector.Count));
            }

            upper.AddTo(sum, row);
            lower.AddTo(sum, row + TVector.Count);
        }

        if (row < matrix.Rows)
        {
            // A lone last vector gets as many from two columns at a time.
            TPart* column = matrix.Real(0) + row;
            ProductSums even = default, odd = default;
            for (nint k = 0; k < count; k += 2, column += 4 * stride)
            {
                even.Add(TVector.Splat(real[k]), TVector.Splat(imaginary[k]), Load(column), Load(column + stride));
                if (k + 1 == count)
                    break;
                TPart* next = column + 2 * stride;
                odd.Add(TVector.Splat(real[k + 1]), TVector.Splat(imaginary[k + 1]), Load(next), Load(next + stride));
            }

            even.AddTo(sum, row);
            odd.AddTo(sum, row);
        }
    }

    /// <summary>
    /// Overwrites the lower triangle of <paramref name="factor"/> with L, where <c>L L^H = shift I + sign matrix</c>.
    /// Returns false when that is not positive definite.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static bool TryCholesky(T shift, T sign, SplitColumns<T> matrix, SplitColumns<T> factor, SplitColumns<T> scratch)
    {
        Assume.That(factor.Rows == matrix.Rows);
        for (int column = 0; column < matrix.Rows; column++)
        {
            SplitColumns<T> entries = factor.From(column);
            Scale(sign, matrix.From(column), column, entries);
            T* entry = factor.Real(0) + column, real = scratch.Real(0), imaginary = scratch.Imaginary(0);
            for (nint k = 0, stride = factor.Stride; k < column; k++, entry += 2 * stride)
                (real[k], imaginary[k]) = (-entry[0], entry[stride]);
            Add(factor, scratch, column, firstRow: column, entries);

            T pivot = entries.Real(0)[column] + shift;
            if (!(pivot > T.Zero))
                return false;
            T root = T.Sqrt(pivot);
            Scale(T.One / root, entries, column, entries);
            entries.Set(column, root, T.Zero);
        }

        return true;
    }

    /// <summary>
    /// Factors <c>shift I - matrix</c> with the first shift that works: from <paramref name="estimate"/> plus
    /// <paramref name="margin"/> upwards. No eigenvalue may pass <paramref name="trace"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static (double Shift, int Tries) FactorAbove(
        double estimate, double margin, double trace, SplitColumns<T> matrix, SplitColumns<T> factor, SplitColumns<T> scratch)
    {
        if (!(estimate >= 0 && margin >= 0 && estimate + margin < 2 * trace))
            (estimate, margin) = (trace, 0);
        for (int tries = 1; tries <= MaxTries; tries++, margin = Math.Max(MarginGrowth * margin, LeastRetryMargin * trace))
        {
            T shift = T.CreateTruncating(estimate + margin);
            if (TryCholesky(shift, -T.One, matrix, factor, scratch))
                return (double.CreateTruncating(shift), tries);
        }

        throw new UnreachableException("A Gram matrix is not finite, or exceeds its trace.");
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Load<TPart>(TPart* parts)
        where TPart : unmanaged => typeof(TPart) == typeof(T) ? *(TVector*)parts : TVector.LoadWidened((float*)parts);

    [MethodImpl(Jit.Inline)]
    private static void Scale(T factor, SplitColumns<T> vector, int firstRow, SplitColumns<T> output)
    {
        for (nint at = firstRow & -TVector.Count; at < vector.Rows; at += TVector.Count)
        {
            *(TVector*)(output.Real(0) + at) = *(TVector*)(vector.Real(0) + at) * TVector.Splat(factor);
            *(TVector*)(output.Imaginary(0) + at) = *(TVector*)(vector.Imaginary(0) + at) * TVector.Splat(factor);
        }
    }

    /// <summary>The four real sums behind a complex one: <c>(a + jb)(c + jd)</c>.</summary>
    private struct ProductSums
    {
        private TVector ac, bd, ad, bc;

        [MethodImpl(Jit.Inline)]
        public void Add(TVector a, TVector b, TVector c, TVector d)
        {
            TVector.Accumulate(ref ac, a, c);
            TVector.Accumulate(ref bd, b, d);
            TVector.Accumulate(ref ad, a, d);
            TVector.Accumulate(ref bc, b, c);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void AddTo(SplitColumns<T> sum, nint row)
        {
            *(TVector*)(sum.Real(0) + row) += ac - bd;
            *(TVector*)(sum.Imaginary(0) + row) += ad + bc;
        }
    }
}
