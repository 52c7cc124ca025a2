using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>Inverts the identity plus a positive semidefinite matrix, by Gauss-Jordan elimination.</summary>
internal static unsafe class HermitianInverse<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>Works in place. The padding of the rows must be zero.</summary>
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
        ComplexLanes<TVector> line =
            ComplexLanes<TVector>.Select(isPivot, one, ComplexLanes<TVector>.Load(matrix, pivot, at)) * TVector.Splat(inverse);
        (TVector minusReal, TVector minusImaginary) = (default(TVector) - line.Real, default(TVector) - line.Imaginary);
        TVector keep = TVector.Select(isPivot, default, TVector.Splat(1));
        float* real = matrix.Real, imaginary = matrix.Imaginary;
        for (int row = 0; row < size; row++, real += matrix.Stride, imaginary += matrix.Stride)
        {
            TVector first = *(TVector*)(real + at) * keep, second = *(TVector*)(imaginary + at) * keep;
            MatrixProduct<TVector>.Add(ref first, ref second, real[pivot], minusReal, minusImaginary);
            MatrixProduct<TVector>.Add(ref first, ref second, imaginary[pivot], line.Imaginary, minusReal);
            *(TVector*)(real + at) = first;
            *(TVector*)(imaginary + at) = second;
        }

        line.Store(matrix, pivot, at);
    }
}
