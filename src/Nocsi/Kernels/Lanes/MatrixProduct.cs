using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>The complex matrix product, which does most of the receiver's work. Columns round up to whole vectors.</summary>
internal static unsafe class MatrixProduct<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary><c>output[rows, columns] = left[rows, inner] right[inner, columns]</c>.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    public static void Multiply(in Factors left, in Planes right, in Planes output, int rows, int inner, int columns)
    {
        int row = 0;
        for (; row + 4 <= rows; row += 4)
            MultiplyFourRows(left, row, right, output.From(row), inner, columns);
        for (; row < rows; row++)
            MultiplyRow(left, row, right, output.From(row), inner, columns);
    }

    /// <summary>Adds a number times each of two vectors to two sums.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Add(ref TVector firstSum, ref TVector secondSum, float factor, TVector first, TVector second)
    {
        TVector factors = TVector.Splat(factor);
        TVector.Accumulate(ref firstSum, factors, first);
        TVector.Accumulate(ref secondSum, factors, second);
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyFourRows(in Factors left, int row, in Planes right, in Planes output, int inner, int columns)
    {
        nint step = left.RowStep, third = 3 * step, next = left.ColumnStep, stride = right.Stride;
        nint leftImaginary = (nint)(left.Imaginary - left.Real), rightImaginary = (nint)(right.Imaginary - right.Real);
        TVector sign = TVector.Splat(left.ImaginarySign), opposite = TVector.Splat(-left.ImaginarySign);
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
                c *= sign;
                d *= opposite;
                Add(ref real0, ref imaginary0, b[0], d, c);
                Add(ref real1, ref imaginary1, b[step], d, c);
                Add(ref real2, ref imaginary2, b[2 * step], d, c);
                Add(ref real3, ref imaginary3, b[third], d, c);
            }

            new ComplexLanes<TVector>(real0, imaginary0).Store(output, 0, at);
            new ComplexLanes<TVector>(real1, imaginary1).Store(output, 1, at);
            new ComplexLanes<TVector>(real2, imaginary2).Store(output, 2, at);
            new ComplexLanes<TVector>(real3, imaginary3).Store(output, 3, at);
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyRow(in Factors left, int row, in Planes right, in Planes output, int inner, int columns)
    {
        nint next = left.ColumnStep, stride = right.Stride;
        nint leftImaginary = (nint)(left.Imaginary - left.Real), rightImaginary = (nint)(right.Imaginary - right.Real);
        TVector sign = TVector.Splat(left.ImaginarySign);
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

            new ComplexLanes<TVector>(ac - sign * bd, TVector.AddProduct(ad, sign, bc)).Store(output, 0, at);
        }
    }
}
