using System.Numerics;

namespace Nocsi.Tests.Baselines;

/// <summary>What the baselines, the detectors for several users and their soft output all promise.</summary>
public sealed class AwkwardInputTests
{
    private static readonly DetectorOptions Soft = new() { Soft = true, MaxWork = 2_000_000 };

    public static TheoryData<DetectorKind> Kinds =>
    [
        DetectorKind.Ls, DetectorKind.Mmse, DetectorKind.LsIterative, DetectorKind.MmseIterative, DetectorKind.MlIterative,
        DetectorKind.Ml, DetectorKind.Fast,
    ];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_scale_of_the_samples_changes_nothing(DetectorKind kind)
    {
        (double, bool)[] cases =
        [
            (1e-15, false), (1e15, false), (1e-15, true), (1e-150, false), (1e-300, false), (1e-312, false), (1e130, true),
            (1e138, false),
        ];
        foreach (UplinkBlocks blocks in Enumerable.Range(0, 7).Select(seed => UplinkBlocks.Any(seed, count: 4)))
        {
            foreach ((double scale, bool noiseIsGiven) in cases)
            {
                AssertAlike(Detect(blocks), Detect(blocks.Scaled(scale)));

                DetectionResult Detect(UplinkBlocks input) =>
                    input.Detect(kind, Soft with { NoiseVariance = noiseIsGiven ? input.NoiseVariance : null });
            }
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_scale_of_the_symbols_changes_nothing(DetectorKind kind)
    {
        var blocks = UplinkBlocks.Draw(UplinkBlocks.FivePoints, UplinkBlocks.TakingTurns(10, 2), antennas: 8, snrDb: 4, count: 5);
        DetectionResult plain = blocks.Detect(kind, Soft);
        (double, double)[] cases = [(1e-28, 1), (1e28, 1), (1e-28, 1e-300), (1e28, 1e-275), (1e-28, 1e138), (1e28, 1e138)];
        foreach ((double scale, double sampleScale) in cases)
        {
            DetectionResult scaled = (blocks.Scaled(sampleScale) with
            {
                Constellation = Constellation.FromPoints(Scale(blocks.Constellation.Points)),
                Pilots = Pilots.Shared(Scale(blocks.Pilots.ForBlock(0)), users: 2),
            }).Detect(kind, Soft);
            AssertAlike(plain, scaled);

            Complex[] Scale(ReadOnlySpan<Complex> values) => [.. values.ToArray().Select(value => value * scale)];
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Noise_free_blocks_of_unequal_users_are_decided_right(DetectorKind kind)
    {
        Pilots[] layouts = [UplinkBlocks.TakingTurns(50, 2), UplinkBlocks.Scattered(12, 3, 5), Orthogonal(40, 16)];
        foreach (Pilots pilots in layouts)
        {
            var blocks = UplinkBlocks.Draw(
                Constellation.Qam64, pilots, 4 * pilots.Users, snrDb: 400, count: 5, stepDb: 40.0 / pilots.Users);
            DetectionResult result = blocks.Detect(kind, Soft);
            Assert.Equal(blocks.Sent, result.Indices);
            Assert.Equal([.. result.Bits.ToArray().Select(bit => bit < 0 ? 0 : 1200f * bit - 600)], result.Llr);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Degenerate_blocks_give_finite_results(DetectorKind kind)
    {
        (int, int, int)[] shapes = [(1, 8, 1), (1, 8, 3), (2, 9, 4), (5, 1, 1), (5, 2, 1), (5, 3, 2), (5, 4, 4)];
        foreach ((int antennas, int slots, int users) in shapes)
        {
            foreach (double snrDb in (double[])[-40, 10, 400])
            {
                var blocks = UplinkBlocks.Draw(Constellation.Qam16, Orthogonal(slots, users), antennas, snrDb, count: 3);
                AssertFinite(blocks.Detect(kind, Soft));
                AssertFinite(blocks.Detect(kind, Soft with { NoiseVariance = 0 }));
                AssertFinite(blocks.Scaled(1e-30).Detect(kind, Soft with { NoiseVariance = double.MaxValue }));
                DetectionResult silent = blocks.Scaled(0).Detect(kind, Soft);
                AssertFinite(silent);
                Assert.False(silent.Llr.ContainsAnyExcept(0));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Extreme_pilots_zero_points_and_zero_slots_give_finite_results(DetectorKind kind)
    {
        Constellation[] sets = [Constellation.Qpsk, UplinkBlocks.FivePoints, Constellation.FromPoints([0, 1e-200, 1, 1 + 1e-15])];
        foreach ((Constellation set, int users) in sets.SelectMany(_ => (int[])[1, 3], (set, users) => (set, users)))
        {
            foreach (double pilot in (double[])[1e-29, 1e-9, 1, 1e29])
            {
                var pilots = Pilots.Shared([.. Orthogonal(5, users).ForBlock(0).ToArray().Select(value => value * pilot)], users);
                var blocks = UplinkBlocks.Draw(set, pilots, antennas: 4, snrDb: 10, count: 5);

                // Each block loses another slot.
                blocks = blocks with { Samples = [.. blocks.Samples.Select((sample, at) => at % 5 == at / 20 ? 0 : sample)] };
                foreach (double scale in (double[])[1e-320, 1e-292, 1e-160, 1, 1e108])
                    AssertFinite(blocks.Scaled(scale).Detect(kind, Soft with { MaxWork = 100_000 }));
                Assert.Throws<InvalidInputException>(() => blocks.Scaled(1e270).Detect(kind, Soft));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_bad_sample_names_its_block(DetectorKind kind)
    {
        var blocks = UplinkBlocks.Draw(Constellation.Qpsk, Orthogonal(10, 2), antennas: 4, snrDb: 10, count: 8);
        (blocks.Samples[5 * 40 + 13], blocks.Samples[7 * 40]) = (double.NaN, double.PositiveInfinity);
        var error = Assert.Throws<InvalidInputException>(() => blocks.Detect(kind));
        Assert.Equal(5, error.Block);
        Assert.Contains("NaN at antenna 1, slot 3", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Dependent_pilots_are_refused(DetectorKind kind)
    {
        Complex[] good = [1, 1, 0, 0, 1, -1, 0, 0], dependent = [1, 0.1f, 0, 0, 3, 0.3f, 0, 0];
        Assert.Contains("linearly independent", Refusal(Pilots.Shared(dependent, users: 2)).Message, StringComparison.Ordinal);
        Assert.Equal(1, Refusal(Pilots.PerBlock([.. good, .. dependent], slots: 4, users: 2)).Block);

        InvalidInputException Refusal(Pilots pilots) => Assert.Throws<InvalidInputException>(
            () => UplinkBlocks.Draw(Constellation.Qpsk, pilots, 4, 10, count: 2).Detect(kind));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_worker_answers_cancellation_and_forgets_it(DetectorKind kind)
    {
        var blocks = UplinkBlocks.Draw(Constellation.Qpsk, Orthogonal(10, 2), antennas: 16, snrDb: 20, count: 2);
        DetectionResult result = blocks.Detect(kind);
        IBlockWorker worker = DetectorTable.CreateWorker(kind, blocks.Constellation, slots: 10, users: 2, new DetectorOptions());
        Assert.Throws<OperationCanceledException>(() => Run(new CancellationToken(canceled: true)));
        result.IndexRows.All.Clear();
        Run(TestContext.Current.CancellationToken);
        Assert.Equal(blocks.Sent, result.Indices);

        unsafe void Run(CancellationToken token)
        {
            fixed (Complex* start = blocks.Samples)
            {
                var first = new SampleBlock(start, isDouble: true, antennas: 16, slots: 10);
                worker.Detect(new Batch(first, blocks.Constellation, blocks.Pilots, new(), result, token), 0, 2);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Blocks_allocate_nothing_and_ignore_their_neighbours(DetectorKind kind)
    {
        var blocks = UplinkBlocks.Draw(Constellation.Qpsk, UplinkBlocks.TakingTurns(12, 2), antennas: 16, snrDb: -2, count: 40);
        var detector = new Detector(blocks.Constellation, blocks.Pilots, Soft with { Kind = kind, Threads = 1 });
        DetectionResult result = detector.Detect(blocks.Samples, 16, reuse: null, TestContext.Current.CancellationToken);
        float[] last = result.Llr[^(result.Llr.Length / 40)..].ToArray();
        Assert.Equal(AllocatedByLast(40), AllocatedByLast(1));
        Assert.Equal(last, result.Llr);

        long AllocatedByLast(int count)
        {
            CancellationToken token = TestContext.Current.CancellationToken;
            return Allocation.Of(() => detector.Detect(blocks.Samples.AsSpan((40 - count) * 16 * 12), 16, result, token));
        }
    }

    private static Pilots Orthogonal(int slots, int users) => Pilots.Orthogonal(Constellation.Qam16, slots, users);

    private static void AssertAlike(DetectionResult expected, DetectionResult found)
    {
        Assert.Equal(expected.Indices, found.Indices);
        Assert.Equal(expected.Llr.ToArray(), found.Llr.ToArray(), (left, right) => Math.Abs(left - right) < 1e-3);
    }

    private static void AssertFinite(DetectionResult result)
    {
        Assert.All(result.Channel.ToArray(), value => Assert.True(Complex.IsFinite(value)));
        double[] figures = [.. result.Objective, .. result.UpperBound, .. result.NoiseVariance, .. result.Llr];
        Assert.All(figures, value => Assert.True(double.IsFinite(value)));
    }
}
