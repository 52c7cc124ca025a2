using System.Numerics;
using Nocsi.IO;
using Nocsi.Kernels;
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

    [Theory]
    [InlineData(-3.0, 4, 0.0)]
    [InlineData(-8.0, 4, 0.0)]
    [InlineData(-3.0, 1, 0.0)]
    [InlineData(3.0, 2, 1.0)]
    [InlineData(-5.0, 1, 1.0, 2)]
    public void An_interferer_leaves_joint_few_errors_or_a_warning(
        double powerDb, int taps, double doppler, int antennas = 4)
    {
        var random = new Random(1);
        SyntheticBurst link = FaultBench.Link("16qam", antennas) with { Doppler = doppler };
        (Complex[][] clean, int[] sent) = link.Draw(random);
        OfdmResult result = Joint(link, AddNoise(Join(200, clean), 0.01, random).WithInterferer(powerDb, taps, random));

        double errorRate = (double)Reception.Differences(result.Indices(), sent) / sent.Length;
        string[] codes = [.. result.Report.Warnings.Select(warning => warning.Code)];
        output.WriteLine($"{errorRate:G2}: {string.Join(' ', codes)}");
        if (errorRate > 0.02)
            Assert.Equal([FitWarning.Interference], codes);
        if (errorRate < 0.002)
            Assert.Empty(codes);
    }

    [Fact]
    public void The_recorded_interferer_of_four_paths_leaves_few_errors_or_a_warning()
    {
        using ArrayFile file = ArrayFile.Open(TestPaths.Shared("edges/burst-interferer.npy"));
        using ArrayReader recording = file.ChooseSamples().OpenRecording();
        Complex[][] instants = [.. recording.ReadAll().Chunk(recording.ItemLength)];
        using ArrayFile sentFile = ArrayFile.Open(TestPaths.Shared("edges/sent/burst-interferer.npy"));
        using ArrayReader sent = sentFile.Arrays[0].Open(new AxisOrder("block", "slot"), new("block"), new("slot"));

        OfdmResult result = Joint(
            FaultBench.Link("16qam", antennas: 4),
            [.. instants[0].Select((_, antenna) => instants.Select(instant => instant[antenna]).ToArray())]);
        AssertFewErrorsOrInterference(result, [.. sent.ReadAll().Select(Constellation.Qam16.Nearest)]);
    }

    [Fact]
    public void So_does_one_of_any_level_and_paths_under_phase_noise() => FaultBench.ForEachSeed(random =>
    {
        SyntheticBurst link = FaultBench.Link("16qam", antennas: 4) with { PhaseNoise = 0.06 * random.NextDouble() };
        (Complex[][] clean, int[] sent) = link.Draw(random);
        Complex[][] samples = AddNoise(Join(200, clean), 0.01, random)
            .WithInterferer(powerDb: -10 * random.NextDouble(), taps: random.Next(2, 7), random);
        AssertFewErrorsOrInterference(Joint(link, samples), sent);
    }, leastSeeds: 4);

    [Theory]
    [InlineData(8)]
    [InlineData(16)]
    public void A_strong_interferer_of_several_paths_leaves_a_larger_array_few_errors(int antennas) =>
        FaultBench.ForEachSeed(random =>
        {
            SyntheticBurst link = FaultBench.Link("16qam", antennas);
            (Complex[][] clean, int[] sent) = link.Draw(random);
            OfdmResult result = Joint(link, AddNoise(Join(200, clean), 0.03, random).WithInterferer(10, taps: 4, random));
            int errors = Reception.Differences(result.Indices(), sent);
            output.WriteLine($"{(double)errors / sent.Length:G2}");
            Assert.InRange(errors, 0, 0.05 * sent.Length);
        });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Phase_noise_and_an_impulse_on_one_antenna_get_no_warning(int users) => FaultBench.ForEachSeed(random =>
    {
        SyntheticBurst link = FaultBench.Link("16qam", antennas: 2 + 2 * users, users) with { PhaseNoise = 0.06 };
        (Complex[][] clean, int[] sent) = link.Draw(random);
        OfdmResult result = Joint(
            link, AddNoise(Join(200, clean), 0.005, random).WithNoiseBetween(1500, 1900, antennas: 1, powerDb: 5, random));
        Assert.Empty(result.Report.Warnings);
        Assert.InRange(Reception.Differences(result.Indices(), sent), 0, 0.005 * sent.Length);
    });

    [Fact]
    public void Symbols_that_an_impulse_destroys_are_named() => FaultBench.ForEachSeed(random =>
    {
        SyntheticBurst link = FaultBench.Link("16qam", antennas: 4);
        int symbol = random.Next(5, 25), start = 200 + link.Frame.TrainingLength + symbol * link.Frame.SymbolLength;
        Complex[][] samples = AddNoise(Join(200, link.Draw(random).Samples), 0.01, random)
            .WithNoiseBetween(start + 8, start + 2 * link.Frame.SymbolLength, antennas: 4, powerDb: 0, random);

        FitWarning warning = Assert.Single(Joint(link, samples).Report.Warnings);
        Assert.Equal(FitWarning.Interference, warning.Code);
        Assert.Contains($"symbols set aside: {symbol}, {symbol + 1}.", warning.Message, StringComparison.Ordinal);
    });

    [Fact]
    public void Joint_is_told_of_a_damaged_training_symbol()
    {
        var random = new Random(1);
        SyntheticBurst link = FaultBench.Link("qpsk", antennas: 2);
        Complex[][] samples = AddNoise(Join(200, link.Draw(random).Samples), 0.01, random);
        foreach (Complex[] antenna in samples)
            ComplexRows.Scale(antenna.AsSpan(0, 200 + link.Frame.TrainingBody(1)), 0.4);

        FitWarning warning = Assert.Single(Joint(link, samples).Report.Warnings);
        Assert.Contains("a training symbol that does not fit", warning.Message, StringComparison.Ordinal);
    }

    private static OfdmResult Joint(SyntheticBurst link, Complex[][] samples) => Reception.Receive(
        link.Frame, link.Constellation, samples,
        new OfdmOptions { Users = link.Users, Detector = Reception.Quick with { Kind = DetectorKind.Joint } });

    private void AssertFewErrorsOrInterference(OfdmResult result, int[] sent)
    {
        double errorRate = (double)Reception.Differences(result.Indices(), sent) / sent.Length;
        string[] codes = [.. result.Report.Warnings.Select(warning => warning.Code)];
        output.WriteLine($"{errorRate:G2}: {string.Join(' ', codes)}");
        Assert.All(codes, code => Assert.Equal(FitWarning.Interference, code));
        Assert.InRange(errorRate, codes.Length == 0 ? 0 : 0.002, codes.Length == 0 ? 0.04 : 0.2);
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
