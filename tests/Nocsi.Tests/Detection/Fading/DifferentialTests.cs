using System.Numerics;

namespace Nocsi.Tests.Fading;

public sealed class DifferentialTests
{
    [Fact]
    public void The_bits_are_those_of_the_steps_in_the_order_of_time()
    {
        // With the point of label 0 at 45 degrees, a quarter turn anticlockwise has the label 10.
        Complex[] sent =
            [.. new[] { 0, 1, 3, 3, 2 }.Select(quarters => Constellation.Qpsk.Points[0] * Complex.Pow(new(0, 1), quarters))];
        foreach (int pilot in new[] { 0, 2, 4 })
        {
            var pilots = Pilots.Shared([.. sent.Select((symbol, slot) => slot == pilot ? symbol : 0)]);
            foreach (DetectorInfo info in DetectorInfo.All)
            {
                var options = new DetectorOptions { Kind = info.Kind, Differential = true, Soft = true, NoiseVariance = 0.01 };
                DetectionResult result = new Detector(Constellation.Qpsk, pilots, options)
                    .Detect([.. sent, .. sent], antennas: 2, cancellationToken: TestContext.Current.CancellationToken);
                Assert.Equal<sbyte>([1, 0, 1, 1, 0, 0, 0, 1], result.Bits.ToArray());
                Assert.Equal(result.Bits.ToArray(), result.Llr.ToArray().Select(llr => (sbyte)(llr > 0 ? 1 : 0)));
                Assert.All(
                    result.Symbols.ToArray().Zip(sent), pair => Assert.Equal(0, (pair.First - pair.Second).Magnitude, 1e-9));
            }
        }
    }

    [Fact]
    public void Dpsk_has_the_textbook_error_rate()
    {
        // One Rayleigh antenna: 1 / (2 (1 + SNR)).
        var blocks = RandomBlocks.Draw(Constellation.Bpsk, antennas: 1, slots: 4, snrDb: 6, count: 20_000);
        DetectionResult result =
            blocks.Detect(new DetectorOptions { Kind = DetectorKind.Dpsk, Differential = true, Soft = true });
        double expected = 0.5 / (1 + Math.Pow(10, 0.6));
        Assert.InRange(LlrQuality.Of(result, Labels(blocks, differential: true)).ErrorRate / expected, 0.95, 1.05);
    }

    [Theory]
    [InlineData(DetectorKind.Dpsk, true, 1.3)]
    [InlineData(DetectorKind.Dpsk, false, 1.3)]
    [InlineData(DetectorKind.Ml, true, 3)]
    public void The_llrs_promise_no_fewer_errors_than_occur(DetectorKind kind, bool differential, double mostCaution)
    {
        Constellation psk = Constellation.Psk8;
        var blocks = RandomBlocks.Draw(psk, Pilots.InSlots(psk, 12, [3, 8]), antennas: 32, snrDb: -3, count: 600, new Random(1));
        DetectionResult result = blocks.Detect(new DetectorOptions
        {
            Kind = kind,
            Differential = differential,
            Soft = true,
            NoiseVariance = FadingBlocks.Noise(-3),
        });
        var quality = LlrQuality.Of(result, Labels(blocks, differential));
        Assert.InRange(quality.PredictedErrorRate / quality.ErrorRate, 0.8, mostCaution);
        Assert.True(quality.Information > quality.HardInformation, $"{quality}");
    }

    [Fact]
    public void Steps_need_psk_and_pilots_that_are_points()
    {
        static string Refusal(Constellation constellation, Pilots pilots, DetectorOptions options) =>
            Assert.Throws<InvalidInputException>(() => new Detector(constellation, pilots, options)).Message;

        Assert.Contains(
            "need PSK", Refusal(Constellation.Qam16, Pilots.Last(Constellation.Qam16, 4), new() { Differential = true }));
        Assert.Contains(
            "slot 1 is no point", Refusal(Constellation.Qpsk, Pilots.Shared([0, 1]), new() { Kind = DetectorKind.Dpsk }));
    }

    /// <summary>The label that each slot carries, and -1 at the pilots.</summary>
    internal static int[] Labels(RandomBlocks blocks, bool differential)
    {
        Complex[] pilots = [.. blocks.Pilots.ForBlock(0)], sent = blocks.Sent;
        int firstPilot = Array.FindIndex(pilots, pilot => pilot != 0);
        return [.. sent.Select((symbol, at) => pilots[at % pilots.Length] != 0 ? -1 : blocks.Constellation.Nearest(
            !differential ? symbol
            : at % pilots.Length < firstPilot ? blocks.Constellation.Points[0] * sent[at + 1] / symbol
            : blocks.Constellation.Points[0] * symbol / sent[at - 1]))];
    }
}
