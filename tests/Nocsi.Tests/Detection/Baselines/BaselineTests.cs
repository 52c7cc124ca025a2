using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.Tests.Baselines;

public sealed class BaselineTests
{
    [Theory]
    [InlineData(DetectorKind.Ls)]
    [InlineData(DetectorKind.Mmse)]
    [InlineData(DetectorKind.LsIterative)]
    [InlineData(DetectorKind.MmseIterative)]
    public void Equals_the_plain_receiver(DetectorKind kind)
    {
        for (int seed = 0; seed < 42; seed++)
            PlainReceiver.AssertMatches(UplinkBlocks.Any(seed, count: 4), kind);
    }

    [Fact]
    public void Iterating_on_the_Gram_matrix_equals_the_plain_receiver() =>
        PlainReceiver.AssertMatches(ReferenceBlocks(count: 20), DetectorKind.LsIterative);

    // From an independent implementation: 16-QAM, 100 antennas, 12 slots, -4 dB, 8,000 blocks.
    [Theory]
    [InlineData(DetectorKind.Ls, 0.7692)]
    [InlineData(DetectorKind.LsIterative, 0.4764)]
    [InlineData(DetectorKind.Mmse, 0.1423)]
    [InlineData(DetectorKind.MmseIterative, 0.0715)]
    public void Meets_the_reference_error_rate(DetectorKind kind, double reference)
    {
        UplinkBlocks blocks = ReferenceBlocks(count: 1000);
        (double rate, double error) = blocks.SymbolErrors(blocks.Detect(kind, blocks.Informed));
        Assert.Equal(reference, rate, 3.5 * error);
    }

    [Fact]
    public void Mmse_with_estimated_variances_keeps_most_of_its_gain()
    {
        UplinkBlocks blocks = ReferenceBlocks(count: 500);
        double informed = blocks.SymbolErrors(blocks.Detect(DetectorKind.Mmse, blocks.Informed)).Rate;
        Assert.InRange(blocks.SymbolErrors(blocks.Detect(DetectorKind.Mmse)).Rate, informed, 1.4 * informed);
    }

    [Theory]
    [InlineData(DetectorKind.Mmse)]
    [InlineData(DetectorKind.MlIterative)]
    public void Wrong_decisions_on_alike_channels_do_not_inflate_the_estimated_noise(DetectorKind kind)
    {
        var blocks = UplinkBlocks.Draw(Constellation.Qam16, UplinkBlocks.TakingTurns(24, 2), antennas: 2, snrDb: 30, count: 1000);
        double informed = blocks.SymbolErrors(blocks.Detect(kind, blocks.Informed)).Rate;
        Assert.InRange(blocks.SymbolErrors(blocks.Detect(kind)).Rate, 0, 1.4 * informed);
    }

    [Fact]
    public void A_given_noise_variance_is_used()
    {
        UplinkBlocks blocks = ReferenceBlocks(count: 50);
        int[] leastSquares = blocks.Detect(DetectorKind.Ls).Indices.ToArray();
        Assert.Equal(leastSquares, blocks.Detect(DetectorKind.Mmse, new() { NoiseVariance = 0 }).Indices);
        DetectionResult given = blocks.Detect(DetectorKind.Mmse, new() { NoiseVariance = blocks.NoiseVariance });
        Assert.NotEqual(leastSquares, given.Indices.ToArray());
    }

    [Fact]
    public void Another_kind_is_refused() => Assert.Throws<ArgumentOutOfRangeException>(
        () => new BaselineWorker<Simd128<float>, Simd128<double>>(DetectorKind.Ml, Constellation.Qpsk, 4, 1, new()));

    private static UplinkBlocks ReferenceBlocks(int count) =>
        UplinkBlocks.Draw(Constellation.Qam16, Pilots.Last(Constellation.Qam16, 12), antennas: 100, snrDb: -4, count);
}
