using System.Numerics;

namespace Nocsi.Tests.Exact;

/// <summary>
/// The objective with no rounding at all. Every double is a whole number times a power of two, so sums and products of them are
/// exact in <see cref="BigInteger"/>, at any scale.
/// </summary>
internal sealed class IntegerOracle
{
    private readonly (BigInteger Real, BigInteger Imaginary)[] samples, symbols;
    private readonly Complex[] pilots;
    private readonly int sampleExponent, points;

    public IntegerOracle(Complex[] block, Complex[] pilots, Complex[] points)
    {
        (this.pilots, this.points) = (pilots, points.Length);
        (samples, sampleExponent) = ToIntegers(block);
        symbols = ToIntegers([.. points, .. pilots]).Values;
    }

    /// <summary>The base-2 logarithm of the objective of these points, given by their indices.</summary>
    public double LogObjective(ReadOnlySpan<int> indices)
    {
        BigInteger explained = 0, energy = 0;
        for (int first = 0; first < samples.Length; first += pilots.Length)
        {
            BigInteger real = 0, imaginary = 0;
            for (int slot = 0; slot < pilots.Length; slot++)
            {
                (BigInteger a, BigInteger b) = samples[first + slot];
                (BigInteger c, BigInteger d) = symbols[pilots[slot] == Complex.Zero ? indices[slot] : points + slot];
                (real, imaginary) = (real + a * c + b * d, imaginary + b * c - a * d);
                energy += first == 0 ? c * c + d * d : 0;
            }

            explained += real * real + imaginary * imaginary;
        }

        return BigInteger.Log(explained, 2) - BigInteger.Log(energy, 2) + 2 * sampleExponent;
    }

    public double LogBest()
    {
        var indices = new int[pilots.Length];
        return Best(0);

        double Best(int slot)
        {
            if (slot == pilots.Length)
                return LogObjective(indices);
            double best = double.NegativeInfinity;
            for (indices[slot] = 0; indices[slot] < (pilots[slot] == Complex.Zero ? points : 1); indices[slot]++)
                best = Math.Max(best, Best(slot + 1));
            return best;
        }
    }

    private static ((BigInteger, BigInteger)[] Values, int Exponent) ToIntegers(Complex[] values)
    {
        int least = values.SelectMany(value => (double[])[value.Real, value.Imaginary])
            .Where(part => part != 0).Select(part => Math.ILogB(part) - 52).DefaultIfEmpty().Min();
        return ([.. values.Select(value => (Whole(value.Real), Whole(value.Imaginary)))], least);

        BigInteger Whole(double part) =>
            part == 0 ? 0 : new BigInteger(Math.ScaleB(part, 52 - Math.ILogB(part))) << (Math.ILogB(part) - 52 - least);
    }
}
