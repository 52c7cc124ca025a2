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

    [Theory]
    [InlineData(5000, 4, 2)]
    [InlineData(200, 4, 2)]
    [InlineData(1000, 32, 16)]
    public void A_tall_table_of_I_and_Q_columns_is_a_recording(int rows, int columns, int antennas)
    {
        var random = new Random(1);
        File.WriteAllLines(bench["x.csv"], Enumerable.Range(0, rows)
            .Select(_ => string.Join(',', Enumerable.Range(0, columns).Select(_ => $"{random.NextDouble() - 0.5:F3}"))));

        ToolRun run = Assert.Single(RunSuggestions(bench.Run("inspect ~x.csv").Output));
        Assert.Equal(
            (antennas, rows / 20), (run.Json.GetProperty("antennas").GetInt32(), run.Json.GetProperty("blocks").GetInt32()));
    }

    [Fact]
    public void An_array_of_NaN_gets_no_sentence_and_a_tone_no_burst()
    {
        Complex[] tone = [.. Enumerable.Range(0, 8000).Select(time => Complex.FromPolarCoordinates(1, Math.PI * time / 16))];
        tone[4000] = Complex.NaN;
        bench.Write("x.npz", ("spare", [.. Enumerable.Repeat(Complex.NaN, 8000)], [2, 4000]), ("tone", tone, [2, 4000]));

        string[] advice = bench.Run("inspect ~x.npz").Succeeds().Output.Split("\n\n")[1].TrimEnd().Split('\n');
        Assert.Equal(2, advice.Length);
        Assert.Contains("--variable tone --block-length 20", advice[1], StringComparison.Ordinal);
    }

    [Fact]
    public void Audio_has_no_bursts() =>
        Assert.DoesNotContain(
            "--frame", ToolRun.Of("inspect", TestPaths.Shared("formats/sigmf/sigmf_logo_1s.sigmf-meta")).Succeeds().Output,
            StringComparison.Ordinal);

    [Theory]
    [InlineData("burst-tone.npy", "--frame renew --modulation 16qam")]
    [InlineData("burst-clock.npy", "--frame renew --modulation 16qam")]
    [InlineData("burst-wifi.npy", "--frame 802.11a --modulation qpsk")]
    [InlineData("modulation.npy", "--modulation 16qam")]
    [InlineData("clean.npy", "--modulation qpsk")]
    [InlineData("../nr/air/frame391_cell51.npy", "--pusch grants.toml")]
    public void The_frame_and_the_modulation_are_those_that_fit(string name, string options) =>
        Assert.Contains(
            $"{options} --out", ToolRun.Of("inspect", TestPaths.Shared($"faults/{name}")).Output, StringComparison.Ordinal);

    [Theory]
    [InlineData(@"C:\data\rx.npy", @"C:\data\rx.npy")]
    [InlineData(@"C:\My Data\it's & more.mat", @"""C:\My Data\it's & more.mat""")]
    [InlineData("block,antenna,slot", @"""block,antenna,slot""")]
    [InlineData(@"a b\", @"""a b\\""")]
    [InlineData("5% of it", @"""5% of it""")]
    [InlineData(@"x\%PATH%.npy", @"""x\\""^%""PATH""^%"".npy""")]
    public void Words_for_Windows_are_quoted_as_cmd_takes_them(string word, string quoted) =>
        Assert.Equal(quoted, Shell.QuoteForWindows(word));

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
