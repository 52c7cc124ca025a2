using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Complex matrices in single precision. Columns round up to whole vectors, for reading and for writing.</summary>
internal static unsafe class PlaneMath<TVector>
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

    /// <summary>Adds <c>samples samples^H</c> to the lower triangle of <paramref name="sum"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddCovariance(Planes samples, Planes sum, int rows, int columns)
    {
        for (int row = 0; row < rows; row++)
        {
            for (int other = 0; other <= row; other++)
            {
                Planes left = samples.From(row), right = samples.From(other);
                TVector reals = default, imaginaries = default, plus = default, minus = default;
                for (nint at = 0; at < columns; at += TVector.Count)
                {
                    ComplexLanes<TVector> a = ComplexLanes<TVector>.Load(left, 0, at), b = ComplexLanes<TVector>.Load(right, 0, at);
                    reals = TVector.AddProduct(reals, a.Real, b.Real);
                    imaginaries = TVector.AddProduct(imaginaries, a.Imaginary, b.Imaginary);
                    plus = TVector.AddProduct(plus, a.Imaginary, b.Real);
                    minus = TVector.AddProduct(minus, a.Real, b.Imaginary);
                }

                sum.Real[row * sum.Stride + other] += TVector.Sum(reals + imaginaries);
                sum.Imaginary[row * sum.Stride + other] += TVector.Sum(plus - minus);
            }
        }
    }

    /// <summary>Fills the upper triangle of a Hermitian matrix from the lower one.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Mirror(Planes matrix, int size)
    {
        for (nint row = 0; row < size; row++)
        {
            for (nint column = 0; column < row; column++)
            {
                matrix.Real[column * matrix.Stride + row] = matrix.Real[row * matrix.Stride + column];
                matrix.Imaginary[column * matrix.Stride + row] = -matrix.Imaginary[row * matrix.Stride + column];
            }

            matrix.Imaginary[row * matrix.Stride + row] = 0;
        }
    }

    /// <summary>The energy of the first row.</summary>
    [MethodImpl(Jit.Hot)]
    public static float Energy(Planes row, int columns)
    {
        TVector sum = default;
        for (nint at = 0; at < columns; at += TVector.Count)
            sum += ComplexLanes<TVector>.Load(row, 0, at).Energy;
        return TVector.Sum(sum);
    }

    /// <summary>Scales the first row. The output may be the input.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Scale(Planes row, float factor, Planes output, int columns)
    {
        for (nint at = 0; at < columns; at += TVector.Count)
            (ComplexLanes<TVector>.Load(row, 0, at) * TVector.Splat(factor)).Store(output, 0, at);
    }

    /// <summary><c>output = left conj(right)</c> along the first rows.</summary>
    [MethodImpl(Jit.Hot)]
    public static void TimesConjugate(Planes left, Planes right, Planes output, int columns)
    {
        for (nint at = 0; at < columns; at += TVector.Count)
            ComplexLanes<TVector>.Load(left, 0, at).TimesConjugate(ComplexLanes<TVector>.Load(right, 0, at)).Store(output, 0, at);
    }

    /// <summary><c>output[row] = matrix[row] * line</c>, entry by entry.</summary>
    [MethodImpl(Jit.Hot)]
    public static void TimesLine(Planes matrix, Planes line, Planes output, int rows, int columns)
    {
        for (nint at = 0; at < columns; at += TVector.Count)
        {
            var factor = ComplexLanes<TVector>.Load(line, 0, at);
            for (nint row = 0; row < rows; row++)
                (ComplexLanes<TVector>.Load(matrix, row, at) * factor).Store(output, row, at);
        }
    }

    /// <summary><c>matrix[i, j] += factor * left[i] * right[j]</c>, for the first rows of both.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddOuter(Planes matrix, float factor, Planes left, Planes right, int size)
    {
        for (nint row = 0; row < size; row++)
        {
            ComplexLanes<TVector> weight = ComplexLanes<TVector>.Splat(left, 0, row) * TVector.Splat(factor);
            for (nint at = 0; at < size; at += TVector.Count)
                (ComplexLanes<TVector>.Load(matrix, row, at) + weight * ComplexLanes<TVector>.Load(right, 0, at)).Store(matrix, row, at);
        }
    }

    /// <summary>Inverts the identity plus a positive semidefinite matrix in place, by Gauss-Jordan elimination.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Invert(Planes matrix, int size)
    {
        for (int pivot = 0; pivot < size; pivot++)
        {
            // No pivot of such a matrix is below 1, except by rounding.
            float inverse = 1 / Math.Max(matrix.From(pivot).Real[pivot], 1);

            // The pivot's own column comes last, because the others read their multiples from it.
            int own = pivot & -TVector.Count;
            for (int at = 0; at < size; at += TVector.Count)
            {
                if (at != own)
                    Eliminate(matrix, size, pivot, at, inverse);
            }

            Eliminate(matrix, size, pivot, own, inverse);
        }
    }

    /// <summary>Takes the pivot's row out of all others, in one vector of columns. The pivot's column starts afresh.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Eliminate(Planes matrix, int size, int pivot, int at, float inverse)
    {
        TVector isPivot = TVector.LessThan(TVector.Abs(LaneMath<TVector>.Numbers - TVector.Splat(pivot - at)), TVector.Splat(1));
        var one = new ComplexLanes<TVector>(TVector.Splat(1), default);
        ComplexLanes<TVector> line = ComplexLanes<TVector>.Select(isPivot, one, ComplexLanes<TVector>.Load(matrix, pivot, at)) * TVector.Splat(inverse);
        (TVector minusReal, TVector minusImaginary) = (default(TVector) - line.Real, default(TVector) - line.Imaginary);
        TVector keep = TVector.Select(isPivot, default, TVector.Splat(1));
        float* real = matrix.Real, imaginary = matrix.Imaginary;
        for (int row = 0; row < size; row++, real += matrix.Stride, imaginary += matrix.Stride)
        {
            TVector first = *(TVector*)(real + at) * keep, second = *(TVector*)(imaginary + at) * keep;
            Add(ref first, ref second, real[pivot], minusReal, minusImaginary);
            Add(ref first, ref second, imaginary[pivot], line.Imaginary, minusReal);
            *(TVector*)(real + at) = first;
            *(TVector*)(imaginary + at) = second;
        }

        line.Store(matrix, pivot, at);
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

    [MethodImpl(Jit.Inline)]
    private static void Add(ref TVector firstSum, ref TVector secondSum, float factor, TVector first, TVector second)
    {
        TVector factors = TVector.Splat(factor);
        firstSum = TVector.AddProduct(firstSum, factors, first);
        secondSum = TVector.AddProduct(secondSum, factors, second);
    }
}
