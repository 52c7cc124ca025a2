using System.Numerics;

namespace Nocsi.Tests.Fading;

public sealed class FadingTests
{
    private static readonly DetectorOptions Learning = new() { Kind = DetectorKind.MlFading, Threads = 1 };

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(100, 20, 0.03, -8, 100)]
    [InlineData(4, 48, 0.02, 6, 130)]
    [InlineData(8, 30, 0.002, 30, 130)]
    public void The_spread_the_power_and_the_noise_are_learned(int antennas, int slots, double doppler, double snrDb, int count)
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas, slots, doppler, snrDb, count).Map((sample, _, _) => sample * 1e-4);
        var detector = new Detector(blocks.Constellation, blocks.Pilots, Learning);
        (ChannelCovariance covariance, double noise) = detector.EstimateFading(blocks.Samples, antennas, Token);
        Assert.InRange(covariance.Doppler!.Value / doppler, 0.88, 1.12);
        Assert.InRange(covariance.Power * 1e8, 0.85, 1.15);
        Assert.InRange(noise * 1e8 / FadingBlocks.Noise(snrDb), 0.95, 1.05);

        DetectorOptions halfTold = Learning with { ChannelCovariance = ChannelCovariance.Jakes(slots, doppler, 1e-8) };
        Assert.InRange(blocks.Detect(halfTold).NoiseVariance[0] * 1e8 / FadingBlocks.Noise(snrDb), 0.95, 1.05);
        FadingStatistics withNoise = blocks.Detect(Learning with { NoiseVariance = noise }).Fading!;
        Assert.Equal(noise, withNoise.NoiseVariance);
        Assert.InRange(withNoise.Covariance.Doppler!.Value / doppler, 0.88, 1.12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.02)]
    public void Blocks_without_noise_are_learned_and_proven(double doppler)
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas: 4, slots: 30, doppler, snrDb: 300, count: 5);
        DetectionResult result = blocks.Detect(Learning);
        Assert.Equal((0, 5), (blocks.Errors(result), result.Proven.Count(true)));
    }

    [Fact]
    public void The_channel_is_the_smoothed_samples_at_every_slot()
    {
        Complex[][] courses = [.. FadingBlocks.JakesCourses(9, 0.03).Select(
            course => course.Select((gain, slot) => gain * Complex.FromPolarCoordinates(1, 0.3 * slot)).ToArray())];
        var points = Constellation.FromPoints([3, -3]);
        RandomBlocks blocks = FadingBlocks.Draw(points, Pilots.InSlots(points, 9, [4]), 3, courses, 0.5, 1, new Random(1));
        var covariance = ChannelCovariance.FromMatrix(FadingBlocks.Covariance(courses));
        DetectionResult result =
            blocks.Detect(Learning with { ChannelCovariance = covariance, NoiseVariance = 0.5, ChannelPerSlot = true });
        Complex[] weights = new FadingOracle(points, result.Fading!).Weights, symbols = result.Symbols.ToArray();
        for (int at = 0; at < 27; at++)
        {
            Complex expected = Enumerable.Range(0, 9).Aggregate(Complex.Zero, (sum, slot) =>
                sum + weights[at % 9 * 9 + slot] * (Complex)blocks.Samples[at - at % 9 + slot] / symbols[slot]);
            Assert.Equal(0, (result.ChannelPerSlot[at] - expected).Magnitude, 1e-10);
        }

        Assert.Equal(result.ChannelPerSlot[17], result.Channel[1]);
    }

    [Theory]
    [InlineData(false, 19)]
    [InlineData(true, 19)]
    [InlineData(false, 7)]
    [InlineData(true, 7)]
    public void The_llrs_promise_the_errors_that_occur(bool differential, int pilot)
    {
        RandomBlocks blocks = FadingBlocks.Draw(
            Constellation.Qpsk, Pilots.InSlots(Constellation.Qpsk, 20, [pilot]), 8, FadingBlocks.JakesCourses(20, 0.03),
            FadingBlocks.Noise(1), 1000, new Random(2));
        DetectionResult result = blocks.Detect(FadingBlocks.Told(20, 0.03, 1) with { Soft = true, Differential = differential });
        var quality = LlrQuality.Of(result, DifferentialTests.Labels(blocks, differential));
        Assert.InRange(quality.PredictedErrorRate / quality.ErrorRate, 0.75, 1.35);
        Assert.True(quality.Information > quality.HardInformation + 0.02, $"{quality}");
    }

    [Fact]
    public void An_interferer_is_found_and_whitened()
    {
        var random = new Random(3);
        RandomBlocks clean = FadingBlocks.Jakes(antennas: 16, slots: 20, doppler: 0.02, snrDb: 3, count: 200);
        Complex[] direction = [.. Enumerable.Range(0, 16).Select(_ => 10 * RandomBlocks.Gaussian(random))];
        Complex[] signal = [.. Enumerable.Range(0, 200 * 20).Select(_ => RandomBlocks.Gaussian(random))];
        RandomBlocks blocks = clean with
        {
            Samples = [.. clean.Samples.Select(
                (sample, at) => (Complex32)(sample + direction[at / 20 % 16] * signal[at / 320 * 20 + at % 20]))],
        };
        var plain = new Detector(blocks.Constellation, blocks.Pilots, Learning);
        Assert.Equal(FitWarning.Interference, Assert.Single(plain.CheckFit(blocks.Samples, 16, cancellationToken: Token)).Code);

        NoiseModel noise = plain.EstimateNoise(blocks.Samples, 16, cancellationToken: Token);
        DetectorOptions whitened = Learning with { Noise = noise, ChannelPerSlot = true };
        DetectionResult result = blocks.Detect(whitened);
        Assert.Equal(200, result.Proven.Count(true));
        Assert.InRange(blocks.Errors(result), 0, 10);
        Assert.Equal(result.ChannelPerSlot[39], result.Channel[1]);
        Assert.Empty(
            new Detector(blocks.Constellation, blocks.Pilots, whitened).CheckFit(blocks.Samples, 16, cancellationToken: Token));
    }

    [Theory]
    [InlineData(100, 20, 0.03, -8, 40)]
    [InlineData(4, 48, 0.02, 6, 100)]
    [InlineData(2, 8, 0.05, 30, 3)]
    [InlineData(1, 30, 0.01, 20, 50)]
    [InlineData(32, 64, 0.004, 40, 10)]
    [InlineData(16, 20, 0, 0, 50)]
    public void Blocks_that_fade_as_told_get_no_warning(int antennas, int slots, double doppler, double snrDb, int count)
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas, slots, doppler, snrDb, count);
        Assert.Empty(Warnings(blocks, FadingBlocks.Told(slots, doppler, snrDb)));
        Assert.Empty(Warnings(blocks, Learning));
    }

    [Fact]
    public void The_check_of_fit_names_what_is_wrong()
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas: 16, slots: 20, doppler: 0.02, snrDb: 8, count: 60);
        Assert.Equal("ml-fading", Assert.Single(Warnings(blocks, new())).Fix.Fixes["detector"]);
        Assert.Contains("Jakes spectrum of 0.02", Assert.Single(Warnings(blocks, FadingBlocks.Told(20, 0.005, 8))).Message);

        var random = new Random(4);
        RandomBlocks loud = blocks.Map((sample, antenna, _) => sample + (antenna == 5 ? 2 * RandomBlocks.Gaussian(random) : 0));
        Assert.Contains("antenna 5", Assert.Single(Warnings(loud, Learning)).Message);
        foreach (Constellation sent in new[] { Constellation.Psk8, Constellation.Qam16 })
        {
            RandomBlocks other = FadingBlocks.Draw(sent, blocks.Pilots, 16, FadingBlocks.JakesCourses(20, 0.02), 0.1, 60, random);
            Assert.Equal(
                FitWarning.Misfit, Assert.Single(Warnings(other with { Constellation = Constellation.Qpsk }, Learning)).Code);
        }
    }

    [Fact]
    public void Results_do_not_depend_on_the_threads_and_a_batch_allocates_nothing_per_block()
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas: 8, slots: 24, doppler: 0.03, snrDb: 0, count: 200);
        DetectorOptions told = FadingBlocks.Told(24, 0.03, 0) with { Soft = true, Differential = true };
        var detector = new Detector(blocks.Constellation, blocks.Pilots, told);
        DetectionResult one = detector.Detect(blocks.Samples, 8, cancellationToken: Token);
        DetectionResult three = blocks.Detect(told with { Threads = 3 });
        Assert.Equal(one.Llr, three.Llr);
        Assert.Equal(one.Objective, three.Objective);
        Assert.Equal(one.Nodes, three.Nodes);
        Assert.InRange(Allocation.Of(() => detector.Detect(blocks.Samples, 8, one)), 0, 2000);
    }

    [Fact]
    public void What_is_no_quadratic_form_is_refused_with_its_cause()
    {
        Constellation qpsk = Constellation.Qpsk;
        RandomBlocks blocks = FadingBlocks.Jakes(antennas: 2, slots: 4, doppler: 0.01, snrDb: 10, count: 1);
        DetectorOptions told = FadingBlocks.Told(4, 0, 10);
        (Func<object> Call, string Cause, string Mend)[] refusals =
        [
            (() => new Detector(Constellation.Qam16, Pilots.Last(Constellation.Qam16, 4), Learning), "one size", "joint"),
            (() => new Detector(qpsk, Pilots.Shared([0, 0, 2]), Learning), "points' size, 1, not 2", "joint"),
            (() => new Detector(qpsk, Pilots.Orthogonal(qpsk, 6, 2), Learning), "one user", "joint"),
            (() => ChannelCovariance.FromMatrix([1, 2, 2, 1]), "negative eigenvalue", "joint"),
            (() => ChannelCovariance.FromMatrix([1, 0.5, 0.2, 1]), "Hermitian at [0, 1]", "joint"),
            (() => ChannelCovariance.FromMatrix([1, double.NaN, double.NaN, 1]), "not finite", "joint"),
            (() => ChannelCovariance.FromMatrix([0, 0.1, 0.1, 1]), "negative eigenvalue", "joint"),
            (() => ChannelCovariance.FromMatrix([-1]), "negative", "joint"),
            (() => ChannelCovariance.FromMatrix([1, 0, 0]), "square", "[slot, slot]"),
            (() => blocks.Detect(FadingBlocks.Told(5, 0, 10)), "for 5 slots", "leave out"),
            (() => blocks.Detect(told with { NoiseVariance = 0 }), "above 0", "leave out"),
            (() => blocks.Detect(told with { NoiseVariance = 1e-16 }), "limit", "larger"),
            (() => blocks.Detect(told with { NoiseVariance = 1e200 }), "limits", "units"),
            (() => blocks.Detect(told with { Kind = DetectorKind.Ml }), "no effect", "ml-fading"),
        ];
        foreach ((Func<object> call, string cause, string mend) in refusals)
        {
            string message = Assert.Throws<InvalidInputException>(call).Message;
            Assert.Contains(cause, message);
            Assert.Contains(mend, message);
        }
    }

    [Fact]
    public void A_singular_covariance_and_pilots_that_were_printed_with_five_digits_are_taken()
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas: 8, slots: 60, doppler: 0.01, snrDb: 10, count: 5);
        Complex[] printed =
            [.. ChannelCovariance.Jakes(60, 0.01).Values.ToArray().Select(entry => (Complex)Math.Round(entry.Real, 5))];
        blocks = blocks with { Pilots = Pilots.Shared([.. new Complex[59], new(0.70711, 0.70711)]) };
        DetectionResult result =
            blocks.Detect(Learning with { ChannelCovariance = ChannelCovariance.FromMatrix(printed), NoiseVariance = 0.1 });
        Assert.Equal(DifferentialTests.Labels(blocks, differential: false), result.Indices.ToArray());
        Assert.Equal(5, result.Proven.Count(true));
    }

    private static IReadOnlyList<FitWarning> Warnings(RandomBlocks blocks, DetectorOptions options) =>
        new Detector(blocks.Constellation, blocks.Pilots, options).CheckFit(blocks.Samples, blocks.Antennas);
}
