using System.Numerics;
using Nocsi.Tests.Exact;

namespace Nocsi.Tests;

/// <summary>What every caller of <see cref="Detector"/> may rely on.</summary>
public sealed class DetectorTests
{
    public static TheoryData<DetectorKind> Searches =>
        [DetectorKind.Ml, DetectorKind.Fast, DetectorKind.Sphere, DetectorKind.Tsa, DetectorKind.Exhaustive];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void A_result_holds_symbols_indices_bits_channel_noise_and_weights()
    {
        Pilots pilots = Pilots.Shared([0, new Complex(0, -2), 0, 0, 1, 0]);
        var blocks = RandomBlocks.Draw(Constellation.Qam16, pilots, antennas: 400, snrDb: 10, count: 3, new Random(1));
        DetectionResult result = blocks.Detect(DetectorKind.Ml);

        Assert.Equal((3, 1, 400, 6, 4, 4),
            (result.Blocks, result.Users, result.Antennas, result.Slots, result.DataSlots, result.BitsPerSymbol));
        Assert.Equal(blocks.Sent, result.Symbols.ToArray());
        int[] indices = [.. blocks.Sent.Select(symbol => Constellation.Qam16.Points.IndexOf(symbol))];
        Assert.Equal(indices, result.Indices.ToArray());
        Assert.Equal(string.Concat(indices.Where(index => index >= 0).Select(index => $"{index:b4}")),
            string.Concat(result.Bits.ToArray()));
        Assert.All(result.NoiseVariance.ToArray(), variance => Assert.Equal(0.1, variance, 0.01));

        Complex[] sent = blocks.Sent[12..], correlation = Oracle.Correlation(blocks.Block(2), sent);
        double energy = sent.Sum(symbol => symbol.Magnitude * symbol.Magnitude);
        Complex[] channel = result.Channel[800..].ToArray(), weights = result.BeamformingWeights(2);
        Assert.Equal(correlation.Select(sum => sum / energy), channel, (a, b) => (a - b).Magnitude < 1e-12);
        Assert.Equal(1, weights.Sum(weight => weight.Magnitude * weight.Magnitude), 1e-12);
        Assert.Equal(Math.Sqrt(result.Objective[2] / energy), channel.Zip(weights, (h, w) => (h * w).Real).Sum(), 1e-9);
    }

    [Fact]
    public void Blocks_with_more_pilots_pad_their_bits()
    {
        Pilots pilots = Pilots.PerBlock([1, 0, 0, 1, 1, 0], slots: 3);
        Complex[] samples = [2, -2, 2, 3, 3, -3];
        DetectionResult result = new Detector(Constellation.Bpsk, pilots).Detect(samples, antennas: 1, null, Token);
        Assert.Equal([-1, 1, 0, -1, -1, 1], result.Indices.ToArray());
        Assert.Equal([1, 0, 1, -1], result.Bits.ToArray());
    }

    [Theory]
    [MemberData(nameof(Searches))]
    public void The_scale_and_precision_of_the_samples_change_no_decision(DetectorKind kind)
    {
        var blocks = RandomBlocks.Draw(Constellation.Qam16, antennas: 20, slots: 5, snrDb: 2, count: 10);
        DetectionResult plain = blocks.Detect(kind);
        foreach (double scale in (double[])[1e-30, 1e-15, 1e15, 1e30])
            Assert.Equal(plain.Indices, blocks.Map((sample, _, _) => sample * scale).Detect(kind).Indices);
        foreach (double scale in (double[])[1e-130, 1, 1e130])
        {
            Complex[] samples = [.. blocks.Samples.Select(sample => (Complex)sample * scale)];
            DetectionResult result =
                new Detector(blocks.Constellation, blocks.Pilots, new() { Kind = kind }).Detect(samples, 20, null, Token);
            Assert.Equal(plain.Indices, result.Indices);
            Assert.Equal(1, result.Objective[0] / scale / scale / plain.Objective[0], 1e-12);
        }
    }

    [Theory]
    [MemberData(nameof(Searches))]
    public void An_all_zero_block_gives_finite_results(DetectorKind kind)
    {
        var detector = new Detector(Constellation.Qpsk, Pilots.Last(Constellation.Qpsk, 40), new() { Kind = kind });
        DetectionResult result = detector.Detect(new Complex32[3 * 40], antennas: 3, null, Token);
        Assert.Equal((0, 0, 0, kind != DetectorKind.Fast),
            (result.Objective[0], result.UpperBound[0], result.NoiseVariance[0], result.Proven[0]));
        Assert.Equal(new Complex[3], result.Channel.ToArray());
        Assert.Equal(new Complex[3], result.BeamformingWeights(0));
    }

    [Theory]
    [InlineData(DetectorKind.Ml, float.NaN, "NaN")]
    [InlineData(DetectorKind.Ml, float.NegativeInfinity, "infinite")]
    [InlineData(DetectorKind.Tsa, float.NaN, "NaN")]
    public void The_first_bad_sample_is_named(DetectorKind kind, float bad, string word)
    {
        var blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 5, slots: 6, snrDb: 10, count: 100);
        blocks.Samples[(37 * 5 + 2) * 6 + 4] = blocks.Samples[90 * 30] = new Complex32(1, bad);
        var error = Assert.Throws<InvalidInputException>(() => blocks.Detect(new DetectorOptions { Kind = kind, Threads = 4 }));
        Assert.Equal(37, error.Block);
        Assert.Contains($"Block 37 (counting from 0) has a sample that is {word} at antenna 2, slot 4", error.Message);
    }

    [Fact]
    public void Sizes_that_do_not_fit_are_refused_by_name()
    {
        var detector = new Detector(Constellation.Qpsk, Pilots.Last(Constellation.Qpsk, 4));
        Assert.Contains("no whole number", Refusal(() => detector.Detect(new Complex32[9], 2, null, Token)));
        Assert.Contains("limit of 8192", Refusal(() => detector.Detect(new Complex32[4 * 8193], 8193, null, Token)));
        Assert.Contains("for 2 blocks",
            Refusal(() => detector.WithPilots(Pilots.PerBlock([1, 0, 1, 0], 2)).Detect(new Complex32[6], 1, null, Token)));
        Assert.Contains("one user", Refusal(() =>
            new Detector(Constellation.Qpsk, Pilots.Orthogonal(Constellation.Qpsk, 8, 2), new() { Kind = DetectorKind.Tsa })));
        Assert.Contains("threads", Refusal(() => new Detector(Constellation.Qpsk, Pilots.Shared([1]), new() { Threads = 0 })));
        Assert.Equal(0, detector.Detect(Array.Empty<Complex32>(), 2, null, Token).Blocks);

        static string Refusal(Func<object> call) => Assert.Throws<InvalidInputException>(call).Message;
    }

    [Theory]
    [InlineData("qpsk", 20, -12)]
    [InlineData("16qam", 24, -4)]
    [InlineData("qpsk", 64, -11)]
    public void A_blocks_result_depends_on_neither_threads_nor_neighbours(string modulation, int slots, double snrDb)
    {
        var blocks = RandomBlocks.Draw(Constellation.Parse(modulation), antennas: 100, slots, snrDb, count: 70);
        DetectionResult together = blocks.Detect(new DetectorOptions { Threads = 3 });
        var detector = new Detector(blocks.Constellation, blocks.Pilots, new() { Threads = 1 });
        for (int block = blocks.Count - 1; block >= 0; block--)
        {
            DetectionResult alone = detector.Detect(blocks.Block(block), 100, null, Token);
            Assert.Equal(together.Indices.Slice(block * slots, slots), alone.Indices);
            Assert.Equal(together.Channel.Slice(block * 100, 100), alone.Channel);
            Assert.Equal((together.Objective[block], together.Nodes[block]), (alone.Objective[0], alone.Nodes[0]));
        }
    }

    [Theory]
    [InlineData(DetectorKind.Ml, 20, -12)]
    [InlineData(DetectorKind.Ml, 64, -11)]
    [InlineData(DetectorKind.Fast, 64, -11)]
    [InlineData(DetectorKind.Sphere, 12, -8)]
    [InlineData(DetectorKind.Tsa, 12, -8)]
    public void Nothing_is_allocated_per_block(DetectorKind kind, int slots, double snrDb)
    {
        var blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 100, slots, snrDb, count: 100);
        var detector = new Detector(blocks.Constellation, blocks.Pilots, new() { Kind = kind, Threads = 1 });
        DetectionResult result = detector.Detect(blocks.Samples, 100, null, Token);
        Assert.Equal(Allocated(1), Allocated(100));

        long Allocated(int count) =>
            Allocation.Of(() => detector.Detect(blocks.Samples.AsSpan(0, count * 100 * slots), 100, result, Token));
    }

    [Theory]
    [InlineData(DetectorKind.Ml)]
    [InlineData(DetectorKind.Sphere)]
    [InlineData(DetectorKind.Tsa)]
    [InlineData(DetectorKind.Exhaustive)]
    public void Cancellation_stops_a_search_that_would_never_end(DetectorKind kind)
    {
        var blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 100, slots: 168, snrDb: -60, count: 2);
        var detector = new Detector(blocks.Constellation, blocks.Pilots, new() { Kind = kind, MaxWork = long.MaxValue });
        using var source = new CancellationTokenSource(TimeSpan.FromMilliseconds(100));
        Assert.Throws<OperationCanceledException>(() => detector.Detect(blocks.Samples, 100, null, source.Token));
    }
}
