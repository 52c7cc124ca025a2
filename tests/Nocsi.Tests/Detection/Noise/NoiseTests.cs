using System.Numerics;

namespace Nocsi.Tests.Fit;

public sealed class NoiseTests
{
    [Theory]
    [InlineData("loud", 40, "qpsk", 16, 12, -2, Fading.Rayleigh, 1, 300)]
    [InlineData("loud", 20, "16qam", 32, 20, 1, Fading.Fixed, 1, 100)]
    [InlineData("gains", 30, "qpsk", 32, 20, -6, Fading.Fixed, 1, 100)]
    [InlineData("interferer", 60, "qpsk", 32, 20, -6, Fading.Rayleigh, 1, 100)]
    [InlineData("interferer", 10, "qpsk", 32, 20, -6, Fading.Fixed, 1, 100)]
    [InlineData("interferer", -6, "qpsk", 32, 20, -6, Fading.Fixed, 1, 100)]
    [InlineData("interferer", 20, "16qam", 16, 48, 5, Fading.Rician, 1, 50)]
    [InlineData("interferer", 10, "qpsk", 16, 168, -2, Fading.Fixed, 1, 4)]
    [InlineData("interferer", 10, "qpsk", 32, 20, -4, Fading.Rayleigh, 1, 12)]
    [InlineData("interferer", 10, "qpsk", 32, 20, -3, Fading.Correlated, 1, 100)]
    [InlineData("neighbour", 10, "qpsk", 16, 20, -2, Fading.Fixed, 1, 100)]
    [InlineData("neighbour", 10, "qpsk", 16, 20, -2, Fading.Rayleigh, 1, 100)]
    [InlineData("two", 15, "qpsk", 32, 20, -3, Fading.Fixed, 2, 100)]
    [InlineData("two", 15, "qpsk", 32, 20, -3, Fading.Rayleigh, 2, 100)]
    [InlineData("dc", 30, "qpsk", 16, 12, -2, Fading.Fixed, 1, 200)]
    [InlineData("dc", 10, "qpsk", 1, 20, 15, Fading.Rayleigh, 1, 200)]
    [InlineData("all", 20, "qpsk", 32, 20, -5, Fading.Fixed, 1, 100)]
    [InlineData("all", 20, "16qam", 32, 20, 2, Fading.Rayleigh, 1, 100)]
    public void The_estimate_gets_near_the_error_rate_without_the_fault(
        string fault, double decibels, string modulation, int antennas, int slots, double snrDb, Fading fading, int users,
            int count)
    {
        Scene clean = Scene.Draw(modulation, antennas, slots, snrDb, count, fading, users), scene = clean.With(fault, decibels);

        // Each interferer or lost antenna takes one dimension of the signal with it.
        double allowed = 2.2 * clean.ErrorRate() + 0.006;
        Assert.InRange(scene.ErrorRate(new() { Noise = scene.EstimateNoise() }), 0, allowed);
        Assert.InRange(scene.ErrorRate(), allowed, 1);
    }

    [Theory]
    [InlineData(Fading.Rayleigh, 500)]
    [InlineData(Fading.Rayleigh, 20)]
    [InlineData(Fading.Fixed, 150)]
    [InlineData(Fading.Rician, 150)]
    [InlineData(Fading.Correlated, 150)]
    public void White_noise_is_learned_at_next_to_no_loss(Fading fading, int count)
    {
        Scene scene = Scene.Draw("qpsk", 64, 20, -8, count, fading);
        NoiseModel noise = scene.EstimateNoise();

        Assert.Empty(noise.Spikes);
        Assert.InRange(scene.ErrorRate(new() { Noise = noise }), 0, 1.1 * scene.ErrorRate());
    }

    [Fact]
    public void The_estimate_is_near_the_true_covariance_and_offset()
    {
        Complex[] direction = Scene.Vector(8, new Random(7));
        Scene scene = Scene.Draw("qpsk", 8, 20, 8, 400).With("interferer", 10)
            .Map((sample, _, antenna, _) => (sample + antenna) * (1 + antenna));
        NoiseModel noise = scene.EstimateNoise();

        Assert.All(noise.Covariance().Index(), entry =>
        {
            (int row, int column) = Math.DivRem(entry.Index, 8);
            Complex truth = 10 * direction[row] * Complex.Conjugate(direction[column]) + (row == column ? 1 : 0);
            Assert.InRange((entry.Item / (1 + row) / (1 + column) - truth).Magnitude, 0, 0.15 + 0.05 * truth.Magnitude);
        });
        Assert.All(noise.Offset.ToArray().Index(), entry =>
            Assert.InRange((entry.Item / (1 + entry.Index) - entry.Index).Magnitude, 0, 0.25));
    }

    [Theory]
    [InlineData(DetectorKind.Ml)]
    [InlineData(DetectorKind.Tsa)]
    public void A_given_covariance_gives_the_exact_answer_of_the_block_before_it_was_coloured(DetectorKind kind)
    {
        Scene white = Scene.Draw("qpsk", 5, 6, 0, 150);
        Complex[] mix = Scene.Vector(25, new Random(2)), offset = Scene.Vector(5, new Random(3));
        Complex Mixed(int row, Func<int, Complex> value) =>
            Enumerable.Range(0, 5).Aggregate(Complex.Zero, (sum, at) => sum + mix[row * 5 + at] * value(at));
        Complex[] covariance =
            [.. Enumerable.Range(0, 25).Select(at => Mixed(at / 5, k => Complex.Conjugate(mix[at % 5 * 5 + k])))];
        Scene coloured = white.Map((_, block, antenna, slot) =>
            Complex.Conjugate(offset[antenna] + Mixed(antenna, at => white.Samples[(block * 5 + at) * 6 + slot])));

        DetectionResult expected = white.Detect(new() { Kind = DetectorKind.Exhaustive, Soft = true });
        DetectionResult found = new Detector(
            white.Constellation, white.Pilots,
            new() { Kind = kind, Soft = true, Mirror = true, Threads = 3, Noise = NoiseModel.FromCovariance(covariance, offset) })
            .Detect(coloured.Samples, 5, cancellationToken: TestContext.Current.CancellationToken);

        Assert.Equal(expected.Indices, found.Indices);
        Assert.Equal(150, found.Proven.Count(true));
        Assert.All(Enumerable.Range(0, 150), block =>
            Assert.Equal(expected.Objective[block], found.Objective[block], tolerance: 1e-8));
        Assert.All(Enumerable.Range(0, found.Llr.Length), at => Assert.Equal(expected.Llr[at], found.Llr[at], tolerance: 1e-3));
        Assert.All(Enumerable.Range(0, 750), at =>
            Assert.InRange((found.Channel[at] - Mixed(at % 5, k => expected.Channel[at - at % 5 + k])).Magnitude, 0, 1e-9));
    }

    [Theory]
    [InlineData(Fading.Rayleigh, false)]
    [InlineData(Fading.Fixed, true)]
    public void The_llrs_are_calibrated_again(Fading fading, bool givesVariance)
    {
        Scene scene = Scene.Draw("qpsk", 16, 20, -3.5, 400, fading).With("all", 15);
        NoiseModel noise = scene.EstimateNoise();
        DetectionResult result =
            scene.Detect(new() { Soft = true, Noise = noise, NoiseVariance = givesVariance ? noise.MeanVariance : null });
        var quality = LlrQuality.Of(
            result, scene.Sent.Select((symbol, at) => result.Indices[at] < 0 ? -1 : scene.Constellation.Nearest(symbol)));

        Assert.InRange(quality.PredictedErrorRate / quality.ErrorRate, 0.7, 1.3);
        Assert.True(quality.Information > quality.HardInformation);
        Assert.Equal(1, result.NoiseVariance.ToArray().Average() / noise.MeanVariance, tolerance: 0.05);
    }

    [Fact]
    public void Only_the_first_blocks_count()
    {
        int count = NoiseModel.BlocksToLearn(2, 4);
        Scene scene = Scene.Draw("qpsk", 2, 4, 10, count + 5).With("gains", 10);

        Assert.Equal(scene.EstimateNoise().Covariance(), (scene with { Samples = scene.Samples[..(count * 8)] }).EstimateNoise()
            .Covariance());
    }

    [Theory]
    [InlineData(1, 280, 1)]
    [InlineData(20, 280, 1)]
    [InlineData(20, 15, 1e-250)]
    [InlineData(20, 15, 1e120)]
    public void Noise_free_samples_extreme_scales_and_a_dead_antenna_are_received(int count, double snrDb, double scale)
    {
        Scene scene = Scene.Draw("16qam", 8, 12, snrDb, count).Map((sample, _, antenna, _) => antenna == 2 ? 0 : sample * scale);

        Assert.InRange(scene.ErrorRate(new() { Noise = scene.EstimateNoise() }), 0, scene.ErrorRate());
        Assert.All(scene.Map((_, _, _, _) => 0).EstimateNoise().Covariance(), value => Assert.True(Complex.IsFinite(value)));
    }

    [Fact]
    public void Bad_input_is_refused_by_its_cause()
    {
        static void Refuses(string phrase, Func<object> call) =>
            Assert.Contains(phrase, Assert.Throws<InvalidInputException>(call).Message, StringComparison.Ordinal);

        Scene scene = Scene.Draw("qpsk", 2, 4, 0, 40);
        Scene broken = scene.Map((sample, block, antenna, _) => (block, antenna) == (33, 1) ? double.NaN : sample);
        Refuses("Hermitian", () => NoiseModel.FromCovariance([1, 0.5, 0, 1]));
        Refuses("Hermitian", () => NoiseModel.FromCovariance([1, double.NaN, double.NaN, 1]));
        Refuses("positive definite", () => NoiseModel.FromCovariance([1, 1, 1, 1]));
        Refuses("[antenna, antenna]", () => NoiseModel.FromCovariance([1, 1, 1]));
        Refuses("antenna 1 is 0", () => NoiseModel.FromVariances([1, 0]));
        Refuses("for 3 antennas", () => scene.Detect(new() { Noise = NoiseModel.FromVariances([1, 1, 1]) }));
        Refuses("Block 33 (counting from 0) has a sample that is NaN at antenna 1", () =>
            broken.Detect(new() { Noise = NoiseModel.FromCovariance([1, 0.5, 0.5, 1]) }));
        Refuses("Block 33", broken.EstimateNoise);
        Refuses("Block 33", () => broken.Warnings());
    }
}
