using System.Text.Json;

namespace Nocsi.Cli.Tests;

public sealed class GenerateFrameTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("--frame renew --modulation 16qam", "--ofdm-symbols 6", "a.mat", 8)]
    [InlineData("--frame renew --modulation qpsk --users 2", "--block-length 9", "a.npz", 9)]
    [InlineData("--frame 802.11a --modulation 64qam", "--channel rician", "a.npz", 22)]
    public void Detect_finds_the_bursts_and_counts_their_errors(string link, string more, string file, int slots)
    {
        bench.Run($"generate {link} {more} --antennas 6 --snr 25 --blocks 3 --out ~{file}").Succeeds();
        using var summary = JsonDocument.Parse(bench.Run($"detect ~{file} {link} --json --out ~result.npz").Succeeds().Output);
        Assert.Equal(slots, summary.RootElement.GetProperty("slots").GetInt32());
        Assert.Equal(0, summary.RootElement.GetProperty("symbol_errors").GetInt32());
        Assert.Equal(bench.Read(file, "burst_start").Values, bench.Read("result.npz", "burst_start").Values.Distinct());
    }

    [Theory]
    [InlineData("--frame renew --channel tdla30", "flat channel")]
    [InlineData("--frame renew --pilot-slots first", "does not go with")]
    [InlineData("--frame 802.11a --ofdm-symbols 1", "at least 2")]
    [InlineData("--frame renew --blocks 1e6", "fewer bursts")]
    [InlineData("--ofdm-symbols 5", "needs --frame")]
    public void Wrong_usage_leaves_no_file(string options, string phrase)
    {
        bench.Run($"generate --modulation qpsk {options} --out ~a.npz").IsRefused(phrase);
        Assert.Empty(bench.Files);
    }
}
