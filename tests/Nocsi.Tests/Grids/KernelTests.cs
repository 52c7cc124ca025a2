using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Tests.Grids;

/// <summary>The vector code of the grid receiver at each width, against plain formulas.</summary>
public sealed unsafe class KernelTests
{
    private readonly Arena arena = new();
    private readonly Random random = new(1);

    [Fact]
    public void Matrix_kernels_equal_plain_algebra()
    {
        foreach (int size in new[] { 1, 3, 4, 9, 17, 38 })
        {
            CheckMatrices<Simd128<float>>(size);
            CheckMatrices<Simd256<float>>(size);
            CheckMatrices<Simd512<float>>(size);
        }
    }

    [Theory]
    [InlineData("bpsk")]
    [InlineData("qpsk")]
    [InlineData("8psk")]
    [InlineData("16qam")]
    [InlineData("64qam")]
    [InlineData("256qam")]
    [InlineData("five points")]
    public void The_mapper_equals_a_sum_over_all_points(string name)
    {
        Constellation constellation =
            name == "five points"
                ? Constellation.FromPoints([0, 3, new(0, 3), new(-2, -1), new(1, -4)])
                : Constellation.Parse(name);
        CheckMapper<Simd128<float>>(constellation);
        CheckMapper<Simd256<float>>(constellation);
        CheckMapper<Simd512<float>>(constellation);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    public void The_separator_equals_an_mmse_equaliser_for_each_user_with_the_others_cancelled(int users)
    {
        CheckSeparator<Simd128<float>>(users);
        CheckSeparator<Simd256<float>>(users);
        CheckSeparator<Simd512<float>>(users);
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(19, 4)]
    [InlineData(19, 5)]
    public void An_antenna_transform_is_the_product_of_its_steps_however_it_is_applied(int antennas, int steps)
    {
        const int Columns = 70;
        AntennaTransform<Simd256<float>> made = new(antennas, arena), copy = new(antennas, arena);
        made.SetDiagonal([.. Enumerable.Range(1, antennas).Select(antenna => (float)antenna)], 1);
        Matrix<Complex> expected = Matrix<Complex>.Build.DenseDiagonal(antennas, antennas, antenna => 1 / Math.Sqrt(antenna + 1));
        for (int step = 0; step < steps; step++)
        {
            Matrix<Complex> direction = Draw(antennas, 1).NormalizeColumns(2);
            float factor = step % 2 == 0 ? 0.1f : -1;
            made.Stretch(Store(direction.Transpose()), factor);
            expected += (factor - 1) * direction * direction.ConjugateTransposeThisAndMultiply(expected);
        }

        copy.CopyFrom(made);
        Matrix<Complex> samples = Draw(antennas, Columns);
        Planes output = arena.Matrix(antennas, Columns);

        copy.Apply(Store(samples), output, Columns);
        AssertClose(expected * samples, output);
        copy.Undo(Store(samples), output, Columns);
        AssertClose(expected.Solve(samples), output);
    }

    private static void AssertClose(Matrix<Complex> expected, Planes actual) => Assert.InRange(
        expected.MapIndexed((row, column, value) => value - actual[row, column], Zeros.Include).FrobeniusNorm(),
        0, 1e-4 * expected.FrobeniusNorm());

    private Matrix<Complex> Draw(int rows, int columns) =>
        Matrix<Complex>.Build.Dense(rows, columns, (_, _) => RandomBlocks.Gaussian(random));

    private Planes Store(Matrix<Complex> matrix)
    {
        Planes planes = arena.Matrix(matrix.RowCount, matrix.ColumnCount);
        foreach ((int row, int column, Complex value) in matrix.EnumerateIndexed())
            planes[row, column] = value;
        return planes;
    }

    private void CheckMatrices<TVector>(int size)
        where TVector : unmanaged, ISimd<TVector, float>
    {
        (Matrix<Complex> left, Matrix<Complex> right) = (Draw(size, 7), Draw(7, size + 2));
        Planes output = arena.Matrix(size, size + 2), square = arena.Matrix(size, size);
        Factors[] spellings =
        [
            Store(left).AsIs, Store(left.Conjugate()).Conjugate, Store(left.Transpose()).Transposed,
            Store(left.ConjugateTranspose()).Adjoint,
        ];
        foreach (Factors factors in spellings)
        {
            MatrixProduct<TVector>.Multiply(factors, Store(right), output, size, 7, size + 2);
            AssertClose(left * right, output);
        }

        PlaneMath<TVector>.AddCovariance(Store(left), square, size, 7);
        PlaneMath<TVector>.Mirror(square, size);
        AssertClose(left.ConjugateTransposeAndMultiply(left), square);

        Matrix<Complex> positive = left.ConjugateTransposeAndMultiply(left) + Matrix<Complex>.Build.DenseIdentity(size);
        Planes inverse = Store(positive);
        HermitianInverse<TVector>.Invert(inverse, size);
        AssertClose(positive.Inverse(), inverse);
    }

    private void CheckSeparator<TVector>(int users)
        where TVector : unmanaged, ISimd<TVector, float>
    {
        static ComplexLanes<TVector> Splat(Complex value) =>
            new(TVector.Splat((float)value.Real), TVector.Splat((float)value.Imaginary));
        Matrix<Complex> channel = 3 * Draw(users + 1, users), samples = 3 * Draw(users + 1, 1), means = Draw(users, 1);
        double[] variances = [.. Enumerable.Range(0, users).Select(user => user % 3 == 1 ? 0 : random.NextDouble())];
        var separator = new UserSeparator<TVector>(users, arena);
        ComplexLanes<TVector>* gram = arena.Of<ComplexLanes<TVector>>(users * users), matched =
            arena.Of<ComplexLanes<TVector>>(users);
        for (int user = 0; user < users; user++)
        {
            matched[user] = Splat(channel.Column(user).ConjugateDotProduct(samples.Column(0)));
            separator.StandIns[user] = new(Splat(means[user, 0]), TVector.Splat((float)variances[user]), default);
            for (int other = 0; other <= user; other++)
            {
                gram[UserSeparator<TVector>.Entry(user, other)] =
                    Splat(channel.Column(user).ConjugateDotProduct(channel.Column(other)));
            }
        }

        separator.Observe(gram, matched);

        for (int user = 0; user < users; user++)
        {
            Matrix<Complex> others =
                Matrix<Complex>.Build.DenseDiagonal(users, users, other => other == user ? 0 : variances[other]);
            Matrix<Complex> noise =
                channel * others * channel.ConjugateTranspose() + Matrix<Complex>.Build.DenseIdentity(users + 1);
            var filter = noise.Solve(channel.Column(user));
            Complex expected =
                filter.ConjugateDotProduct((samples - channel * means).Column(0) + channel.Column(user) * means[user, 0]);
            Observation<TVector> seen = separator.Observations[user];
            Assert.Equal(expected.Real, TVector.Sum(seen.Matched.Real) / TVector.Count, 2e-3);
            Assert.Equal(expected.Imaginary, TVector.Sum(seen.Matched.Imaginary) / TVector.Count, 2e-3);
            Assert.Equal(filter.ConjugateDotProduct(channel.Column(user)).Real, TVector.Sum(seen.Gain) / TVector.Count, 2e-3);
        }
    }

    private void CheckMapper<TVector>(Constellation constellation)
        where TVector : unmanaged, ISimd<TVector, float>
    {
        const int Stride = Arena.Lanes;
        var user = new GridUser(constellation, [], []);
        var mapper = new SoftMapper<TVector>(user, Stride, arena);
        Complex[] points = [.. constellation.Points.ToArray().Select(point => point * user.SymbolScale)];
        int bits = constellation.BitsPerSymbol;
        float* priors = arena.Floats(bits * Stride), llr = arena.Floats(bits * Stride), quick = arena.Floats(bits * Stride);
        for (int trial = 0; trial < 20; trial++)
        {
            float gain = 0.3f * trial + 0.1f;
            Planes matched = Store(Draw(1, Stride) * (0.6 * gain));
            for (int at = 0; at < bits * Stride; at++)
                priors[at] = 6 * random.NextSingle() - 3;
            var seen = new Observation<TVector>(ComplexLanes<TVector>.Load(matched, 0, 0), TVector.Splat(gain));

            mapper.Demap(seen, priors, llr, out Belief<TVector> belief);
            TVector likelihood = mapper.Likelihood(seen);
            if (mapper.HasShortcut)
                mapper.Shortcut(seen.Matched, seen.Gain, quick, Stride);

            int lane = trial % TVector.Count;
            float Lane(TVector vector) => ((float*)&vector)[lane];
            int Bit(int index, int bit) => index >> (bits - 1 - bit) & 1;
            double[] metrics = [.. points.Select(point => 2 * point.Dot(matched[0, lane]) - gain * point.Energy())];
            double[] weights = [.. metrics.Select((metric, index) =>
                Math.Exp(metric + Enumerable.Range(0, bits).Sum(bit => Bit(index, bit) * priors[bit * Stride + lane])))];
            Complex mean =
                points.Zip(weights).Aggregate(Complex.Zero, (sum, pair) => sum + pair.First * pair.Second) / weights.Sum();
            Assert.Equal(mean.Real, Lane(belief.Mean.Real), 1e-3);
            Assert.Equal(mean.Imaginary, Lane(belief.Mean.Imaginary), 1e-3);
            Assert.Equal(
                points.Zip(weights, (x, weight) => (x - mean).Energy() * weight).Sum() / weights.Sum(), Lane(belief.Variance),
                1e-3);
            Assert.Equal(Array.IndexOf(weights, weights.Max()), Lane(belief.Index));
            Assert.Equal(Math.Log(metrics.Sum(Math.Exp)), Lane(likelihood), 1e-3);
            for (int bit = 0; bit < bits; bit++)
            {
                IEnumerable<double> With(double[] values, int value) => values.Where((_, index) => Bit(index, bit) == value);
                double exact = Math.Log(With(weights, 1).Sum() / With(weights, 0).Sum()) - priors[bit * Stride + lane];
                Assert.Equal(exact, llr[bit * Stride + lane], 1e-3);
                if (mapper.HasShortcut)
                    Assert.Equal(With(metrics, 1).Max() - With(metrics, 0).Max(), quick[bit * Stride + lane], 1e-3);
            }
        }
    }
}
