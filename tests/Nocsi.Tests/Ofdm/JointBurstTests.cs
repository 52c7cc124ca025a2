using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

public class JointBurstTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData("renew", "16qam", 4, 1, 46, 1.0, null)]
    [InlineData("802.11a", "qpsk", 6, 2, 40, 1.0, 20)]
    [InlineData("renew", "qpsk", 4, 1, 200, 0.7, null)]
    public void Joint_receives_a_burst_that_fades(
        string frame, string modulation, int antennas, int users, int symbols, double doppler, int? blockLength)
    {
        var link = new SyntheticBurst(Constellation.Parse(modulation), antennas, users)
        {
            Frame = OfdmFrame.BuiltIn[frame],
            PayloadSymbols = symbols,
            FrequencyOffset = 0.2,
            Doppler = doppler,
        };
        (OfdmResult joint, double errorRate, double constantErrorRate) = Compare(link, variance: 0.02, blockLength);
        DetectionResult found = joint.Detection;

        Assert.InRange(errorRate, 0, 0.005);
        Assert.InRange(constantErrorRate, 0.05, 1);
        Assert.Empty(joint.Report.Warnings);
        Assert.False(found.Proven.Contains(true));
        Assert.Equal(17, joint.Report.SnrDb.GetValueOrDefault(), tolerance: 3);
        Assert.InRange(joint.Report.Evm.GetValueOrDefault(), 0.03, 0.2);
        int agreeing = Enumerable.Range(0, found.Bits.Length)
            .Count(bit => Math.Sign(found.Llr[bit]) == (found.Bits[bit] < 0 ? 0 : 2 * found.Bits[bit] - 1));
        Assert.InRange(agreeing, 0.999 * found.Bits.Length, found.Bits.Length);
    }

    [Fact]
    public void Joint_gains_from_neighbouring_subcarriers_in_a_short_burst()
    {
        var link = new SyntheticBurst(Constellation.Qpsk, Antennas: 32) { PayloadSymbols = 4, PhaseNoise = 0.02 };
        (_, double errorRate, double constantErrorRate) = Compare(link, variance: 5, blockLength: null);
        Assert.True(errorRate < constantErrorRate);
    }

    private (OfdmResult Joint, double ErrorRate, double ConstantErrorRate) Compare(
        SyntheticBurst link, double variance, int? blockLength)
    {
        var random = new Random(1);
        (Complex[][] clean, int[] sent) = link.Draw(random);
        Complex[][] samples = AddNoise(Join(100, clean), variance, random);
        OfdmResult Receive(DetectorKind kind) => Reception.Receive(link.Frame, link.Constellation, samples, new OfdmOptions
        {
            Users = link.Users,
            BlockLength = blockLength,
            Detector = Reception.Quick with { Kind = kind, Soft = true },
        });
        double ErrorRate(OfdmResult result) => (double)Reception.Differences(result.Indices(), sent) / sent.Length;

        (OfdmResult joint, OfdmResult constant) = (Receive(DetectorKind.Joint), Receive(DetectorKind.MlIterative));
        output.WriteLine($"joint {ErrorRate(joint):G2}, ml-iterative {ErrorRate(constant):G2}");
        return (joint, ErrorRate(joint), ErrorRate(constant));
    }
}
