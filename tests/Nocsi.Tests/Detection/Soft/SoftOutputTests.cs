using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Tests.Baselines;

namespace Nocsi.Tests.Soft;

public sealed class SoftOutputTests
{
    private static readonly DetectorOptions Soft = new() { Soft = true };

    [Theory]
    [InlineData("qpsk", 100, 20, -10, 1)]
    [InlineData("16qam", 32, 24, -1, 1)]
    [InlineData("qpsk", 50, 20, -7, 4)]
    [InlineData("16qam", 8, 24, 6, 2)]
    public void Beats_hard_decisions_and_predicts_the_error_rate(
        string modulation, int antennas, int slots, double snrDb, int users)
    {
        var constellation = Constellation.Parse(modulation);
        var blocks = UplinkBlocks.Draw(
            constellation, Pilots.Orthogonal(constellation, slots, users), antennas, snrDb, 2000 / (users * users));
        var quality = LlrQuality.Of(blocks.Detect(users == 1 ? DetectorKind.Ml : DetectorKind.MlIterative, Soft), blocks.Sent);
        Assert.InRange(quality.Information, quality.HardInformation + 0.02, 1);
        Assert.InRange(quality.PredictedErrorRate / quality.ErrorRate, 1 / 1.5, 1.5);
    }

    [Theory]
    [InlineData("bpsk", 32, 8, -9)]
    [InlineData("qpsk", 32, 5, -6)]
    [InlineData("8psk", 32, 4, -2)]
    [InlineData("16qam", 32, 3, 0)]
    public void Is_close_to_the_exact_posteriors_of_small_blocks(string modulation, int antennas, int slots, double snrDb)
    {
        var constellation = Constellation.Parse(modulation);
        var blocks = UplinkBlocks.Draw(constellation, Pilots.Last(constellation, slots), antennas, snrDb, count: 300);
        DetectionResult result = blocks.Detect(DetectorKind.Ml, Soft);
        double[] exact = [.. Enumerable.Range(0, blocks.Count).SelectMany(block => PlainLlr.Exact(blocks, block))];

        double gap =
            exact.Zip(result.Llr.ToArray()).Average(pair => Math.Abs(Probability(pair.First) - Probability(pair.Second)));
        double loss = LlrQuality.Of(result, blocks.Sent, exact).Information - LlrQuality.Of(result, blocks.Sent).Information;
        double hardGap = exact.Zip(result.Bits.ToArray()).Average(pair => Math.Abs(Probability(pair.First) - pair.Second));

        // The exact posteriors know the channel's variance, which helps them with the amplitudes of QAM.
        Assert.InRange(gap, 0, Math.Min(0.02, hardGap * (constellation == Constellation.Qam16 ? 2 : 1) / 3));
        Assert.InRange(loss, -0.02, 0.02);

        static double Probability(double llr) => 1 / (1 + Math.Exp(-llr));
    }

    [Fact]
    public void Equals_its_plain_form_at_every_width()
    {
        // 64 and 256 points only make the plain form slow, so one shape of each is enough.
        foreach (int seed in Enumerable.Range(0, 42).Where(seed => seed % 7 is not (4 or 5) || seed is 4 or 12))
        {
            UplinkBlocks blocks = UplinkBlocks.Any(seed, count: 2);
            DetectorOptions options = Soft with { NoiseVariance = seed % 2 == 0 ? blocks.NoiseVariance : null };
            DetectionResult decided = blocks.Detect(DetectorKind.MmseIterative, options);
            double[] expected = [.. Enumerable.Range(0, blocks.Count * decided.Users)
                .SelectMany(row => Row(row / decided.Users, row % decided.Users))];
            foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
            {
                double[] found = [.. blocks.Detect(DetectorKind.MmseIterative, options with { Width = width }).Llr];
                Assert.Equal(expected, found, (left, right) => Math.Abs(left - right) <= 1e-4);
            }

            IEnumerable<double> Row(int block, int user) => PlainLlr
                .Approximate(
                    blocks, block, blocks.ByUser(decided.Symbols, block), user,
                    options.NoiseVariance ?? decided.NoiseVariance[block])
                .Select(llr => Math.Clamp(llr, -600, 600))
                .Concat(Enumerable.Repeat(0.0, int.MaxValue))
                .Take(decided.DataSlots * decided.BitsPerSymbol);
        }
    }

    [Fact]
    public void A_lost_pilot_leaves_every_bit_in_doubt()
    {
        var blocks =
            UplinkBlocks.Draw(Constellation.Qpsk, Pilots.Last(Constellation.Qpsk, 10), antennas: 16, snrDb: 10, count: 1);
        Assert.All(blocks.Detect(DetectorKind.Ml, Soft).Llr.ToArray(), llr => Assert.InRange(Math.Abs(llr), 50, 600));
        blocks = blocks with { Samples = [.. blocks.Samples.Select((sample, at) => at % 10 == 9 ? Complex.Zero : sample)] };
        Assert.All(blocks.Detect(DetectorKind.Ml, Soft).Llr.ToArray(), llr => Assert.InRange(llr, -1e-3, 1e-3));
    }

    [Theory]
    [InlineData(DetectorKind.Ml)]
    [InlineData(DetectorKind.Sphere)]
    [InlineData(DetectorKind.Tsa)]
    [InlineData(DetectorKind.Exhaustive)]
    [InlineData(DetectorKind.Fast)]
    public void Is_finite_at_any_SNR_and_leaves_the_decisions_alone(DetectorKind kind)
    {
        (double, double)[] cases = [(-60, 1), (5, 1e-15), (60, 1e15), (400, 1), (400, 1e-200), (0, 0)];
        foreach ((double snrDb, double scale) in cases)
        {
            UplinkBlocks blocks =
                UplinkBlocks.Draw(Constellation.Qam16, Pilots.Last(Constellation.Qam16, 4), 8, snrDb, count: 20).Scaled(scale);
            DetectionResult result = blocks.Detect(kind, Soft);
            Assert.Equal(blocks.Detect(kind).Indices, result.Indices);
            Assert.All(result.Llr.ToArray(), llr => Assert.InRange(llr, -600, 600));
            if (snrDb >= 60)
                Assert.Equal([.. result.Bits.ToArray().Select(bit => 1200f * bit - 600)], result.Llr);
        }
    }
}
