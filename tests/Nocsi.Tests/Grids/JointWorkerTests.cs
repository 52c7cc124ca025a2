using System.Numerics;

namespace Nocsi.Tests.Grids;

public class JointWorkerTests
{
    private static readonly DetectorOptions Joint = new() { Kind = DetectorKind.Joint, Threads = 1, Soft = true };

    [Theory]
    [InlineData("qpsk", 32, 48, 0, 3)]
    [InlineData("qpsk", 8, 400, 6, 10)]
    [InlineData("16qam", 16, 48, 10, 3)]
    [InlineData("256qam", 8, 30, 60, 0)]
    public void It_follows_a_phase_that_turns_and_proves_nothing(
        string name, int antennas, int slots, double snrDb, double radians)
    {
        RandomBlocks blocks = Draw(name, antennas, slots, snrDb)
            .Map((sample, _, slot) => sample * Complex.FromPolarCoordinates(1, radians * slot / slots));

        DetectionResult result = blocks.Detect(Joint);

        LlrQuality quality = LlrQuality.Of(
            result, blocks.Sent.Select((symbol, at) => at % slots == slots - 1 ? -1 : blocks.Constellation.Nearest(symbol)));
        Assert.InRange(quality.ErrorRate, 0, 0.002);
        Assert.InRange(quality.Information, 0.99, 1);
        Assert.DoesNotContain(true, result.Proven.ToArray());
        Assert.Equal(1, result.NoiseVariance.ToArray().Average() / double.Exp10(-snrDb / 10), 0.2);
    }

    [Theory]
    [InlineData(1e-150)]
    [InlineData(1e120)]
    public void Any_scale_gives_the_same_symbols_and_a_scaled_channel(double scale)
    {
        RandomBlocks blocks = Draw("16qam", 8, 20, 15);
        Complex[] scaled = [.. blocks.Samples.Select(sample => (Complex)sample * scale)];
        DetectionResult plain = blocks.Detect(Joint with { NoiseVariance = 0.03 });

        DetectionResult result =
            new Detector(blocks.Constellation, blocks.Pilots, Joint with { NoiseVariance = 0.03 * scale * scale })
            .Detect(scaled, blocks.Antennas, cancellationToken: TestContext.Current.CancellationToken);

        Assert.Equal(plain.Indices, result.Indices);
        Assert.Equal(0, Complex.Abs(result.Channel[0] / scale - plain.Channel[0]), 1e-2);
    }

    private static RandomBlocks Draw(string name, int antennas, int slots, double snrDb) =>
        RandomBlocks.Draw(Constellation.Parse(name), antennas, slots, snrDb, count: 30);
}
