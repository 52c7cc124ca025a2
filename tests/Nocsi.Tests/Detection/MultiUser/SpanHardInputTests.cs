using System.Numerics;
using Nocsi.Kernels;
using Nocsi.MultiUser;
using Nocsi.Tests.Baselines;

namespace Nocsi.Tests.MultiUser;

public sealed class SpanHardInputTests
{
    private static readonly Constellation Qpsk = Constellation.Qpsk;

    [Theory]
    [InlineData(30, 0)]
    [InlineData(30, 20)]
    [InlineData(100, 5)]
    public void Users_far_apart_in_power(double apartDb, double snrDb)
    {
        AssertExact(UplinkBlocks.Draw(Qpsk, Orthogonal(5, 2), antennas: 8, snrDb, count: 10, stepDb: apartDb));
        var large = UplinkBlocks.Draw(Qpsk, Orthogonal(20, 4), antennas: 100, snrDb, count: 10, stepDb: apartDb / 3);
        AssertProvenAsSent(large);
    }

    // The second user's channel is the first's times `shared`, plus one of its own times `own`.
    [Theory]
    [InlineData(1, 0.1, 30)]
    [InlineData(1, 1e-3, 70)]
    [InlineData(1, 1e-9, 400)]
    [InlineData(1, 0, 10)]
    [InlineData(0, 0, 10)]
    [InlineData(0, 0, 400)]
    public void Nearly_equal_channels_and_a_silent_user(double shared, double own, double snrDb)
    {
        var random = new Random(1);
        UplinkBlocks noise = UplinkBlocks.Draw(Qpsk, Orthogonal(5, 2), antennas: 8, snrDb: -400, count: 10);
        double level = 1e-20 * Math.Pow(10, -snrDb / 20);
        AssertExact(noise with { Samples = [.. Enumerable.Range(0, 10 * 8).SelectMany(Row)] });

        IEnumerable<Complex> Row(int row)
        {
            Complex first = RandomBlocks.Gaussian(random), second = shared * first + own * RandomBlocks.Gaussian(random);
            return Enumerable.Range(0, 5)
                .Select(slot => first * Symbol(0, slot) + second * Symbol(1, slot) + level * noise.Samples[row * 5 + slot]);

            Complex Symbol(int user, int slot) => noise.Sent[(row / 8 * 2 + user) * 5 + slot] is >= 0 and var index
                ? Qpsk.Points[index]
                : noise.Pilots.ForBlock(0)[user * 5 + slot];
        }
    }

    [Theory]
    [InlineData(1, 2, 10)]
    [InlineData(2, 3, 20)]
    [InlineData(2, 3, 400)]
    public void Fewer_antennas_than_users(int antennas, int users, double snrDb) =>
        AssertExact(UplinkBlocks.Draw(Qpsk, Orthogonal(users + 6 / users, users), antennas, snrDb, count: 10));

    [Theory]
    [InlineData("64qam", 2, 4, 300, 400)]
    [InlineData("256qam", 16, 32, 40, 400)]
    [InlineData("qpsk", 16, 100, 32, 6)]
    [InlineData("16qam", 2, 8, 168, 25)]
    [InlineData("bpsk", 3, 16, 64, 3)]
    public void Large_clear_blocks_are_proven(string modulation, int users, int antennas, int slots, double snrDb)
    {
        var set = Constellation.Parse(modulation);
        AssertProvenAsSent(UplinkBlocks.Draw(set, Pilots.Orthogonal(set, slots, users), antennas, snrDb, count: 2));
    }

    [Fact]
    public void Exact_ties_end()
    {
        UplinkBlocks blocks = UplinkBlocks.Draw(Qpsk, Orthogonal(5, 2), antennas: 5, snrDb: 10, count: 4);

        // All candidates tie, on the identity and on zeros; turns and swaps tie without pilots; points tie in a zero slot.
        AssertExact(Map((_, antenna, slot) => antenna == slot ? 1 : 0));
        AssertExact(blocks.Scaled(0));
        AssertExact(Map((sample, _, slot) => slot < 3 ? sample : 0));
        AssertExact(Map((sample, _, slot) => slot > 1 ? sample : 0));

        UplinkBlocks Map(Func<Complex, int, int, Complex> change) =>
            blocks with { Samples = [.. blocks.Samples.Select((sample, at) => change(sample, at / 5 % 5, at % 5))] };
    }

    [Theory]
    [InlineData(1e-7)]
    [InlineData(1e-12)]
    [InlineData(1e-15)]
    [InlineData(1e-29)]
    public void Faint_pilots_leave_the_true_objective(double size)
    {
        // Two users' data in one slot is always dependent. Their span then holds that slot, and one mix of the pilots.
        var pilots = Pilots.Shared([0, size, 0, 0, 0, size], users: 2);
        UplinkBlocks blocks = UplinkBlocks.Draw(Qpsk, Orthogonal(3, 2), 4, snrDb: 3, count: 10) with { Pilots = pilots };
        DetectorKind[] kinds = [DetectorKind.Ml, DetectorKind.Fast, DetectorKind.MlIterative, DetectorKind.Ls];
        foreach (DetectorKind kind in kinds)
        {
            DetectionResult result = blocks.Detect(kind);
            for (int block = 0; block < blocks.Count; block++)
            {
                Complex turn = Complex.Conjugate(result.Symbols[6 * block] / result.Symbols[6 * block + 3]);
                double objective = blocks.Samples.Skip(12 * block).Take(12).Chunk(3)
                    .Sum(row => Math.Pow(row[0].Magnitude, 2) + Math.Pow((row[1] - turn * row[2]).Magnitude, 2) / 2);
                Assert.Equal(1, result.Objective[block] / objective, tolerance: 1e-6);
            }
        }
    }

    [Theory]
    [InlineData(1e-4, true)]
    [InlineData(1e4, true)]
    [InlineData(1e25, true)]
    [InlineData(1e-9, false)]
    [InlineData(1e-25, false)]
    public void Pilots_of_any_size_forge_no_proof(double size, bool provable)
    {
        // With tiny pilots, two users who send the same data have sequences that are all but dependent.
        foreach (Constellation set in (Constellation[])[Qpsk, Constellation.FromPoints([0, 1, 1 + 1e-15, -2])])
        {
            var pilots = Pilots.Shared([0, 0, size, 0, 0, 0, size, size], users: 2);
            UplinkBlocks blocks = UplinkBlocks.Draw(set, Orthogonal(4, 2), 6, snrDb: 3, count: 10) with { Pilots = pilots };
            foreach (DetectorKind kind in (DetectorKind[])[DetectorKind.Ml, DetectorKind.Exhaustive])
            {
                DetectionResult result = blocks.Detect(kind);
                Assert.True(!provable || !result.Proven.Contains(false));
                for (int block = 0; block < blocks.Count; block++)
                    Assert.InRange(new PlainSpan(blocks, block).Maximum(), 0, result.UpperBound[block] * (1 + 1e-6));
            }
        }
    }

    // The whole budget would visit tens of millions of nodes. A long block's first allowance is larger, as is its spectrum.
    [Theory]
    [InlineData(4, 20, -14, 300_000)]
    [InlineData(16, 40, -10, 300_000)]
    [InlineData(2, 168, -8, 1_000_000)]
    public void A_hopeless_block_returns_early_with_a_bound(int users, int slots, double snrDb, int maxNodes)
    {
        var blocks = UplinkBlocks.Draw(Qpsk, Orthogonal(slots, users), antennas: 100, snrDb, count: 3);
        DetectionResult result = blocks.Detect(DetectorKind.Ml), guess = blocks.Detect(DetectorKind.Fast);
        for (int block = 0; block < blocks.Count; block++)
        {
            Assert.False(result.Proven[block]);
            Assert.InRange(result.Nodes[block], 0, maxNodes);
            Assert.InRange(result.Objective[block], guess.Objective[block], result.UpperBound[block]);
            double top = blocks.Block(block).Svd(computeVectors: false).S.Take(users).Sum(value => value.Real * value.Real);
            Assert.InRange(result.UpperBound[block], top, slots < 100 ? top * (1 + 1e-9) : double.MaxValue);
        }
    }

    [Theory]
    [InlineData(100, -8)]
    [InlineData(16, -1)]
    public void The_first_guess_beats_the_papers_scheme(int antennas, double snrDb)
    {
        var blocks = UplinkBlocks.Draw(Qpsk, Orthogonal(20, 4), antennas, snrDb, count: 1000);
        DetectionResult guess = blocks.Detect(DetectorKind.Fast);
        double scheme = blocks.SymbolErrors(blocks.Detect(DetectorKind.MlIterative)).Rate;
        Assert.InRange(blocks.SymbolErrors(guess).Rate, 0, 0.7 * scheme);
        Assert.False(guess.Proven.Contains(true));
    }

    [Fact]
    public void A_long_search_answers_cancellation()
    {
        // With two antennas, the 4^20 choices for the first two users are all searched, and this budget allows that.
        var blocks = UplinkBlocks.Draw(Qpsk, Orthogonal(13, 3), antennas: 2, snrDb: 0, count: 1);
        var detector = new Detector(Qpsk, blocks.Pilots, new() { Kind = DetectorKind.Ml, MaxWork = long.MaxValue });
        using var source = new CancellationTokenSource(millisecondsDelay: 200);
        Assert.Throws<OperationCanceledException>(() => detector.Detect(blocks.Samples, 2, reuse: null, source.Token));
    }

    [Fact]
    public void Another_kind_is_refused() => Assert.Throws<ArgumentOutOfRangeException>(
        () => new SpanWorker<Simd128<double>>(DetectorKind.Tsa, Qpsk, slots: 4, users: 2, new()));

    private static Pilots Orthogonal(int slots, int users) => Pilots.Orthogonal(Qpsk, slots, users);

    private static void AssertExact(UplinkBlocks blocks) => PlainSpan.AssertExact(blocks, blocks.Detect(DetectorKind.Ml));

    private static void AssertProvenAsSent(UplinkBlocks blocks)
    {
        DetectionResult result = blocks.Detect(DetectorKind.Ml);
        Assert.Equal(blocks.Sent, result.Indices);
        Assert.False(result.Proven.Contains(false));
    }
}
