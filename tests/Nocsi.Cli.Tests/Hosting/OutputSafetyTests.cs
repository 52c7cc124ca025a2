using System.Numerics;

namespace Nocsi.Cli.Tests;

/// <summary>No slip on the command line costs an input, and no full log a result.</summary>
public sealed class OutputSafetyTests : IDisposable
{
    private const string Detect = "--modulation qpsk";

    private readonly Workbench bench = new();

    public OutputSafetyTests() =>
        bench.Run("generate --modulation qpsk --antennas 4 --block-length 6 --blocks 3 --snr 20 --out ~s.npz").Succeeds();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void The_twin_of_a_table_is_an_input()
    {
        File.WriteAllText(bench["H_real.csv"], "1,2,3\n4,5,7\n");
        File.WriteAllText(bench["H_imag.csv"], "3,1,2\n5,9,1\n");
        AssertKept("H_imag.csv", () => bench.Run($"detect ~H_real.csv {Detect} --out ~H_imag.csv"));
    }

    [Fact]
    public void The_dataset_of_a_recording_is_an_input()
    {
        File.WriteAllBytes(bench["rx.npy"], new byte[4 * 6 * 8]);
        File.WriteAllText(bench["rx.sigmf-meta"],
            """{"global": {"core:datatype": "cf32_le", "core:num_channels": 4, "core:dataset": "rx.npy"}}""");
        AssertKept("rx.npy", () => bench.Run($"detect ~rx.sigmf-meta --block-length 6 {Detect} --out ~rx.npy"));
    }

    [Fact]
    public void A_file_that_a_scenario_names_is_an_input()
    {
        Directory.CreateDirectory(bench["run"]);
        const string Points = "1+1i\n-1+1i\n-1-1i\n1-1i\n";
        File.WriteAllText(bench["run/ser.svg"], Points);
        File.WriteAllText(bench["s.toml"], "constellation = 'run/ser.svg'\nantennas = 2\nblock_length = 3\nsnr = 0");

        // A sweep's figure is an extra, so the counts are still saved.
        ToolRun run = bench.Run("simulate --scenario ~s.toml --blocks 8 --detector ls --out ~run").Succeeds();
        Assert.Contains("ser.svg' is an input", run.Messages, StringComparison.Ordinal);
        Assert.Equal(Points, File.ReadAllText(bench["run/ser.svg"]));
    }

    [Theory]
    [InlineData("exec < '{0}/s.npz'", "-", "standard input")]
    [InlineData("ln '{0}/s.npz' '{0}/hard.npz'", "~hard.npz", "hard.npz")]
    public void An_input_is_known_by_its_identity(string setup, string input, string shown)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs Linux");
        AssertKept("s.npz", () =>
        {
            string[] words = bench.Words($"detect {input} {Detect} --out ~s.npz");
            using var tool = new ToolProcess(words, setup.Replace("{0}", bench["."], StringComparison.Ordinal));
            return tool.WaitForExit().IsRefused(shown);
        });
    }

    [Fact]
    public void A_full_log_costs_no_result()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs /dev/full");
        using var tool = new ToolProcess(bench.Words($"detect ~s.npz {Detect} --out ~r.npz"), "exec 2>/dev/full");

        tool.WaitForExit().Succeeds();
        Assert.Equal([3, 6], bench.Read("r.npz", "symbols").Shape);
    }

    [Theory]
    [InlineData(0b110_000_000)]
    [InlineData(0b110_110_110)]
    [InlineData(0b100_100_000)]
    public void Replacing_an_output_keeps_its_mode(int mode)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs POSIX modes");
        if (OperatingSystem.IsWindows())
            return;
        File.WriteAllText(bench["r.npz"], "earlier");
        File.SetUnixFileMode(bench["r.npz"], (UnixFileMode)mode);

        bench.Run($"detect ~s.npz {Detect} --out ~r.npz").Succeeds();
        Assert.Equal((UnixFileMode)mode, File.GetUnixFileMode(bench["r.npz"]));
        Assert.Equal([3, 6], bench.Read("r.npz", "symbols").Shape);
    }

    [Fact]
    public void Zero_channel_vectors_are_counted_aloud()
    {
        Complex[] gains = [.. Enumerable.Range(0, 60).Select(place => place / 2 % 3 == 0 ? 0 : new Complex(place % 2, 0))];
        bench.Write("h.npz", ("channel", [.. gains.Select(gain => gain * Complex.ImaginaryOne)], [30, 2]));
        ToolRun run = bench.Run(
            $"simulate {Detect} --channel-file ~h.npz --block-length 3 --snr 30 --blocks 8 --detector ls --no-plot --out ~run");

        Assert.Contains("10 of the 30 vectors are zero", run.Succeeds().Messages, StringComparison.Ordinal);
    }

    private void AssertKept(string name, Func<ToolRun> run)
    {
        byte[] before = File.ReadAllBytes(bench[name]);
        run().IsRefused("is an input", name);
        Assert.Equal(before, File.ReadAllBytes(bench[name]));
    }
}
