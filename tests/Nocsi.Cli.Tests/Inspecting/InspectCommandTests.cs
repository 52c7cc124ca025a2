using System.Diagnostics;
using System.Numerics;

namespace Nocsi.Cli.Tests;

public sealed class InspectCommandTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("--modulation 64qam", "a.npz", "--modulation 64qam")]
    [InlineData("--modulation 8psk --users 2", "it's $HOME; `x`.mat", "--users 2 --modulation 8psk")]
    [InlineData("--constellation ~points.npy", "a.npz", "--constellation")]
    public void The_command_for_a_generated_file_finds_every_symbol(string options, string name, string suggested)
    {
        bench.Write("points.npy", ("points", [1, new(0, 2), -3], [3]));
        bench.Run($"generate {options} --antennas 16 --block-length 6 --blocks 20 --snr 40 --out", bench[name]).Succeeds();
        string output = ToolRun.Of("inspect", bench[name]).Succeeds().Output;

        Assert.Contains(suggested, output, StringComparison.Ordinal);
        Assert.DoesNotContain("your own", output, StringComparison.Ordinal);
        Assert.Equal(0, Assert.Single(RunSuggestions(output)).Json.GetProperty("symbol_errors").GetInt32());
    }

    [Theory]
    [InlineData("h5py.h5")]
    [InlineData("octave_v7.mat")]
    [InlineData("octave_text.mat")]
    [InlineData("python.sigmf")]
    [InlineData("numpy.csv")]
    [InlineData("records.npy")]
    public void The_commands_for_other_tools_files_run(string fixture) =>
        Assert.NotEmpty(RunSuggestions(
            ToolRun.Of("inspect", Path.Combine(TestPaths.Root, "tests", "Nocsi.IO.Tests", "Fixtures", fixture)).Output));

    [Fact]
    public void Each_candidate_gets_a_command_and_guesses_are_named()
    {
        bench.Write("two.npz", ("day 1", new Complex[24], [2, 3, 4]), ("long", new Complex[6000], [2, 3000]));
        File.WriteAllBytes(bench["rx.cf32"], new byte[8000]);

        string output = bench.Run("inspect ~two.npz").Succeeds().Output;
        Assert.Contains("2 x 3 x 4", output, StringComparison.Ordinal);
        Assert.Equal([3, 2], RunSuggestions(output).Select(run => run.Json.GetProperty("antennas").GetInt32()));

        output = bench.Run("inspect ~rx.cf32").Succeeds().Output;
        Assert.Contains("your own --antennas, --block-length, --modulation", output, StringComparison.Ordinal);
        Assert.Single(RunSuggestions(output));
    }

    /// <summary>Has a real shell take each suggested command apart, and runs it without its output file.</summary>
    private static ToolRun[] RunSuggestions(string output)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs a POSIX shell");
        return [.. output.Split('\n').Where(line => line.StartsWith("  nocsi ", StringComparison.Ordinal)).Select(Run)];

        static ToolRun Run(string line)
        {
            using Process shell =
                Process.Start(new ProcessStartInfo("sh", ["-c", $"printf '%s\\n' {line}"]) { RedirectStandardOutput = true })!;
            string[] words = shell.StandardOutput.ReadToEnd().TrimEnd('\n').Split('\n');
            Assert.Equal("--out", words[^2]);
            return ToolRun.Of([.. words[1..^2], "--json"]).Succeeds();
        }
    }
}
