using System.Numerics;
using Nocsi.Exact;

namespace Nocsi.Tests.Exact;

/// <summary>Inputs on which rounding could forge a proof, or on which a search could fail to end.</summary>
public sealed class HardInputTests
{
    private static readonly MlRoute[] Routes = [MlRoute.Automatic, MlRoute.PlainOnly, .. RandomProblems.CellRoutes];

    public static TheoryData<string, int> SmallShapes =>
        new() { { "bpsk", 10 }, { "qpsk", 6 }, { "8psk", 4 }, { "16qam", 4 }, { "64qam", 3 } };

    [Theory]
    [MemberData(nameof(SmallShapes))]
    public void Near_ties_far_below_single_precision_are_decided_rightly(string modulation, int slots)
    {
        // Each block is the sum of two sequences on orthogonal channels, whose objectives differ by 1e-7 to 1e-5.
        var random = new Random(slots);
        Constellation constellation = Constellation.Parse(modulation);
        var one = RandomBlocks.Draw(constellation, antennas: 2000, slots, snrDb: 300, count: 12);
        var samples = new Complex32[one.Samples.Length];
        for (int block = 0; block < one.Count; block++)
        {
            Complex[] first = one.Sent[(block * slots)..((block + 1) * slots)], second = [.. first];
            second[0] =
                constellation.Points.ToArray().Where(point => point != first[0]).MinBy(point => (point - first[0]).Magnitude);
            double tilt = 1 + (random.Next(2) - 0.5) * Math.Pow(10, -4 - 2 * random.NextDouble());
            double gain =
                tilt * Math.Sqrt(first.Sum(x => x.Magnitude * x.Magnitude) / second.Sum(x => x.Magnitude * x.Magnitude));
            for (int antenna = 0; antenna < one.Antennas; antenna += 2)
            {
                Complex channel = RandomBlocks.Gaussian(random);
                for (int slot = 0, at = (block * one.Antennas + antenna) * slots; slot < slots; slot++)
                {
                    (samples[at + slot], samples[at + slots + slot]) =
                        ((Complex32)(channel * first[slot]), (Complex32)(channel * gain * second[slot]));
                }
            }
        }

        RandomBlocks blocks = one with { Samples = samples };
        AssertEveryRouteFinds(blocks, blocks.Detect(DetectorKind.Exhaustive).Objective);
    }

    [Theory]
    [MemberData(nameof(SmallShapes))]
    public void A_strong_interferer_is_searched_exactly(string modulation, int slots)
    {
        var wanted = RandomBlocks.Draw(Constellation.Parse(modulation), antennas: 64, slots, snrDb: 20, count: 12);
        var other = RandomBlocks.Draw(wanted.Constellation, wanted.Antennas, slots, snrDb: 20, wanted.Count, seed: 2);
        AssertExact(wanted with { Samples = [.. wanted.Samples.Zip(other.Samples, (a, b) => (Complex32)((Complex)a + b))] });
    }

    [Theory]
    [MemberData(nameof(SmallShapes))]
    public void Antenna_gains_may_differ_by_60_dB(string modulation, int slots) => AssertExact(
        RandomBlocks.Draw(Constellation.Parse(modulation), antennas: 16, slots, snrDb: 0, count: 12)
            .Map((sample, antenna, _) => sample * Math.Pow(1000, antenna / 15.0)));

    [Theory]
    [MemberData(nameof(SmallShapes))]
    public void One_antenna_is_searched_exactly(string modulation, int slots) =>
        AssertExact(RandomBlocks.Draw(Constellation.Parse(modulation), antennas: 1, slots, snrDb: 5, count: 12));

    [Theory]
    [MemberData(nameof(SmallShapes))]
    public void Empty_slots_and_equal_eigenvalues_are_searched_exactly(string modulation, int slots)
    {
        var blocks = RandomBlocks.Draw(Constellation.Parse(modulation), antennas: slots, slots, snrDb: -10, count: 12);
        AssertExact(blocks.Map((sample, _, slot) => slot == 0 ? 0 : sample));
        AssertExact(blocks.Map((sample, _, slot) => slot == slots - 1 ? 0 : sample));
        AssertExact(blocks.Map((sample, _, slot) => slot == 1 ? sample : 0));
        AssertExact(blocks.Map((_, antenna, slot) => antenna == slot ? 1 : 0));
    }

    [Theory]
    [InlineData("bpsk", 1, 168)]
    [InlineData("qpsk", 100, 20)]
    [InlineData("qpsk", 1, 168)]
    [InlineData("8psk", 3, 100)]
    [InlineData("16qam", 1, 12)]
    [InlineData("64qam", 16, 168)]
    [InlineData("256qam", 2, 300)]
    public void Noise_free_blocks_give_what_was_sent_with_proof(string modulation, int antennas, int slots)
    {
        var blocks = RandomBlocks.Draw(Constellation.Parse(modulation), antennas, slots, snrDb: 400, count: 3);
        foreach (DetectorKind kind in (DetectorKind[])[DetectorKind.Ml, DetectorKind.Tsa])
        {
            DetectionResult result = blocks.Detect(kind);
            Assert.Equal(blocks.Sent, result.Symbols.ToArray());
            Assert.Equal(blocks.Count, result.Proven.Count(true));
            Assert.All(result.NoiseVariance.ToArray(), variance => Assert.InRange(variance, 0, 1e-12));
        }
    }

    [Fact]
    public void A_long_block_with_billions_of_exact_ties_is_proven()
    {
        RandomBlocks blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 8, slots: 60, snrDb: 400, count: 2)
            .Map((sample, _, slot) => slot < 20 ? 0 : sample);
        DetectionResult result = blocks.Detect(DetectorKind.Ml);
        Assert.Equal([true, true], result.Proven.ToArray());
        Assert.Equal(blocks.Sent[20..60], result.Symbols[20..60].ToArray());
    }

    [Theory]
    [InlineData(DetectorKind.Ml)]
    [InlineData(DetectorKind.Fast)]
    [InlineData(DetectorKind.Sphere)]
    [InlineData(DetectorKind.Tsa)]
    [InlineData(DetectorKind.Exhaustive)]
    public void Any_budget_gives_a_true_upper_bound_and_no_false_proof(DetectorKind kind)
    {
        int unproven = 0;
        for (int seed = 0; seed < 60; seed++)
        {
            RandomBlocks blocks = RandomProblems.Draw(new Random(seed), dataBits: 30, count: 6);
            double[] best = blocks.Detect(DetectorKind.Ml).Objective.ToArray();
            MlRoute route = Routes[seed % Routes.Length];
            DetectionResult result =
                blocks.Detect(new DetectorOptions { Kind = kind, Route = route, MaxWork = 1L << (seed % 15), Threads = 1 });
            for (int block = 0; block < blocks.Count; block++)
            {
                Assert.InRange(best[block], result.Objective[block] * (1 - 2e-8), result.UpperBound[block] * (1 + 2e-8));
                Assert.True(!result.Proven[block] || result.UpperBound[block] == result.Objective[block]);
                unproven += result.Proven[block] ? 0 : 1;
            }
        }

        Assert.True(unproven > 30, $"only {unproven} searches were cut short");
    }

    [Fact]
    public void Noise_alone_ends_unproven_with_a_bound_and_repeats()
    {
        var blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 100, slots: 168, snrDb: -60, count: 1);
        var options = new DetectorOptions { MaxWork = 5_000_000 };
        DetectionResult result = blocks.Detect(options), again = blocks.Detect(options);

        Assert.False(result.Proven[0]);
        Assert.InRange(result.UpperBound[0] / result.Objective[0], 1.001, 1.6);
        Assert.True(result.Objective[0] >= blocks.Detect(DetectorKind.Fast).Objective[0]);
        Assert.Equal((result.Nodes[0], result.Objective[0]), (again.Nodes[0], again.Objective[0]));
    }

    private static void AssertExact(RandomBlocks blocks) =>
        AssertEveryRouteFinds(
            blocks, [.. Enumerable.Range(0, blocks.Count).Select(block => Oracle.BestObjective(blocks, block))]);

    private static void AssertEveryRouteFinds(RandomBlocks blocks, ReadOnlySpan<double> best)
    {
        foreach (MlRoute route in Routes)
        {
            Oracle.AssertOptimal(
                blocks, blocks.Detect(new DetectorOptions { Route = route, Threads = 1 }), best, route.ToString());
        }

        Oracle.AssertOptimal(blocks, blocks.Detect(DetectorKind.Sphere), best, "sphere");
        Oracle.AssertOptimal(blocks, blocks.Detect(DetectorKind.Tsa), best, "tsa");
    }
}
