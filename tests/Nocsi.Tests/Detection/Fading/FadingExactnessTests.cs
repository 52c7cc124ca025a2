using System.Numerics;
using Nocsi.Exact;
using Nocsi.Kernels;
using Nocsi.Tests.Exact;

namespace Nocsi.Tests.Fading;

public sealed class FadingExactnessTests
{
    private const int BlocksPerProblem = 50;

    private static readonly MlRoute[] Routes =
        [MlRoute.Automatic, MlRoute.FromNothing, MlRoute.PlainOnly | MlRoute.FromNothing, MlRoute.CellsFromNothing];

    /// <summary>Set NOCSI_LONG_RUN to a factor for a longer run: 20 gives 105,000 blocks.</summary>
    [Theory]
    [MemberData(nameof(RandomProblems.Widths), MemberType = typeof(RandomProblems))]
    public void Every_route_equals_exhaustive_search(int width)
    {
        for (int seed = 0; seed < 35 * RandomProblems.LongRun; seed++)
        {
            var random = new Random(width + 1000 * seed);
            (RandomBlocks blocks, Complex[] samples, FadingStatistics statistics) = Draw(random);
            var oracle = new FadingOracle(blocks.Constellation, statistics);
            Complex[][] terms = [.. samples.Chunk(blocks.Antennas * blocks.Slots).Select(block => oracle.Terms(block))];
            double[] best = [.. terms.Select((form, block) => oracle.Best(form, [.. blocks.Pilots.ForBlock(block)]))];
            foreach ((MlRoute route, long work) in Routes.Select(route => (route, 10_000_000L)).Append((MlRoute.FromNothing, 1)))
            {
                DetectorOptions options = Told(statistics) with { Width = (VectorWidth)width, Route = route, MaxWork = work };
                DetectionResult result = new Detector(blocks.Constellation, blocks.Pilots, options)
                    .Detect(samples, blocks.Antennas, cancellationToken: TestContext.Current.CancellationToken);
                for (int block = 0; block < blocks.Count; block++)
                {
                    double found = oracle.Objective(terms[block], result.Symbols.Slice(block * blocks.Slots, blocks.Slots));
                    string where = $"seed {seed}, block {block}, {route}, work {work}: {found} of {best[block]}";

                    // Alone, the cell search need not end where no eigenvalue stands clear. Its bound must still hold.
                    Assert.True(result.Proven[block] || work == 1 || route == MlRoute.CellsFromNothing, where);
                    Assert.True(Math.Abs(result.Objective[block] - found) <= 1e-7 * best[block], where);
                    Assert.True(result.UpperBound[block] >= best[block] * (1 - (result.Proven[block] ? 1e-6 : 0)), where);
                }
            }
        }
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e3)]
    [InlineData(1e8)]
    [InlineData(1e11)]
    public void The_weights_lie_within_their_margin(double snr)
    {
        for (int seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            Complex[] matrix = FadingBlocks.Covariance(Courses(random, slots: 3 + seed));
            var covariance = ChannelCovariance.FromMatrix(matrix);
            var statistics = new FadingStatistics(covariance, matrix.Max(entry => entry.Magnitude) / snr);
            Nocsi.Fading.Smoother smoother = covariance.SmootherFor(statistics.NoiseVariance, 1);
            Complex[] exact = new FadingOracle(Constellation.Bpsk, statistics).Weights;
            double error =
                exact.Zip(smoother.Weights, (one, two) => (one * Math.ScaleB(1, -smoother.Exponent) - two).Magnitude).Max();
            Assert.InRange(smoother.Error, error, 1e-6);
        }
    }

    [Theory]
    [InlineData("bpsk", 20, 30, -6)]
    [InlineData("qpsk", 100, 20, -12)]
    [InlineData("8psk", 8, 24, 3)]
    [InlineData("qpsk", 32, 120, -5)]
    public void A_constant_channel_gives_the_answers_of_ml(string modulation, int antennas, int slots, double snrDb)
    {
        var blocks = RandomBlocks.Draw(Constellation.Parse(modulation), antennas, slots, snrDb, count: 1200 / slots);
        DetectionResult fading = blocks.Detect(FadingBlocks.Told(slots, doppler: 0, snrDb)), ml = blocks.Detect(DetectorKind.Ml);
        Assert.DoesNotContain(false, fading.Proven.ToArray());
        Assert.Equal(ml.Indices, fading.Indices);
        Assert.Equal(slots / (slots + FadingBlocks.Noise(snrDb)), fading.Objective[0] / ml.Objective[0], 1e-9);
    }

    [Fact]
    public void The_trees_agree_on_blocks_too_long_for_exhaustive_search()
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas: 8, slots: 28, doppler: 0.03, snrDb: 0, count: 100);
        DetectorOptions options = FadingBlocks.Told(28, 0.03, 0);
        DetectionResult plain = blocks.Detect(options with { Route = MlRoute.PlainOnly }), fitted = blocks.Detect(options);
        Assert.Equal(plain.Indices, fitted.Indices);
        Assert.Equal(2 * blocks.Count, plain.Proven.Count(true) + fitted.Proven.Count(true));
    }

    [Fact]
    public void Long_blocks_are_proven_with_little_work()
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas: 64, slots: 168, doppler: 0.005, snrDb: -6, count: 10);
        Assert.Equal(10, blocks.Detect(FadingBlocks.Told(168, 0.005, -6) with { MaxWork = 1_000_000 }).Proven.Count(true));
    }

    [Fact]
    public void Ties_and_empty_blocks_end_with_a_proof()
    {
        RandomBlocks blocks = FadingBlocks.Jakes(antennas: 4, slots: 40, doppler: 0.01, snrDb: 10, count: 3);
        DetectorOptions told = FadingBlocks.Told(40, 0.01, 10) with { MaxWork = 1_000_000, Soft = true };
        Complex[] white = [.. Enumerable.Range(0, 1600).Select(at => at % 41 == 0 ? Complex.One : 0)];
        DetectionResult[] results =
        [
            blocks.Map((_, _, _) => 0).Detect(told),
            blocks.Map((_, _, _) => 0).Detect(told with { ChannelCovariance = null, NoiseVariance = null }),
            blocks.Detect(told with { ChannelCovariance = ChannelCovariance.FromMatrix(white) }),
            blocks.Detect(told with { ChannelCovariance = ChannelCovariance.FromMatrix(new Complex[1600]) }),
        ];
        Assert.All(results, result => Assert.Equal(3, result.Proven.Count(true)));
        Assert.All(results, result => Assert.InRange(result.Llr.ToArray().Max(Math.Abs), 0, 1e-6));
    }

    private static DetectorOptions Told(FadingStatistics statistics) => new()
    {
        Kind = DetectorKind.MlFading,
        Threads = 1,
        ChannelCovariance = statistics.Covariance,
        NoiseVariance = statistics.NoiseVariance,
    };

    /// <summary>
    /// A Jakes spectrum, on or off centre, or random courses of any rank. Some have slots of very unequal power.
    /// </summary>
    private static Complex[][] Courses(Random random, int slots)
    {
        double offset = random.Next(2) * random.NextDouble(), decades = random.Next(3) == 0 ? 8 : 0;
        Complex[] gains = [.. Enumerable.Range(0, slots).Select(slot => random.Next(30) == 0 && slot > 0 ? 0
            : Complex.FromPolarCoordinates(Math.Pow(10, slot == 0 ? 0 : -decades * random.NextDouble()), offset * slot))];
        Complex[][] courses = random.Next(2) == 0
            ? FadingBlocks.JakesCourses(slots, 0.2 * Math.Pow(random.NextDouble(), 3))
            : [.. Enumerable.Range(0, random.Next(1, slots + 2))
                .Select(_ => gains.Select(_ => RandomBlocks.Gaussian(random)).ToArray())];
        return [.. courses.Select(course => course.Zip(gains, Complex.Multiply).ToArray())];
    }

    private static (RandomBlocks Blocks, Complex[] Samples, FadingStatistics Statistics) Draw(Random random)
    {
        double size = Math.Pow(10, random.Next(-3, 4));
        Complex AnyOfSize(double magnitude) => Complex.FromPolarCoordinates(magnitude, Math.Tau * random.NextDouble());
        Constellation constellation = random.Next(7) switch
        {
            0 => Constellation.Bpsk,
            1 => Constellation.Psk8,
            2 => Constellation.FromPoints([.. Enumerable.Range(0, 3).Select(_ => AnyOfSize(size))]),
            3 => Constellation.FromPoints([.. Enumerable.Range(0, 5).Select(
                step => (Complex)(Complex32)Complex.FromPolarCoordinates(size, 1 + Math.Tau * step / 5))]),
            _ => Constellation.Qpsk,
        };
        double magnitude = constellation.Corner.Magnitude;
        int data = random.Next(1, (int)(10 / Math.Log2(constellation.Points.Length)) + 1), slots = data + random.Next(1, 4);
        Complex[] Row()
        {
            Complex[] row = [.. Enumerable.Range(0, slots).Select(
                slot => slot < data ? 0 : random.Next(2) == 0 ? constellation.Corner : AnyOfSize(magnitude))];
            random.Shuffle(row);
            return row;
        }

        Pilots pilots = random.Next(2) == 0
            ? Pilots.Shared(Row())
            : Pilots.PerBlock([.. Enumerable.Range(0, BlocksPerProblem).SelectMany(_ => Row())], slots);
        Complex[][] courses = Courses(random, slots);
        double snrDb = random.Next(4) == 0 ? random.Next(-120, 80) : random.Next(-12, 15);
        double noise = magnitude * magnitude * FadingBlocks.Noise(snrDb), scale = Math.Pow(10, random.Next(-40, 41));
        RandomBlocks blocks =
            FadingBlocks.Draw(constellation, pilots, random.Next(1, 12), courses, noise, BlocksPerProblem, random);
        var covariance =
            ChannelCovariance.FromMatrix([.. FadingBlocks.Covariance(courses).Select(entry => entry * scale * scale)]);
        return (blocks, [.. blocks.Samples.Select(sample => (Complex)sample * scale)], new(covariance, noise * scale * scale));
    }
}
