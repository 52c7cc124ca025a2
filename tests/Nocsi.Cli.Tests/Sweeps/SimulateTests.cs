using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli.Tests;

public sealed class SimulateTests : IDisposable
{
    private const string Grid = "--modulation qpsk --block-length 8 --blocks 200";

    private readonly SweepFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_run_leaves_a_table_a_record_and_plots_and_states_its_SNR()
    {
        ToolRun run = ToolRun.Of(["simulate", .. SweepFolder.Small.Split(' '), "--out", folder["a"]]).Succeeds();
        Assert.Contains("SNR is per receive antenna and per user", run.Output);
        Assert.Equal(
            ["results.csv", "run.json", "ser.png", "ser.svg"], Directory.GetFiles(folder["a"]).Select(Path.GetFileName).Order());
        Assert.StartsWith(
            "detector,modulation,users,antennas,block_length,snr_db,blocks,symbol_errors,ser,ser_low,ser_high,",
            folder.Results("a"));
        Assert.Equal([-3, 0, 3, -3, 0, 3], folder.Numbers("a", "snr_db"));
        Assert.Equal([0, 0, 0, 500, 500, 500], folder.Numbers("a", "unproven"));
        Assert.Equal(folder.Numbers("a", "symbol_errors")[0] / (500 * 7), folder.Numbers("a", "ser")[0], 1e-9);
        Assert.InRange(folder.Numbers("a", "mutual_information")[0], 0.5, folder.Numbers("a", "mutual_information")[1]);
    }

    [Fact]
    public void A_point_with_no_errors_shows_its_bound()
    {
        Assert.Contains("< 1.8e-2", folder.Simulate("a", $"{Grid} --antennas 16 --snr 30").Succeeds().Output);
        Assert.Equal(1 - Math.Pow(0.025, 1 / 200.0), folder.Numbers("a", "ser_high")[0], 1e-8);
    }

    [Fact]
    public void Blocks_that_run_out_of_work_are_counted_and_reported()
    {
        Assert.Contains("--max-work", folder.Simulate("a", $"{Grid} --antennas 16 --snr -15 --max-work 5").Succeeds().Messages);
        Assert.InRange(folder.Numbers("a", "unproven")[0], 1, 200);
    }

    [Theory]
    [InlineData("0:0.1:0.3", new[] { 0, 0.1, 0.2, 0.3 })]
    [InlineData("2:-2:-3", new double[] { -2, 0, 2 })]
    [InlineData("[-1:1,5]", new double[] { -1, 0, 1, 5 })]
    [InlineData("4:1:4", new double[] { 4 })]
    public void SNRs_come_as_ranges_and_lists(string text, double[] expected)
    {
        folder.Simulate("a", $"{Grid} --antennas 16 --snr {text}").Succeeds();
        Assert.Equal(expected, folder.Numbers("a", "snr_db"));
    }

    [Theory]
    [InlineData("[-2 0  4]")]
    [InlineData(" [ -2; 0; 4 ] ")]
    [InlineData("-2 : 2 : 0 , 4")]
    public void MATLABs_lists_are_lists(string text)
    {
        folder.Simulate("a", $"{Grid} --antennas 16", "--snr", text, "--detector", "[ls mmse]").Succeeds();
        Assert.Equal([-2, 0, 4, -2, 0, 4], folder.Numbers("a", "snr_db"));
    }

    [Theory]
    [InlineData("--snr|[0|-2|4]|--out|a", "--snr|[0 -2 4]|--out|a")]
    [InlineData("--snr=[0|2]|x]", "--snr=[0 2]|x]")]
    [InlineData("--snr|[0|--out|a]", "--snr|[0|--out|a]")]
    [InlineData("detect|[a|b]", "detect|[a|b]")]
    public void A_list_that_the_shell_took_apart_is_joined(string words, string joined) =>
        Assert.Equal(joined.Split('|'), BracketedLists.Join(words.Split('|')));

    [Fact]
    public void The_report_fits_80_columns()
    {
        const string Wide = "--modulation 16qam --antennas 4,100 --block-length 6,12 --ebn0 -10.25,30 --blocks 20 --max-work 9";
        string report = folder.Simulate("a", $"{Wide} --detector ml,mmse-iterative,sphere --channel rician").Succeeds().Output;
        Assert.InRange(report.Split('\n').Max(line => line.TrimEnd().Length), 70, 80);
        Assert.Matches("Eb/N0 .* SER +95% interval", report);
        Assert.Equal([-10.25, 30], folder.Numbers("a", "ebn0_db").Distinct());
    }

    [Fact]
    public void Four_pilots_bring_ls_to_the_error_rate_of_an_independent_implementation()
    {
        const string Point = "--modulation qpsk --antennas 100 --block-length 20 --snr -8 --detector ls --blocks 5000";
        folder.Simulate("a", $"{Point} --pilot-slots 0,5,10,15").Succeeds();
        Assert.Equal(0.020, folder.Numbers("a", "ser")[0], 0.002);
        Assert.Equal(-8 + 10 * Math.Log10(20.0 / 32), folder.Numbers("a", "ebn0_db")[0], 1e-8);
    }

    [Fact]
    public void A_MATLAB_array_of_antennas_users_and_draws_is_asked_about()
    {
        string file = TestPaths.Shared("faults/channel-axes.mat");
        const string Point = "--modulation qpsk --block-length 12 --snr 0 --detector perfect-csi --blocks 4000";
        folder.Simulate("a", Point, "--channel-file", file).IsRefused("--channel-axes antenna,user,block");
        folder.Simulate("a", $"{Point} --channel-axes antenna,user,block", "--channel-file", file).Succeeds();
        Assert.Equal(0.13, folder.Numbers("a", "ser")[0], 0.015);
    }

    [Theory]
    [InlineData("--antennas 16", "--snr is missing")]
    [InlineData("--antennas 16 --snr -11:-4:1", "start:step:stop")]
    [InlineData("--antennas 16 --snr 0:10:2", "start:step:stop")]
    [InlineData("--antennas 16 --snr 0:0:0", "start:step:stop")]
    [InlineData("--antennas 16 --snr 0:1e-9:1", "limit of 10000")]
    [InlineData("--antennas 16 --snr nan", "finite")]
    [InlineData("--antennas 16 --snr -400", "-100 to 300")]
    [InlineData("--antennas 8193 --snr 0", "limit of 8192")]
    [InlineData("--antennas 2.5 --snr 0", "whole number")]
    [InlineData("--antennas , --snr 0", "empty")]
    [InlineData("--antennas 16 --snr 0 --users 8", "at least 9")]
    [InlineData("--antennas 16 --snr 0 --users 2 --detector tsa", "ml-iterative")]
    [InlineData("--antennas 16 --snr 0 --detector zf", "perfect-csi")]
    [InlineData("--antennas 16 --snr 0 --max-blocks 9", "--blocks does not go with --max-blocks")]
    [InlineData("--antennas 16 --snr 0 --channel los --k-factor 3", "no effect")]
    [InlineData("--antennas 16 --snr 0 --channel file", "--channel-file is missing")]
    [InlineData("--antennas 16 --snr 0 --ebn0 0", "--ebn0 does not go with --snr")]
    [InlineData("--antennas 16 --snr 0 --pilot-slots 0,8", "outside the block")]
    [InlineData("--antennas 16 --snr 0 --pilot-slots 0:7", "fill a block")]
    [InlineData("--antennas 16 --snr 0 --channel los --doppler 5", "no effect")]
    [InlineData("--antennas 16 --snr 0 --channel tdlx", "tdlc300")]
    [InlineData("--antennas 16 --snr 0 --interferer 200", "past the limit")]
    [InlineData("--antennas 16 --snr 0 --shard 4/4", "I/N")]
    public void Wrong_options_are_refused_before_anything_is_written(string options, string phrase)
    {
        folder.Simulate("a", $"{Grid} {options}").IsRefused(phrase);
        Assert.False(Path.Exists(folder["a"]));
    }

    [Fact]
    public void A_file_in_the_folders_place_is_refused()
    {
        File.WriteAllText(folder["a"], "mine");
        folder.Simulate("a/b").IsRefused("is a file");
    }

    [Fact]
    public void A_MATLAB_matrix_with_a_row_for_each_vector_is_read_by_its_lengths_or_asked_about()
    {
        using (var writer = ArrayWriter.Create(folder["rows.mat"]))
        {
            writer.AddPerBlock<Complex>("h", ("vector", 50)).Append(Enumerable.Repeat(Complex.One, 50 * 6).ToArray());
            writer.Commit();
        }

        ToolRun Run(string name, string more) => folder.Simulate(name, $"{Grid} {more}", "--channel-file", folder["rows.mat"]);
        Assert.Contains("50 vectors of 6 antennas", Run("a", "--snr 0 --antennas 4,6").Succeeds().Messages);
        Assert.Contains("50 vectors of 6 antennas", Run("b", "--snr 0 --channel-axes block,antenna").Succeeds().Messages);
        Assert.Contains("6 vectors of 50 antennas", Run("c", "--snr 0 --antennas 50").Succeeds().Messages);
        Run("d", "--snr 0 --antennas 4").IsRefused("--channel-axes");
    }

    [Theory]
    [InlineData("h.npy", 2, 6, "--antennas 2", "vectors of 6 antennas")]
    [InlineData("h.npy", 6, 2, "--antennas 6", "vectors of 6 antennas")]
    [InlineData("h.npy", 6, 2, "--seed 1", "--channel-axes block,antenna,user")]
    [InlineData("h.mat", 2, 6, "--seed 1", "vectors of 6 antennas;")]
    [InlineData("h.mat", 6, 6, "--antennas 6", "--channel-axes antenna,user,block")]
    public void Of_three_axes_the_antennas_are_found_or_asked_for(string name, int first, int second, string option, string said)
    {
        using (var writer = ArrayWriter.Create(folder[name]))
        {
            writer.AddPerBlock<Complex>("h", ("a", first), ("b", second)).Append([.. Enumerable.Repeat(Complex.One, 360)]);
            writer.Commit();
        }

        Assert.Contains(said, folder.Simulate("a", $"{Grid} --snr 0 {option}", "--channel-file", folder[name]).Messages);
    }

    [Fact]
    public void A_channel_is_read_with_its_imaginary_twin()
    {
        using (var writer = ArrayWriter.Create(folder["h.npz"]))
        {
            writer.AddWhole<double>("channel", [3, 3, 3, 3, 3, 3], ("block", 3), ("antenna", 2));
            writer.AddWhole<double>("channel_imag", [4, 4, 4, 4, 4, 4], ("block", 3), ("antenna", 2));
            writer.Commit();
        }

        Assert.Contains("power of 25 ", folder.Simulate("a", $"{Grid} --snr 0", "--channel-file", folder["h.npz"]).Messages);
    }

    [Theory]
    [InlineData("h.npy")]
    [InlineData("h.mat")]
    public void A_channel_file_is_normalised_and_its_NaN_rows_are_counted(string name)
    {
        Complex[] gains =
            [.. Enumerable.Range(0, 25 * 12).Select(at => at == 13 ? Complex.NaN : Complex.FromPolarCoordinates(1e-6, at))];
        using (var writer = ArrayWriter.Create(folder[name]))
        {
            writer.AddPerBlock<Complex>("channel", ("antenna", 12)).Append(gains);
            writer.Commit();
        }

        string messages = folder.Simulate("file", $"{Grid} --snr -3", "--channel-file", folder[name]).Succeeds().Messages;
        Assert.Matches("24 vectors of 12 antennas.* 1 more skipped.*Normalised from a mean power of 1e-12", messages);

        // Gains of one magnitude are as good as line of sight.
        folder.Simulate("los", $"{Grid} --snr -3 --antennas 12 --channel los").Succeeds();
        Assert.InRange(
            folder.Numbers("file", "ser")[0], folder.Numbers("los", "ser_low")[0] / 1.3,
            folder.Numbers("los", "ser_high")[0] * 1.3);
        folder.Simulate("wide", $"{Grid} --snr 0 --antennas 13", "--channel-file", folder[name]).IsRefused("12 antennas, not 13");
    }
}
