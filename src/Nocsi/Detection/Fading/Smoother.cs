using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fading;

/// <summary>
/// The Wiener smoother <c>W = R (R + v I)^-1</c>, with a bound on its rounding. For symbols of energy E, v is the noise variance
/// over E. <c>docs/fading.md</c> derives the bound.
/// </summary>
internal sealed class Smoother
{
    // The strongest slot's SNR stays within two to this power of 1, so that nothing here leaves the range of a double.
    private const int MaxSnrExponent = 330;

    private readonly int slots;

    public Smoother(ChannelCovariance covariance, double noiseVariance, double symbolEnergy)
    {
        slots = covariance.Slots;
        Statistics = new FadingStatistics(covariance, noiseVariance);
        SymbolEnergy = symbolEnergy;

        // A common power of two changes neither W nor any digit.
        int exponent = Math.ILogB(symbolEnergy) - Math.ILogB(noiseVariance);
        double ridge = Mantissa(noiseVariance) / Mantissa(symbolEnergy);
        Complex[] scaled = Scaled(covariance.Values, exponent);
        if (covariance.Values.ContainsAnyExcept(Complex.Zero) && Math.Abs((long)Math.ILogB(Largest(scaled))) > MaxSnrExponent)
        {
            throw new InvalidInputException(
                "The channel's power over the noise variance lies outside the limits of 1e-99 and 1e99. " +
                "Give both in the samples' units.");
        }

        (Complex[] rest, double error) = Complement(scaled, ridge);
        double size = Math.Sqrt(ComplexRows.Energy(scaled)) / ridge;
        Complex[] weights;
        if (size < 1)
        {
            // A faint W would cancel in I - (I - W), so it is formed as a product.
            weights = Product(rest, scaled, 1 / ridge);
            error = (error + Rounding.OfProducts(slots, Rounding.Double) * Math.Sqrt(ComplexRows.Energy(rest))) * size;
        }
        else
        {
            weights = [.. rest.Select((entry, at) => (at % (slots + 1) == 0 ? 1 : 0) - entry)];
        }

        Exponent = Largest(weights) is > 0 and var largest ? Math.ILogB(largest) : 0;
        Weights = Scaled(weights, -Exponent);
        LargestWeight = Largest(Weights);
        Norm = NormOf(Weights);

        // The last term is for the ridge's own rounding, and for the last steps above.
        Error = Math.ScaleB(error, -Exponent) + 16 * Rounding.Double * Norm * (1 + NormOf(rest));
    }

    public FadingStatistics Statistics { get; }

    public double NoiseVariance => Statistics.NoiseVariance;

    public double SymbolEnergy { get; }

    /// <summary><c>[slot, slot]</c>: W over two to the <see cref="Exponent"/>. It is exactly Hermitian.</summary>
    public Complex[] Weights { get; }

    /// <summary>Brings the largest weight between 1 and 2.</summary>
    public int Exponent { get; }

    public double LargestWeight { get; }

    /// <summary>A bound on the norm of the <see cref="Weights"/>.</summary>
    public double Norm { get; }

    /// <summary>A bound on the norm of their error.</summary>
    public double Error { get; }

    private static double Mantissa(double value) => Math.ScaleB(value, -Math.ILogB(value));

    private static double Largest(Complex[] matrix) => matrix.Max(entry => entry.Magnitude);

    private static Complex[] Scaled(ReadOnlySpan<Complex> matrix, int exponent) => Array.ConvertAll(
        matrix.ToArray(), entry => new Complex(Math.ScaleB(entry.Real, exponent), Math.ScaleB(entry.Imaginary, exponent)));

    /// <summary><c>I - W = v K^H K</c>, where K whitens <c>R + v I</c>, and a bound on the norm of its error.</summary>
    private (Complex[] Matrix, double Error) Complement(Complex[] covariance, double ridge)
    {
        // Rounding leaves a singular R with small negative eigenvalues. The noise must outweigh them, or W means nothing.
        var halfway = new Cholesky(slots);
        covariance.CopyTo(halfway.Entries, 0);
        var deviations = new double[slots];
        var inverse = new Complex[slots * slots];
        for (int slot = 0; slot < slots; slot++)
        {
            deviations[slot] = Math.Sqrt(halfway[slot, slot].Real + ridge);
            halfway[slot, slot] += ridge / 2;
            inverse[slot * (slots + 1)] = 1;
        }

        if (!halfway.TryFactor(leastPivot: 0) || CovarianceFactor.OfSum(covariance, ridge, deviations) is not { } whitening)
        {
            throw new InvalidInputException(
                $"The noise variance is lost in the rounding of the channel covariance: the limit is about 1e-12 of the " +
                $"channel's power, or 1e-6 for a covariance in single precision. " +
                $"Give a larger {Mention.Named("noise_variance")}.");
        }

        whitening.Apply(inverse);
        Complex[] columns = [.. inverse.Select((_, at) => inverse[at % slots * slots + at / slots].Conjugate())];
        Complex[] rest = Product(columns, columns, ridge);
        double trace = ridge * ComplexRows.Energy(columns);
        double ofSolving = whitening.Error * (2 * Math.Sqrt(trace * NormOf(rest)) + whitening.Error * trace);
        return (rest, ofSolving + Rounding.OfProducts(slots, Rounding.Double) * trace);
    }

    /// <summary>The Hermitian part of <c>factor left right^H</c>.</summary>
    private Complex[] Product(Complex[] left, Complex[] right, double factor)
    {
        var product = new Complex[slots * slots];
        for (int row = 0; row < slots; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                Complex below = ComplexRows.Dot(right.AsSpan(column * slots, slots), left.AsSpan(row * slots));
                Complex above = left == right
                    ? below
                    : ComplexRows.Dot(left.AsSpan(column * slots, slots), right.AsSpan(row * slots));
                Complex entry = (below + above).Times(factor / 2);
                product[column * slots + row] = entry.Conjugate();
                product[row * slots + column] = row == column ? entry.Real : entry;
            }
        }

        return product;
    }

    /// <summary>No eigenvalue of a Hermitian matrix is larger than its largest row sum.</summary>
    private double NormOf(Complex[] matrix) => matrix.Chunk(slots).Max(row => row.Sum(entry => entry.Magnitude));
}
