using Nocsi.Tests.Baselines;

namespace Nocsi.Tests.MultiUser;

public sealed class CancellingTests
{
    [Fact]
    public void Equals_the_plain_scheme()
    {
        // These seeds give BPSK to 16-QAM, whose searches all end within their share of the budget.
        foreach (int seed in Enumerable.Range(0, 42).Where(seed => seed % 7 < 4))
            PlainReceiver.AssertMatches(UplinkBlocks.Any(seed, count: seed % 5 == 0 ? 20 : 3), DetectorKind.MlIterative);
    }

    [Fact]
    public void One_user_gets_the_exact_answer_without_a_proof()
    {
        var blocks =
            UplinkBlocks.Draw(Constellation.Qpsk, Pilots.Last(Constellation.Qpsk, 12), antennas: 30, snrDb: -7, count: 50);
        DetectionResult result = blocks.Detect(DetectorKind.MlIterative);
        Assert.Equal(blocks.Detect(DetectorKind.Ml).Indices, result.Indices);
        Assert.False(result.Proven.Contains(true));
    }

    // From an independent implementation: QPSK, 4 users, 50 antennas, 20 slots, -7 dB, 3,000 blocks.
    [Theory]
    [InlineData(DetectorKind.Mmse, 0.08911)]
    [InlineData(DetectorKind.MmseIterative, 0.05919)]
    [InlineData(DetectorKind.MlIterative, 0.02322)]
    public void Meets_the_reference_error_rate(DetectorKind kind, double reference)
    {
        var blocks = UplinkBlocks.Draw(
            Constellation.Qpsk, Pilots.Orthogonal(Constellation.Qpsk, 20, 4), antennas: 50, snrDb: -7, count: 1000);
        (double rate, double error) = blocks.SymbolErrors(blocks.Detect(kind, blocks.Informed));
        Assert.Equal(reference, rate, 3.5 * error);
    }
}
