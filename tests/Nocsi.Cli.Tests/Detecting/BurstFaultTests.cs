using System.Numerics;
using System.Text.Json;

namespace Nocsi.Cli.Tests;

/// <summary>The faulty bursts of <c>../shared/faults</c>, and the recordings of <c>../shared/captures</c>.</summary>
public sealed class BurstFaultTests : IDisposable
{
    private const int Subcarriers = 48;

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("loud-antenna", "renew --modulation 16qam", 0.005, null)]
    [InlineData("tone", "renew --modulation 16qam", 0.005, null)]
    [InlineData("late-antennas", "renew --modulation 16qam", 0.005, null)]
    [InlineData("gap", "renew --modulation 16qam", 0.03, FitWarning.DroppedSamples)]
    [InlineData("mirrored", "renew --modulation 16qam --mirror", 0.005, null)]
    [InlineData("clock", "renew --modulation 16qam", 0.005, null)]
    [InlineData("overrun", "renew --modulation 64qam", 0, null)]
    [InlineData("wifi", "renew --modulation qpsk", 0.002, FitWarning.Pilots)]
    [InlineData("wifi", "802.11a --modulation qpsk", 0.002, null)]
    [InlineData("tone", "renew --modulation 16qam --detector joint", 0.005, null)]
    [InlineData("loud-antenna", "renew --modulation 16qam --noise white", 1, FitWarning.UnequalNoise)]
    public void A_faulty_burst_gives_its_right_result(string name, string options, double mostErrors, string? warning)
    {
        string[] codes = Detect($"faults/burst-{name}.npy", $"--frame {options} --max-work 1e5");
        Complex[] sent = Stored.Read(TestPaths.Shared($"faults/sent/burst-{name}.npy"), $"burst-{name}").Values;
        Complex[] found = [.. Payloads()[0].SelectMany(row => row)];

        Assert.Equal(warning is null ? [] : [warning], codes);
        Assert.Equal(sent.Length, found.Length);
        Assert.InRange((double)Differences(sent, found) / sent.Length, 0, mostErrors);
    }

    [Fact]
    public void A_mirrored_recording_is_refused_with_its_fix()
    {
        bench.Run("detect --frame renew --modulation 16qam", TestPaths.Shared("faults/burst-mirrored.npy"))
            .IsRefused("Add --mirror");
        bench.Run("detect --frame renew --modulation 16qam --mirror", TestPaths.Shared("faults/burst-gap.npy"))
            .IsRefused("Leave out --mirror");
    }

    [Theory]
    [InlineData("wifi_12mbps", "qpsk", 2, null)]
    [InlineData("wifi_48mbps", "64qam", 6, FitWarning.Constellation)]
    [InlineData("wifi_48mbps", "16qam", 4, FitWarning.Constellation)]
    public void Every_wifi_packet_has_its_length_and_those_of_the_modulation_have_no_error(
        string name, string modulation, int bits, string? warning)
    {
        string[] codes =
            Detect($"captures/{name}.ci16", $"--antennas 1 --frame 802.11a --modulation {modulation} --max-work 1e5");
        Stored Truth(string array) => Stored.Read(TestPaths.Shared($"captures/{name}.sent.npz"), array);
        (Complex[][][] packets, Complex[][] sent) = (Payloads(), [.. Truth("sent").Values.Chunk((int)Truth("sent").Shape[^1])]);

        Assert.Equal(warning is null ? [] : [warning], codes);
        Assert.Equal(Truth("start").Reals, bench.Read("out.npz", "burst_start").Reals.Distinct());
        Assert.Equal(Truth("symbols").Reals, packets.Select(packet => (double)packet[0].Length));
        foreach ((int packet, _) in Truth("bits_per_symbol").Reals.Index().Where(entry => entry.Item == bits))
            Assert.Equal(0, packets[packet].Select((row, at) => Differences(row, sent[packet * Subcarriers + at])).Sum());
    }

    [Theory]
    [InlineData("simo_103_180_145", "16qam", null)]
    [InlineData("simo_189_24_145", "16qam", null)]
    [InlineData("simo_189_24_145", "16qam --noise white", null)]
    [InlineData("rx_mimo_data_08_02", "qpsk --users 2", null)]
    [InlineData("simo_189_24_145", "qpsk", FitWarning.Constellation)]
    [InlineData("simo_103_180_145", "64qam", FitWarning.Constellation)]
    public void A_renew_recording_gets_a_warning_only_for_a_wrong_modulation(string name, string options, string? warning) =>
        Assert.Equal(warning is null
            ? [] : [warning], Detect($"captures/{name}.mat", $"--frame renew --max-work 1e4 --modulation {options}"));

    private static int Differences(Complex[] left, Complex[] right) =>
        left.Zip(right).Count(pair => (pair.First - pair.Second).Magnitude > 1e-3);

    private string[] Detect(string input, string options)
    {
        JsonElement summary =
            bench.Run($"detect {options} --threads 1 --json --out ~out.npz", TestPaths.Shared(input)).Succeeds().Json;
        return [.. summary.GetProperty("warnings").EnumerateArray().Select(warning => warning.GetProperty("code").GetString()!)];
    }

    /// <summary>One user's symbols <c>[burst][subcarrier][payload symbol]</c>.</summary>
    private Complex[][][] Payloads()
    {
        Stored symbols = bench.Read("out.npz", "symbols");
        return [.. symbols.Values.Chunk((int)symbols.Shape[^1])
            .Select(row => row[2..].TakeWhile(symbol => symbol != Complex.Zero).ToArray()).Chunk(Subcarriers)];
    }
}
