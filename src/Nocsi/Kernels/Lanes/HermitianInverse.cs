using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// Inverts the identity plus a positive semidefinite matrix by the sweep operator: Gauss-Jordan elimination in a form that keeps
/// the matrix Hermitian, so that only its lower triangle needs the work.
/// </summary>
internal static unsafe class HermitianInverse<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>Works in place. It reads the lower triangle and writes both. The padding of the rows must be zero.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Invert(Planes matrix, int size)
    {
        int padded = Arena.Padded(size);
        float* scratch = stackalloc float[2 * padded];
        var line = new Planes(scratch, scratch + padded, 0);
        for (int pivot = 0; pivot < size; pivot++)
        {
            for (nint at = 0; at <= pivot; at += TVector.Count)
                ComplexLanes<TVector>.Load(matrix, pivot, at).Store(line, 0, at);
            for (nint row = pivot + 1; row < size; row++)
            {
                line.Real[row] = matrix.Real[row * matrix.Stride + pivot];
                line.Imaginary[row] = -matrix.Imaginary[row * matrix.Stride + pivot];
            }

            // No pivot of such a matrix is below 1, except by rounding.
            float inverse = 1 / Math.Max(line.Real[pivot], 1);
            for (int at = 0; at < size; at += TVector.Count)
                Sweep(matrix, size, line, pivot, at, inverse);
        }

        for (int row = 0; row < size; row++)
            PlaneMath<TVector>.Scale(matrix.From(row), -1, matrix.From(row), row + 1);
        PlaneMath<TVector>.Mirror(matrix, size);
    }

    /// <summary>Takes the pivot's row out of the rows from <paramref name="at"/> on, in one vector of columns.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Sweep(Planes matrix, int size, Planes line, int pivot, int at, float inverse)
    {
        TVector isPivot = TVector.LessThan(TVector.Abs(LaneMath<TVector>.Numbers - TVector.Splat(pivot - at)), TVector.Splat(1));
        var minusOne = new ComplexLanes<TVector>(TVector.Splat(-1), default);
        ComplexLanes<TVector> scaled =
            ComplexLanes<TVector>.Select(isPivot, minusOne, ComplexLanes<TVector>.Load(line, 0, at)) * TVector.Splat(inverse);

        // The pivot's column starts afresh.
        TVector keep = TVector.Select(isPivot, default, TVector.Splat(1));
        float* real = matrix.Real + at * matrix.Stride + at, imaginary = matrix.Imaginary + at * matrix.Stride + at;
        for (nint row = at; row < size; row++, real += matrix.Stride, imaginary += matrix.Stride)
        {
            TVector first = *(TVector*)real * keep, second = *(TVector*)imaginary * keep;
            TVector a = TVector.Splat(line.Real[row]), b = TVector.Splat(line.Imaginary[row]);
            TVector.Deduct(ref first, a, scaled.Real);
            TVector.Deduct(ref second, a, scaled.Imaginary);
            TVector.Deduct(ref first, b, scaled.Imaginary);
            TVector.Accumulate(ref second, b, scaled.Real);
            *(TVector*)real = first;
            *(TVector*)imaginary = second;
        }

        if (at <= pivot)
            scaled.Store(matrix, pivot, at);
    }
}
