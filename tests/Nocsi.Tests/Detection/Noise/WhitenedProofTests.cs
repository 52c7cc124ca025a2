using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Tests.Fit;

public sealed class WhitenedProofTests
{
    [Theory]
    [InlineData(4, 60, true)]
    [InlineData(4, 100, true)]
    [InlineData(4, 120, false)]
    [InlineData(3, 126, false)]
    [InlineData(100, 60, true)]
    [InlineData(32, 115, false)]
    public void An_interferer_of_any_strength_forges_no_proof(int antennas, double decibels, bool isAlwaysProven)
    {
        // Whole numbers in the mix, and few digits in the samples, leave no rounding in the covariance or the mixed samples.
        const double Digits = 1 << 16;
        Scene white = Scene.Draw("qpsk", antennas, 5, -3, 40).Map((sample, _, _, _) => Whole(sample * Digits) / Digits);
        Complex[] interferer =
            [.. Scene.Vector(antennas, new Random(1)).Select(gain => Whole(gain / gain.Magnitude * double.Exp10(decibels / 20)))];
        Complex Mixed(int row, Func<int, Complex> value) => interferer[row] * value(0) + (row > 0 ? value(row) : 0);
        Complex[] covariance = [.. Enumerable.Range(0, antennas * antennas).Select(
            at => Mixed(at / antennas, source => Complex.Conjugate(Mixed(at % antennas, other => other == source ? 1 : 0))))];
        Scene mixed =
            white.Map((_, block, antenna, slot) => Mixed(antenna, at => white.Samples[(block * antennas + at) * 5 + slot]));

        DetectionResult expected = white.Detect(new() { Kind = DetectorKind.Exhaustive });
        DetectionResult found = mixed.Detect(new() { Noise = NoiseModel.FromCovariance(covariance) });

        Assert.Equal(expected.Indices, found.Indices);
        Assert.False(isAlwaysProven && found.Proven.Contains(false));
        for (int block = 0; block < found.Blocks; block++)
        {
            Assert.Equal(1, found.Objective[block] / expected.Objective[block], tolerance: 1e-7);
            Assert.True(found.Proven[block] || found.UpperBound[block] > expected.Objective[block]);
        }

        static Complex Whole(Complex value) => new(Math.Round(value.Real), Math.Round(value.Imaginary));
    }

    [Fact]
    public void A_block_whose_whitening_may_err_past_the_tolerance_is_left_unproven()
    {
        Scene scene = Scene.Draw("qpsk", 64, 5, 0, 4);
        Complex[] covariance = [.. Enumerable.Range(0, 64 * 64).Select(at => (Complex)(1e12 + (at / 64 == at % 64 ? 1 : 0)))];

        DetectionResult result = scene.Detect(new() { Noise = NoiseModel.FromCovariance(covariance) });

        Assert.False(result.Proven.Contains(true));
        Assert.InRange(result.UpperBound[0] / result.Objective[0], 1 + 1e-7, 1.01);
    }

    [Fact]
    public void A_covariance_that_spans_120_decibels_gives_the_best_sequence()
    {
        using ArrayFile file = ArrayFile.Open(TestPaths.Shared("edges/whitened-interferer.npz"));
        Complex[] Read(string name)
        {
            StoredArray array = file.Arrays.Single(each => each.Name == name);
            using ArrayReader reader = array.Open([.. array.Shape.Select((_, axis) => new WantedAxis($"axis{axis}"))]);
            return reader.ReadAll();
        }

        var options = new DetectorOptions { Noise = NoiseModel.FromCovariance(Read("covariance")) };
        DetectionResult result = new Detector(Constellation.Qpsk, Pilots.Shared(Read("pilots")), options)
            .Detect(Read("received"), antennas: 4, cancellationToken: TestContext.Current.CancellationToken);

        Assert.Equal(
            Read("rival").Select(Constellation.Qpsk.Nearest), result.Symbols.ToArray().Select(Constellation.Qpsk.Nearest));
    }

    [Theory]
    [InlineData(1e-200, 1e300)]
    [InlineData(1e-20, 1e300)]
    [InlineData(1e100, 1e-300)]
    public void Samples_that_whitening_takes_out_of_range_are_refused(double scale, double variance)
    {
        Scene scene = Scene.Draw("qpsk", 2, 3, 10, 1).Map((sample, _, _, _) => sample * scale);
        var options = new DetectorOptions { Noise = NoiseModel.FromVariances([variance, variance]) };

        InvalidInputException refusal = Assert.Throws<InvalidInputException>(() => scene.Detect(options));

        Assert.Contains("limits of 1e-140 and 1e140", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(0, scene.Map((_, _, _, _) => 0).Detect(options).Objective[0]);
    }
}
