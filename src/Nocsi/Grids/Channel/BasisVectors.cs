using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Makes the vectors of a basis, once and in double precision. They are orthogonal, and of mean square 1.</summary>
internal static class BasisVectors
{
    // What is left of a told covariance below this share is under the noise floor.
    private const double LeastShare = 1e-9;
    private const int JacobiSweeps = 8;

    /// <summary>
    /// A constant, a slope, and the vibrations of a free beam. These are close to the eigenvectors of every smooth channel,
    /// so a change of spread changes only their variances.
    /// </summary>
    public static Complex[][] OfBeam(int length, int count)
    {
        var vectors = new Complex[count][];
        for (int k = 0; k < count; k++)
        {
            var vector = vectors[k] = new Complex[length];
            double wave = (k - 0.5) * Math.PI;
            for (int at = 0; at < length; at++)
            {
                double x = (at + 0.5) / length, ends = Math.Exp(-wave * x) + (k % 2 == 0 ? 1 : -1) * Math.Exp(-wave * (1 - x));
                vector[at] = k == 0 ? 1 : k == 1 ? x : Math.Cos(wave * x) - Math.Sin(wave * x) + ends;
            }

            foreach (Complex[] earlier in vectors.AsSpan(0, k))
                Add(vector, -MeanProduct(earlier, vector), earlier);
            Normalise(vector);
        }

        return vectors;
    }

    /// <summary>The leading eigenvectors of a stationary channel, with their shares of its power.</summary>
    /// <param name="correlation"><c>E[h[lag] conj(h[0])]</c> for every lag.</param>
    /// <param name="most">The most vectors.</param>
    public static (Complex[] Vector, double Share)[] OfCorrelation(Complex[] correlation, int most)
    {
        // A pivoted Cholesky factor has few columns, and rotations that make them orthogonal leave its product as it is.
        int length = correlation.Length;
        List<Complex[]> columns = [];
        double[] left = [.. correlation.Select(_ => 1.0)];
        while (columns.Count < 2 * most && left.Max() is > LeastShare and var largest)
        {
            int pivot = Array.IndexOf(left, largest);
            Complex[] column = [.. Enumerable.Range(0, length).Select(
                at => (at >= pivot ? correlation[at - pivot] : correlation[pivot - at].Conjugate()) / correlation[0].Real)];
            foreach (Complex[] earlier in columns)
                Add(column, -earlier[pivot].Conjugate(), earlier);
            for (int at = 0; at < length; at++)
                left[at] -= (column[at] /= Math.Sqrt(largest)).Energy();
            columns.Add(column);
        }

        for (int sweep = 0; sweep < JacobiSweeps; sweep++)
        {
            for (int k = 1; k < columns.Count; k++)
                columns[..k].ForEach(earlier => Rotate(earlier, columns[k]));
        }

        return [.. columns.Select(column => (column, Share: Normalise(column))).OrderByDescending(pair => pair.Share).Take(most)];
    }

    /// <summary>
    /// <c>[lag]</c>: the weight of the channel's correlation at each lag in the variance of a real vector's coefficient.
    /// </summary>
    public static double[] Overlaps(Complex[] vector)
    {
        double[] overlaps = new double[vector.Length];
        for (int lag = 0; lag < vector.Length; lag++)
        {
            for (int at = lag; at < vector.Length; at++)
                overlaps[lag] += vector[at].Real * vector[at - lag].Real;
            overlaps[lag] *= (lag == 0 ? 1.0 : 2.0) / vector.Length / vector.Length;
        }

        return overlaps;
    }

    private static void Rotate(Complex[] first, Complex[] second)
    {
        Complex overlap = MeanProduct(first, second), phase = Complex.FromPolarCoordinates(1, -overlap.Phase);
        double gap = MeanProduct(first, first).Real - MeanProduct(second, second).Real;
        (double sin, double cos) = Math.SinCos(Math.Atan2(2 * overlap.Magnitude, gap) / 2);
        for (int at = 0; at < first.Length; at++)
            (first[at], second[at]) = (cos * first[at] + sin * phase * second[at], cos * phase * second[at] - sin * first[at]);
    }

    private static double Normalise(Complex[] vector)
    {
        double square = MeanProduct(vector, vector).Real;
        for (int at = 0; at < vector.Length; at++)
            vector[at] /= Math.Sqrt(square);
        return square;
    }

    private static Complex MeanProduct(Complex[] left, Complex[] right)
    {
        Complex sum = 0;
        for (int at = 0; at < left.Length; at++)
            sum += left[at].Conjugate() * right[at];
        return sum / left.Length;
    }

    private static void Add(Complex[] sum, Complex factor, Complex[] vector)
    {
        for (int at = 0; at < sum.Length; at++)
            sum[at] += factor * vector[at];
    }
}
