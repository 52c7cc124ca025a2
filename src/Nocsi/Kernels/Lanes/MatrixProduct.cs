using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>The complex matrix product, which does most of the receiver's work. Columns round up to whole vectors.</summary>
/// <remarks>Each kernel keeps eight sums, which is what it takes to hide the latency of a multiply-add.</remarks>
internal static unsafe class MatrixProduct<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary><c>output[rows, columns] = left[rows, inner] right[inner, columns]</c>.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    public static void Multiply(in Factors left, in Planes right, in Planes output, int rows, int inner, int columns)
    {
        // conj(A) B = j conj(A (j conj(B))), so no kernel needs a sign.
        Planes source = left.IsConjugated ? right.Exchanged : right;
        Planes target = left.IsConjugated ? output.Exchanged : output;
        int row = 0;
        for (; row + 4 <= rows; row += 4)
            MultiplyFourRows(left, row, source, target, inner, columns);
        if (row + 2 <= rows)
            MultiplyTwoRows(left, row, source, target, inner, columns);
        if (rows % 2 == 1)
            MultiplyRow(left, rows - 1, source, target, inner, columns);
    }

    /// <summary>Adds a number times each of two vectors to two sums.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Add(ref TVector firstSum, ref TVector secondSum, float factor, TVector first, TVector second)
    {
        TVector factors = TVector.Splat(factor);
        TVector.Accumulate(ref firstSum, factors, first);
        TVector.Accumulate(ref secondSum, factors, second);
    }

    /// <summary>Adds <c>j factor (c + j d)</c>.</summary>
    [MethodImpl(Jit.Inline)]
    private static void AddImaginary(ref TVector real, ref TVector imaginary, float factor, TVector c, TVector d)
    {
        TVector factors = TVector.Splat(factor);
        TVector.Deduct(ref real, factors, d);
        TVector.Accumulate(ref imaginary, factors, c);
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyFourRows(in Factors left, nint row, in Planes right, in Planes output, int inner, int columns)
    {
        nint step = left.RowStep, third = 3 * step, next = left.ColumnStep, stride = right.Stride;
        nint leftImaginary = (nint)(left.Imaginary - left.Real), rightImaginary = (nint)(right.Imaginary - right.Real);
        for (nint at = 0; at < columns; at += TVector.Count)
        {
            TVector real0 = default, real1 = default, real2 = default, real3 = default;
            TVector imaginary0 = default, imaginary1 = default, imaginary2 = default, imaginary3 = default;
            float* a = left.Real + row * step, b = a + leftImaginary, source = right.Real + at;
            for (int k = inner; k > 0; k--, a += next, b += next, source += stride)
            {
                TVector c = *(TVector*)source, d = *(TVector*)(source + rightImaginary);
                Add(ref real0, ref imaginary0, a[0], c, d);
                Add(ref real1, ref imaginary1, a[step], c, d);
                Add(ref real2, ref imaginary2, a[2 * step], c, d);
                Add(ref real3, ref imaginary3, a[third], c, d);
                AddImaginary(ref real0, ref imaginary0, b[0], c, d);
                AddImaginary(ref real1, ref imaginary1, b[step], c, d);
                AddImaginary(ref real2, ref imaginary2, b[2 * step], c, d);
                AddImaginary(ref real3, ref imaginary3, b[third], c, d);
            }

            nint down = output.Stride;
            float* real = output.Real + row * down + at, imaginary = output.Imaginary + row * down + at;
            *(TVector*)real = real0;
            *(TVector*)imaginary = imaginary0;
            *(TVector*)(real + down) = real1;
            *(TVector*)(imaginary + down) = imaginary1;
            *(TVector*)(real + 2 * down) = real2;
            *(TVector*)(imaginary + 2 * down) = imaginary2;
            *(TVector*)(real + 3 * down) = real3;
            *(TVector*)(imaginary + 3 * down) = imaginary3;
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyTwoRows(in Factors left, nint row, in Planes right, in Planes output, int inner, int columns)
    {
        nint step = left.RowStep, next = left.ColumnStep, stride = right.Stride;
        nint leftImaginary = (nint)(left.Imaginary - left.Real), rightImaginary = (nint)(right.Imaginary - right.Real);
        for (nint at = 0; at < columns; at += TVector.Count)
        {
            TVector ac0 = default, ad0 = default, bc0 = default, bd0 = default;
            TVector ac1 = default, ad1 = default, bc1 = default, bd1 = default;
            float* a = left.Real + row * step, b = a + leftImaginary, source = right.Real + at;
            for (int k = inner; k > 0; k--, a += next, b += next, source += stride)
            {
                TVector c = *(TVector*)source, d = *(TVector*)(source + rightImaginary);
                Add(ref ac0, ref ad0, a[0], c, d);
                Add(ref bc0, ref bd0, b[0], c, d);
                Add(ref ac1, ref ad1, a[step], c, d);
                Add(ref bc1, ref bd1, b[step], c, d);
            }

            nint down = output.Stride;
            float* real = output.Real + row * down + at, imaginary = output.Imaginary + row * down + at;
            *(TVector*)real = ac0 - bd0;
            *(TVector*)imaginary = ad0 + bc0;
            *(TVector*)(real + down) = ac1 - bd1;
            *(TVector*)(imaginary + down) = ad1 + bc1;
        }
    }

    /// <summary>A single row has only four sums to a vector. Its short products overlap from one vector to the next.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyRow(in Factors left, nint row, in Planes right, in Planes output, int inner, int columns)
    {
        nint next = left.ColumnStep, stride = right.Stride;
        nint leftImaginary = (nint)(left.Imaginary - left.Real), rightImaginary = (nint)(right.Imaginary - right.Real);
        for (nint at = 0; at < columns; at += TVector.Count)
        {
            TVector ac = default, ad = default, bc = default, bd = default;
            float* a = left.Real + row * left.RowStep, source = right.Real + at;
            for (int k = inner; k > 0; k--, a += next, source += stride)
            {
                TVector c = *(TVector*)source, d = *(TVector*)(source + rightImaginary);
                Add(ref ac, ref ad, a[0], c, d);
                Add(ref bc, ref bd, a[leftImaginary], c, d);
            }

            new ComplexLanes<TVector>(ac - bd, ad + bc).Store(output, row, at);
        }
    }
}
