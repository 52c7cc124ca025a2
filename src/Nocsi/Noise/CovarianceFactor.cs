using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>
/// Whitens a covariance that is given, accurately enough for a proof. A plain Cholesky factor is off by one rounding times the
/// condition number. One step of iterative refinement leaves only its root. See <c>docs/rounding.md</c>.
/// </summary>
internal static class CovarianceFactor
{
    // Correlations that were stored in single precision, or printed with five digits, still count as Hermitian.
    private const double HermitianTolerance = 1e-4;

    // Below this, a pivot of a matrix whose diagonal is near 1 is rounding, and the matrix is singular.
    private const double LeastPivot = 1e-13;

    // Rows that are shorter than 2 and rounded to this grid have inner products with no rounding at all.
    private const double Grid = 1.0 / (1 << 24);

    /// <param name="covariance"><c>[antenna, antenna]</c>. Its Hermitian part counts.</param>
    /// <param name="deviations">The roots of its diagonal.</param>
    public static Whitening Of(ReadOnlySpan<Complex> covariance, double[] deviations)
    {
        if (FindAsymmetry(covariance, deviations) is var (row, column))
        {
            throw new InvalidInputException(
                $"The noise covariance is not finite and Hermitian at [{row}, {column}]. Give the mean of n n^H.");
        }

        return covariance.Count(Complex.Zero) == covariance.Length - deviations.Length
            ? Whitening.Of(deviations, [])
            : OfSum(covariance, ridge: 0, deviations) ?? throw new InvalidInputException(
                "The noise covariance is not positive definite. Add each antenna's own noise to its diagonal, " +
                "or take it from more samples than there are antennas.");
    }

    /// <summary>The first entry that is not finite, or not the conjugate of its mirror image.</summary>
    public static (int Row, int Column)? FindAsymmetry(ReadOnlySpan<Complex> covariance, double[] deviations)
    {
        for (int at = 0; at < covariance.Length; at++)
        {
            (int row, int column) = Math.DivRem(at, deviations.Length);
            Complex difference = covariance[at] - covariance[column * deviations.Length + row].Conjugate();
            if (!(difference.Magnitude <= HermitianTolerance * deviations[row] * deviations[column]))
                return (row, column);
        }

        return null;
    }

    /// <summary>Whitens <c>covariance + ridge I</c>, a sum that is not rounded. Null unless it is positive definite.</summary>
    /// <param name="covariance">A square matrix. Its Hermitian part counts.</param>
    /// <param name="ridge">What its diagonal gains.</param>
    /// <param name="deviations">The roots of the sum's diagonal.</param>
    public static Whitening? OfSum(ReadOnlySpan<Complex> covariance, double ridge, double[] deviations)
    {
        // Powers of two bring the diagonal near 1 without rounding.
        double[] gains = Array.ConvertAll(deviations, deviation => Math.ScaleB(1, -Math.ILogB(deviation)));
        double[] ridges = Array.ConvertAll(gains, gain => ridge * gain * gain);
        Complex[] matrix = Scaled(covariance, gains);
        var factor = new Cholesky(gains.Length);
        matrix.CopyTo(factor.Entries, 0);
        for (int row = 0; row < gains.Length; row++)
            factor[row, row] += ridges[row];
        if (!factor.TryFactor(LeastPivot) || Correction(matrix, ridges, factor) is not { } correction)
            return null;

        factor.Multiply(correction.Entries);
        Whitening whitening = Whitening.Gains(gains);
        whitening.Append(Whitening.Solving(correction, Error(correction)));
        return whitening;
    }

    private static Complex[] Scaled(ReadOnlySpan<Complex> covariance, double[] gains)
    {
        int size = gains.Length;
        var matrix = new Complex[covariance.Length];
        for (int at = 0; at < matrix.Length; at++)
            matrix[at] = covariance[at].Times(gains[at / size]).Times(gains[at % size]);
        return matrix;
    }

    /// <summary>
    /// The factor of <c>L^-1 C L^-H</c>, which would be the identity if <c>L</c> were exact. It uses the matrix up.
    /// </summary>
    private static Cholesky? Correction(Complex[] matrix, double[] ridges, Cholesky factor)
    {
        int size = factor.Size;
        SubtractProduct(matrix, factor);
        for (int row = 0; row < size; row++)
            matrix[row * (size + 1)] += ridges[row];
        factor.Solve(matrix);
        var correction = new Cholesky(size);
        for (int at = 0; at < matrix.Length; at++)
            correction.Entries[at] = matrix[at % size * size + at / size].Conjugate();
        factor.Solve(correction.Entries);
        for (int row = 0; row < size; row++)
            correction[row, row] += 1;
        return correction.TryFactor(leastPivot: 0) ? correction : null;
    }

    /// <summary>Leaves the Hermitian part of <c>C - L L^H</c>. The coarse parts of <c>L</c> cancel <c>C</c> exactly.</summary>
    private static void SubtractProduct(Complex[] matrix, Cholesky factor)
    {
        int size = factor.Size;
        Cholesky coarse = new(size), fine = new(size);
        for (int at = 0; at < matrix.Length; at++)
        {
            Complex entry = factor.Entries[at];
            coarse.Entries[at] = new Complex(Math.Round(entry.Real / Grid) * Grid, Math.Round(entry.Imaginary / Grid) * Grid);
            fine.Entries[at] = entry - coarse.Entries[at];
        }

        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                Complex exact = ComplexRows.Dot(coarse.Row(column), coarse.Row(row));
                Complex small =
                    ComplexRows.Dot(fine.Row(column), coarse.Row(row)) + ComplexRows.Dot(factor.Row(column), fine.Row(row));
                Complex below = matrix[row * size + column] - exact, above = matrix[column * size + row].Conjugate() - exact;
                matrix[row * size + column] = (below + above).Times(0.5) - small;
                matrix[column * size + row] = matrix[row * size + column].Conjugate();
            }
        }
    }

    /// <summary>A bound on the error of a column that is solved with the refined factor, over that column's length.</summary>
    private static double Error(Cholesky factor)
    {
        int size = factor.Size;
        var inverse = new Complex[size * size];
        factor.WriteInverse(inverse);

        // The norm of abs(L^-1) abs(L) is at most the root of its largest row sum times its largest column sum.
        double[] rowSums = new double[size], inverseColumnSums = new double[size];
        for (int at = 0; at < inverse.Length; at++)
        {
            rowSums[at / size] += factor.Entries[at].Magnitude;
            inverseColumnSums[at % size] += inverse[at].Magnitude;
        }

        double[] rows = new double[size], columns = new double[size];
        for (int at = 0; at < inverse.Length; at++)
        {
            rows[at / size] += inverse[at].Magnitude * rowSums[at % size];
            columns[at % size] += inverseColumnSums[at / size] * factor.Entries[at].Magnitude;
        }

        double ofSums = Rounding.OfProducts(size, Rounding.Double);
        double ofResidual = 4 * Grid * Math.Pow(size, 1.5) * ComplexRows.Energy(inverse);
        return ofSums * (2 * Math.Sqrt(rows.Max() * columns.Max()) + ofResidual);
    }
}
