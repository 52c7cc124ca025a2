using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nocsi.Kernels;

namespace Nocsi.Tests.Kernels;

public sealed class Kernel128Tests() : KernelTests(new KernelChecks<Simd128<float>, Simd128<double>>());

public sealed class Kernel256Tests() : KernelTests(new KernelChecks<Simd256<float>, Simd256<double>>());

public sealed class Kernel512Tests() : KernelTests(new KernelChecks<Simd512<float>, Simd512<double>>());

/// <summary>Each kernel against Math.NET, at sizes around every vector and tile boundary.</summary>
public abstract class KernelTests
{
    private readonly IKernels kernels;

    private protected KernelTests(IKernels kernels) => this.kernels = kernels;

    private static IEnumerable<(int Antennas, int Slots)> Shapes =>
        Enumerable.Range(1, 34).Select(slots => (1 + slots * 7 % 5, slots)).Concat([(128, 20), (129, 3), (300, 9), (40, 70)]);

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void The_gram_matrix_lies_within_its_stated_uncertainty(bool doubleSamples, bool doubleKernel)
    {
        foreach ((int antennas, int slots) in Shapes)
        {
            Matrix<Complex> samples = Samples(antennas, slots);
            (SplitMatrix gram, double scale, double uncertainty) = kernels.Gram(samples, doubleSamples, doubleKernel);
            Matrix<Complex> expected = samples.Transpose() * samples.Conjugate() * (scale * scale);
            Assert.InRange(expected.Trace().Real, 0.999, 4);
            Assert.InRange((ToMatrix(gram) - expected).FrobeniusNorm(), 0, uncertainty);
            Assert.InRange(uncertainty, 0, doubleKernel ? 1e-12 : 1e-4);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_correlator_matches_the_product(bool doubleSamples)
    {
        foreach ((int antennas, int slots) in Shapes)
        {
            Matrix<Complex> samples = Samples(antennas, slots);
            Complex[] symbols = Samples(1, slots + 1).Row(0).ToArray()[1..];
            var expected = samples * CreateVector.DenseOfArray(symbols).Conjugate() * 0.5;
            (Complex[] sums, double energy) = kernels.Correlate(samples, doubleSamples, symbols, exponent: -1);
            Assert.Equal(0, (CreateVector.DenseOfArray(sums) - expected).L2Norm(), 1e-12);
            Assert.Equal(1, energy / Math.Pow(expected.L2Norm(), 2), 1e-12);
        }
    }

    [Fact]
    public void The_factor_exists_just_above_the_largest_eigenvalue_and_not_below()
    {
        foreach ((int antennas, int slots) in Shapes)
        {
            SplitMatrix gram = kernels.Gram(Samples(antennas, slots), true, true).Gram;
            double largest = Eigenvalues(gram)[0], shift = largest * (1 + 1e-9);
            Assert.Null(kernels.Cholesky(largest * (1 - 1e-9), gram));
            Matrix<Complex> factor = ToMatrix(kernels.Cholesky(shift, gram)!).LowerTriangle();
            Matrix<Complex> error =
                factor * factor.ConjugateTranspose() + ToMatrix(gram) - CreateMatrix.DenseIdentity<Complex>(slots) * shift;
            Assert.InRange(error.FrobeniusNorm(), 0, Rounding.OfFactor(slots, largest, Rounding.Double));
        }
    }

    [Fact]
    public void Lanczos_finds_two_eigenvalues_and_the_top_vector_also_at_low_rank()
    {
        foreach ((int antennas, int slots) in Shapes.Where(shape => shape.Slots > 1))
        {
            SplitMatrix gram = kernels.Gram(Samples(antennas, slots), true, true).Gram;
            double[] expected = Eigenvalues(gram);
            (double largest, double second, Complex[] top) = kernels.Spectrum(gram, expected.Sum());
            var vector = CreateVector.DenseOfArray(top);
            Assert.Equal(expected[0], largest, 1e-6);
            Assert.Equal(expected[1], second, 1e-4);
            Assert.Equal(1, vector.L2Norm(), 1e-12);
            Assert.Equal(0, (ToMatrix(gram) * vector - vector * largest).L2Norm(), 1e-3);
        }
    }

    [Fact]
    public void Lanczos_finds_a_second_eigenvalue_far_below_the_first()
    {
        for (int slots = 3; slots <= 8; slots++)
        {
            Matrix<Complex> samples = Samples(40, slots) * 0.1 + Samples(40, 1) * Samples(1, slots);
            SplitMatrix gram = kernels.Gram(samples, true, true).Gram;
            double[] expected = Eigenvalues(gram);
            Assert.Equal(1, kernels.Spectrum(gram, expected.Sum()).Second / expected[1], 1e-4);
        }
    }

    [Fact]
    public void A_weighted_gram_matrix_lies_within_its_error_and_under_its_ceiling()
    {
        foreach ((int rows, int size) in Shapes)
        {
            Matrix<Complex> columns = Samples(rows, size);
            float[] weights = [.. Enumerable.Range(0, rows).Select(row => 1f / (1 + row * row % 97))];
            Matrix<Complex> weighted = columns.MapIndexed((row, _, entry) => entry * 0.5 * weights[row]);
            (IConfirmable gram, double error) = kernels.WeightedGram(columns, weights);
            Matrix<Complex> found = CreateMatrix.Dense(size, size, (row, column) => gram[row, column]);
            Assert.InRange((found - columns.ConjugateTranspose() * weighted).FrobeniusNorm(), 0, error);

            // An estimate a hair too low is where the rounding of the factor could pass for a proof.
            double largest = found.L2Norm(), trace = found.Trace().Real;
            foreach (double shortfall in (double[])[1e-8, 1e-7, 1e-6, 1e-3])
                Assert.InRange(gram.Confirm(largest * (1 - shortfall), margin: 0, trace).Ceiling, largest, 1.01 * largest);
        }
    }

    private static Matrix<Complex> Samples(int antennas, int slots)
    {
        var random = new Random(1000 * antennas + slots);
        return CreateMatrix.Dense(antennas, slots, (_, _) => (Complex)(Complex32)RandomBlocks.Gaussian(random));
    }

    private static Matrix<Complex> ToMatrix(SplitMatrix matrix) =>
        CreateMatrix.Dense(matrix.Rows, matrix.Rows, (row, column) => matrix[row, column]);

    private static double[] Eigenvalues(SplitMatrix gram) =>
        [.. ToMatrix(gram).Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real).OrderDescending()];
}
