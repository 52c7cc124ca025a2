using System.Numerics;

namespace Nocsi.Tests.Fading;

/// <summary>
/// The objective of <c>ml-fading</c> from its definition. W is solved with 1,000 bits after the point, so the conditioning of
/// <c>R + v I</c> does not reach its digits.
/// </summary>
internal sealed class FadingOracle
{
    private const int Bits = 1000;

    private readonly Complex[] points;
    private readonly int slots;
    private readonly double energy;

    public FadingOracle(Constellation constellation, FadingStatistics statistics)
    {
        points = constellation.Points.ToArray();
        slots = statistics.Covariance.Slots;
        energy = points.Average(point => point.Real * point.Real + point.Imaginary * point.Imaginary);

        // Gauss-Jordan on [E R + v I, E R], with each complex entry as a real 2 x 2 block.
        int size = 2 * slots;
        BigInteger[][] rows = [.. Enumerable.Range(0, size).Select(row => Enumerable.Range(0, 2 * size).Select(column =>
        {
            Complex entry = statistics.Covariance.Values[row / 2 * slots + column % size / 2];
            double part = row % 2 == column % 2 ? entry.Real : row % 2 == 1 ? entry.Imaginary : -entry.Imaginary;
            return (Fixed(part) * Fixed(energy) >> Bits) + (row == column ? Fixed(statistics.NoiseVariance) : 0);
        }).ToArray())];
        for (int pivot = 0; pivot < size; pivot++)
        {
            BigInteger[] unit = rows[pivot] = [.. rows[pivot].Select(entry => (entry << Bits) / rows[pivot][pivot])];
            foreach (int row in Enumerable.Range(0, size).Where(row => row != pivot))
                rows[row] = [.. rows[row].Zip(unit, (entry, along) => entry - (along * rows[row][pivot] >> Bits))];
        }

        double Part(int row, int column) => Math.ScaleB((double)rows[row][size + column], -Bits);
        Weights = [.. Enumerable.Range(0, slots * slots).Select(
            at => new Complex(Part(at / slots * 2, at % slots * 2), Part(at / slots * 2 + 1, at % slots * 2)))];
    }

    public Complex[] Weights { get; }

    /// <summary>The terms of the objective: it is the sum of <c>x[t] terms[t, u] conj(x[u])</c>.</summary>
    public Complex[] Terms(ReadOnlySpan<Complex> block)
    {
        var terms = new Complex[slots * slots];
        for (int first = 0; first < block.Length; first += slots)
        {
            for (int at = 0; at < terms.Length; at++)
                terms[at] += Complex.Conjugate(block[first + at / slots]) * Weights[at] * block[first + at % slots] / energy;
        }

        return terms;
    }

    public double Objective(Complex[] terms, ReadOnlySpan<Complex> symbols)
    {
        double sum = 0;
        for (int slot = 0; slot < slots; slot++)
            sum += Added(terms, symbols, slot);
        return sum;
    }

    /// <summary>Exhaustive search. It shows each sequence and its objective to <paramref name="visit"/>.</summary>
    public double Best(Complex[] terms, Complex[] pilots, Action<Complex[], double>? visit = null)
    {
        Complex[] symbols = [.. pilots];
        return From(0, 0);

        double From(int slot, double sum)
        {
            if (slot == slots)
            {
                visit?.Invoke(symbols, sum);
                return sum;
            }

            double best = double.NegativeInfinity;
            foreach (Complex symbol in pilots[slot] == Complex.Zero ? points : pilots.AsSpan(slot, 1))
            {
                symbols[slot] = symbol;
                best = Math.Max(best, From(slot + 1, sum + Added(terms, symbols, slot)));
            }

            return best;
        }
    }

    private static BigInteger Fixed(double value) =>
        value == 0 ? 0 : new BigInteger(Math.ScaleB(value, 52 - Math.ILogB(value))) << (Bits + Math.ILogB(value) - 52);

    private double Added(Complex[] terms, ReadOnlySpan<Complex> symbols, int slot)
    {
        Complex sum = terms[slot * (slots + 1)] * Complex.Conjugate(symbols[slot]);
        for (int earlier = 0; earlier < slot; earlier++)
            sum += 2 * terms[slot * slots + earlier] * Complex.Conjugate(symbols[earlier]);
        return (symbols[slot] * sum).Real;
    }
}
