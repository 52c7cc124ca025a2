using System.Numerics;
using Nocsi.IO;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

/// <summary>
/// Over-the-air recordings of the RENEW testbed. Their bits are unknown, so conventional decisions stand in for them.
/// </summary>
public class CaptureTests(ITestOutputHelper output)
{
    private static readonly Dictionary<string, (ConventionalReceiver Receiver, int Start)> Captures = new()
    {
        ["simo_103_180_145"] = (new(Renew, Constellation.Qam16, Users: 1, PayloadSymbols: 46), 74),
        ["simo_189_24_145"] = (new(Renew, Constellation.Qam16, Users: 1, PayloadSymbols: 46), 75),
        ["rx_mimo_data_08_02"] = (new(Renew, Constellation.Qpsk, Users: 2, PayloadSymbols: 46), 73),
        ["mimo_60_145_try_4"] = (new(Renew, Constellation.Qam16, Users: 2, PayloadSymbols: 42), 75),
    };

    [Theory]
    [InlineData("simo_103_180_145", 0.99)]
    [InlineData("simo_189_24_145", 0.99)]
    [InlineData("rx_mimo_data_08_02", 0.998)]
    [InlineData("mimo_60_145_try_4", 0.9)]
    public void We_agree_with_the_conventional_decisions_and_have_the_lower_evm(string name, double leastAgreement)
    {
        (ConventionalReceiver conventional, int start) = Captures[name];
        (Complex[][] samples, int[] published) = Load(name);
        OfdmResult reception = Reception.OfOnlyBurst(Renew, conventional.Constellation, samples, conventional.Users);
        (int[] indices, double evm) = conventional.Receive(samples, start);
        double agreement = 1 - (double)Reception.Differences(reception.Indices(), published) / published.Length;
        output.WriteLine($"{name}: agreement {agreement:P2}, EVM {reception.Report.Evm:P1}, conventional EVM {evm:P1}");

        Assert.InRange(Reception.Differences(indices, published), 0, published.Length / 100);
        Assert.Equal(start, reception.BurstStart[0]);
        Assert.InRange(agreement, leastAgreement, 1);
        Assert.True(reception.Report.Evm < evm);
    }

    [Theory]
    [InlineData("simo_103_180_145", 14.0)]
    [InlineData("simo_189_24_145", 14.0)]
    [InlineData("rx_mimo_data_08_02", 6.0)]
    [InlineData("mimo_60_145_try_4", 12.0)]
    public void With_noise_added_we_err_less_than_the_conventional_receiver(string name, double signalOverAddedNoiseDb)
    {
        (ConventionalReceiver conventional, int start) = Captures[name];
        (Complex[][] samples, int[] published) = Load(name);
        double power = samples.SelectMany(row => row[start..^100]).Average(sample => sample.Magnitude * sample.Magnitude);
        Comparison.Trial[] trials = [.. Enumerable.Repeat(new Comparison.Trial(samples, published), Comparison.Trials)];

        var comparison =
            Comparison.Run(conventional, trials, start, frequencyOffset: 0, power * Math.Pow(10, -signalOverAddedNoiseDb / 10));
        output.WriteLine($"{name}, noise {signalOverAddedNoiseDb} dB below the signal: {comparison}");
        Assert.True(comparison.Ours < comparison.Conventional, $"{comparison}");
    }

    private static (Complex[][] Samples, int[] Published) Load(string name)
    {
        using ArrayFile capture = ArrayFile.Open(TestPaths.Shared($"captures/{name}.mat"));
        using ArrayReader recording = capture.ChooseSamples().OpenRecording();
        Complex[][] instants = [.. recording.ReadAll().Chunk(recording.ItemLength)];

        using ArrayFile decisions = ArrayFile.Open(TestPaths.Shared($"captures/{name}.conventional.npy"));
        using ArrayReader symbols =
            decisions.Arrays[0].Open(new AxisOrder("user", "block", "slot"), new("block"), new("user"), new("slot"));
        return (
            [.. instants[0].Select((_, antenna) => instants.Select(instant => instant[antenna]).ToArray())],
            [.. symbols.ReadAll().Select(Captures[name].Receiver.Constellation.Nearest)]);
    }
}
