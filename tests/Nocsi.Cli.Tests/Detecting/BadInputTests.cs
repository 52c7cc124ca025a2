using System.Numerics;

namespace Nocsi.Cli.Tests;

public sealed class BadInputTests : IDisposable
{
    private const string Earlier = "an earlier result";

    private readonly Workbench bench = new();

    public BadInputTests()
    {
        Complex[] samples = [.. Enumerable.Repeat(Complex.One, 500 * 2 * 4)];
        bench.Write("good.npy", ("samples", samples, [500, 2, 4]));
        File.WriteAllText(bench["out.npz"], Earlier);
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("~good.npy", "--modulation is missing")]
    [InlineData("~absent.npy --modulation qpsk", "does not exist")]
    [InlineData("~good.npy --modulation 32qam", "Unknown modulation '32qam'")]
    [InlineData("~good.npy --modulation qpsk --detector perfect-csi", "true channel")]
    [InlineData("~good.npy --modulation qpsk --users 17", "limit of 16")]
    [InlineData("~good.npy --modulation qpsk --users 2 --detector tsa", "serves one user")]
    [InlineData("~good.npy --modulation qpsk --users 2 --pilot-slots 1", "need 2 pilot slots")]
    [InlineData("~good.npy --modulation qpsk --pilot-slots 4", "slots from 0 to 3")]
    [InlineData("~good.npy --modulation qpsk --pilot-slots -1", "slots from 0 to 3")]
    [InlineData("~good.npy --modulation qpsk --pilot-slots middle", "'middle'")]
    [InlineData("~good.npy --modulation qpsk --pilot-slots 0 --pilots ~good.npy", "both give the pilots")]
    [InlineData("~good.npy --modulation qpsk --noise-variance -1", "negative")]
    [InlineData("~good.npy --modulation qpsk --ofdm-symbols 4", "Add --frame")]
    [InlineData("~good.npy --modulation qpsk --restart infinite", "--detector sphere")]
    [InlineData("~good.npy --modulation qpsk --frame wifi", "Unknown frame 'wifi'")]
    [InlineData("~good.npy --modulation qpsk --plot ~link.jpg", ".png or .svg")]
    [InlineData("~good.npy --modulation qpsk --pilots ~out.npz", "is an input")]
    public void Wrong_usage_is_refused(string line, string phrase) => AssertRefused(line, phrase);

    [Fact]
    public void A_bad_sample_is_named_by_its_block_in_the_whole_file()
    {
        var samples = new Complex[500 * 2 * 4];
        samples[432 * 8 + 5] = double.NaN;
        bench.Write("bad.npy", ("samples", samples, [500, 2, 4]));
        AssertRefused("~bad.npy --modulation qpsk", "Block 432 ", "NaN");
    }

    [Theory]
    [InlineData(0, "empty")]
    [InlineData(5000, "cut short")]
    public void A_cut_file_is_refused(int bytes, string phrase)
    {
        File.WriteAllBytes(bench["cut.npy"], File.ReadAllBytes(bench["good.npy"])[..bytes]);
        AssertRefused("~cut.npy --modulation qpsk", phrase);
    }

    [Fact]
    public void Pilots_that_do_not_fit_are_refused()
    {
        Complex[] perBlock = [.. Enumerable.Range(0, 2000).Select(at => at / 4 == 321 ? Complex.Zero : at % 4)];
        bench.Write("p.npz", ("short", [0, 0, 1], [3]), ("none", new Complex[4], [4]), ("gap", perBlock, [500, 4]));

        AssertRefused("~good.npy --modulation qpsk --pilots ~p.npz:short", "4 slots");
        AssertRefused("~good.npy --modulation qpsk --pilots ~p.npz:none", "no pilot");
        AssertRefused("~good.npy --modulation qpsk --pilots ~p.npz:gap", "Block 321 ", "no pilot");
        AssertRefused("~good.npy --modulation qpsk --pilots ~p.npz", "several arrays");
    }

    [Fact]
    public void Sent_symbols_off_the_constellation_stop_the_run_only_when_they_were_asked_for()
    {
        bench.Write("in.npz", ("iq", [1, 1, 1, 1], [2, 2]), ("sent", [3, 0], [2]));
        AssertRefused("~in.npz --modulation qpsk --sent ~in.npz", "no point of qpsk");

        ToolRun run = bench.Run("detect ~in.npz --modulation qpsk --json").Succeeds();
        Assert.Contains("No error rates", run.Messages, StringComparison.Ordinal);
        Assert.False(run.Json.TryGetProperty("ser", out _));
    }

    [Fact]
    public void The_input_is_not_replaced_through_a_link()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs symbolic links");
        File.CreateSymbolicLink(bench["link.npy"], "good.npy");
        bench.Run("detect ~good.npy --modulation qpsk --out ~link.npy").IsRefused("is an input");
    }

    [Theory]
    [InlineData("INT", "- --format cf32 --antennas 2 --block-length 4")]
    [InlineData("TERM", "~slow.npy --detector exhaustive --max-work 1e15")]
    public void A_signal_ends_a_wait_or_a_long_search_and_leaves_nothing(string signal, string input)
    {
        bench.Run("generate --modulation qpsk --antennas 2 --block-length 40 --blocks 1 --out ~slow.npy").Succeeds();
        string[] before = bench.Files;

        using var tool = new ToolProcess(bench.Words($"detect {input} --modulation qpsk --out ~out.npz"));
        tool.WaitUntil(() => bench.Files.Length > before.Length);
        if (signal == "TERM")
            tool.WaitForMessage("Detecting: 0 of 1 blocks");
        tool.Signal(signal);

        Assert.Equal(130, tool.WaitForExit().ExitCode);
        Assert.Equal(before, bench.Files);
        Assert.Equal(Earlier, File.ReadAllText(bench["out.npz"]));
    }

    [Fact]
    public void An_output_that_cannot_grow_exits_1_and_leaves_nothing()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs ulimit");

        // The runtime's own double mapping of code needs a large file.
        using var tool = new ToolProcess(
            bench.Words("detect ~good.npy --modulation qpsk --out ~out.npz"),
            shellSetup: "export DOTNET_EnableWriteXorExecute=0; ulimit -f 20");
        ToolRun run = tool.WaitForExit();

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("ulimit -f", run.Messages, StringComparison.Ordinal);
        Assert.Equal(["good.npy", "out.npz"], bench.Files);
    }

    private void AssertRefused(string line, params string[] phrases)
    {
        string[] before = bench.Files;
        Assert.Empty(bench.Run($"detect {line} --out ~out.npz").IsRefused(phrases).Output);
        Assert.Equal(before, bench.Files);
        Assert.Equal(Earlier, File.ReadAllText(bench["out.npz"]));
    }
}
