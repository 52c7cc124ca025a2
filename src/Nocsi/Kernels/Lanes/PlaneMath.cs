using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>Complex matrices in single precision. Columns round up to whole vectors, for reading and for writing.</summary>
internal static unsafe class PlaneMath<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>
    /// Adds <c>samples samples^H</c> to the lower triangle of <paramref name="sum"/>. The upper one is scratch.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void AddCovariance(Planes samples, Planes sum, int rows, int columns)
    {
        const int Block = 8;
        ComplexLanes<TVector>* products = stackalloc ComplexLanes<TVector>[2 * Block];
        int vectors = (columns + TVector.Count - 1) / TVector.Count;
        for (int row = 0; row < rows; row += 2)
        {
            int height = Math.Min(2, rows - row);
            for (int first = 0; first < row + height; first += Block)
            {
                int width = Math.Min(Block, row + height - first);
                LaneProduct<TVector>.Correlate(
                    Lines(samples.From(row), height), Lines(samples.From(first), width), vectors, products);
                for (int at = 0; at < height * width; at++)
                {
                    Planes entry = sum.From(row + at / width, first + at % width);
                    *entry.Real += TVector.Sum(products[at].Real);
                    *entry.Imaginary -= TVector.Sum(products[at].Imaginary);
                }
            }
        }

        static LaneLines Lines(Planes matrix, int count) => new(matrix.Folded(TVector.Count), count, matrix.Stride);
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
            {
                ComplexLanes<TVector>.Load(matrix, row, at).Plus(weight, ComplexLanes<TVector>.Load(right, 0, at))
                    .Store(matrix, row, at);
            }
        }
    }
}
