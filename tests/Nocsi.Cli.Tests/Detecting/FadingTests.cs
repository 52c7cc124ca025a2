using System.Numerics;

namespace Nocsi.Cli.Tests;

public sealed class FadingTests : IDisposable
{
    // 560 Hz is 0.02 cycles a slot.
    private const string Link = "--modulation qpsk --antennas 16 --block-length 20 --snr -1";

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void The_drift_warning_leads_to_a_detector_that_learns_the_fading_and_says_what_it_found()
    {
        bench.Run($"generate {Link} --doppler 560 --blocks 300 --out ~in.npz").Succeeds();
        ToolRun constant = bench.Run("detect ~in.npz --modulation qpsk --json").Succeeds();
        Assert.Contains("--detector ml-fading", constant.Messages, StringComparison.Ordinal);

        const string Detect = "detect ~in.npz --modulation qpsk --detector ml-fading --strict --require-proof";
        ToolRun run = bench.Run($"{Detect} --json --channel-per-slot --out ~learned.npz").Succeeds();
        Assert.InRange(run.Json.GetProperty("doppler").GetDouble(), 0.018, 0.022);
        Assert.InRange(run.Json.GetProperty("snr_db").GetDouble(), -1.5, -0.5);
        Assert.InRange(run.Json.GetProperty("ser").GetDouble(), 0, constant.Json.GetProperty("ser").GetDouble() / 4);
        Assert.Equal([300, 16, 20], bench.Read("learned.npz", "channel_per_slot").Shape);

        // The result holds the statistics, so that they give the same proofs again.
        double noise = bench.Read("learned.npz", "noise_variance").Reals[0];
        ToolRun told =
            bench.Run($"{Detect} --channel-covariance ~learned.npz --noise-variance {noise:R} --out ~told.npz").Succeeds();
        Assert.Matches("Fading +given", told.Output);
        Assert.Equal(bench.Read("learned.npz", "objective").Values, bench.Read("told.npz", "objective").Values);
        Assert.Matches("Fading +learned", bench.Run($"{Detect} --soft --out ~table.csv").Succeeds().Output);
    }

    [Theory]
    [InlineData("npz")]
    [InlineData("mat")]
    public void A_complex_covariance_keeps_its_rows_and_columns(string format)
    {
        var blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 4, slots: 6, snrDb: 30, count: 10)
            .Map((sample, _, slot) => sample * Complex.FromPolarCoordinates(1, 0.5 * slot));
        Complex[] covariance = [.. Enumerable.Range(0, 36).Select(at => Complex.Exp(new(0, 0.5 * (at / 6 - at % 6))))];
        bench.Write(
            "in.npz", ("received", [.. blocks.Samples.Select(sample => (Complex)sample)], [10, 4, 6]),
            ("sent", blocks.Sent, [10, 6]), ("channel_covariance", covariance, [6, 6]));
        const string Detect = "detect ~in.npz --modulation qpsk --detector ml-fading --json --channel-covariance";
        bench.Run($"{Detect} ~in.npz --out ~out.{format}").Succeeds();
        Assert.Equal(0, bench.Run($"{Detect} ~out.{format}").Succeeds().Json.GetProperty("symbol_errors").GetInt32());
    }

    [Fact]
    public void Detect_and_a_sweep_count_the_same_errors_of_the_steps()
    {
        bench.Run($"generate {Link} --doppler 560 --blocks 200 --out ~in.npz").Succeeds();
        const string Detectors = "--detector dpsk,ml,ml-fading,perfect-csi";
        bench.Run($"simulate {Link} --doppler 560 --blocks 200 {Detectors} --differential --no-plot --out ~run").Succeeds();
        var rows = Simulation.SweepResult.Read(bench["run"]).Rows.ToDictionary(row => row.Detector);
        foreach (string detector in new[] { "dpsk", "ml" })
        {
            ToolRun run = bench.Run($"detect ~in.npz --modulation qpsk --differential --json --detector {detector}").Succeeds();
            Assert.Equal(rows[detector].BitErrors, run.Json.GetProperty("bit_errors").GetInt64());
        }

        Assert.InRange(rows["ml-fading"].SymbolErrors, rows["perfect-csi"].SymbolErrors, rows["dpsk"].SymbolErrors / 4);
        Assert.All(rows.Values, row => Assert.InRange(row.MutualInformation!.Value.Value, 0.6, 1));
        ToolRun other = bench.Run($"simulate {Link} --doppler 560 --blocks 200 {Detectors} --no-plot --out ~run");
        Assert.Contains("differential is true, not false", other.Messages, StringComparison.Ordinal);
    }

    [Fact]
    public void Runs_are_drawn_against_their_doppler_shift()
    {
        foreach (int hertz in new[] { 100, 900 })
            bench.Run($"simulate {Link} --doppler {hertz} --blocks 20 --detector ml,dpsk --no-plot --out ~{hertz}").Succeeds();
        PlotRow[] rows = [.. new[] { "100", "900" }.SelectMany(
            run => PlotRow.Of(run, Simulation.Measure.Ser, Simulation.SweepResult.Read(bench[run]).Rows))];
        CurvePanel panel = Assert.Single(new SweepFigure(Simulation.Measure.Ser, rows) { Axis = SweptAxis.Doppler }.Panels());
        Assert.Equal(2, panel.Curves.Count);
        Assert.All(panel.Curves, curve => Assert.Equal([100.0, 900], curve.Points.Select(point => point.X)));
    }

    [Theory]
    [InlineData("16qam --detector ml-fading", "--detector joint")]
    [InlineData("qpsk --channel-covariance ~in.npz", "Add --detector ml-fading")]
    [InlineData("qpsk --detector ml-fading --channel-covariance ~wrong.npz", "no covariance")]
    [InlineData("qpsk --detector ml-fading --frame renew", "not OFDM bursts")]
    [InlineData("16qam --differential", "need PSK")]
    public void A_refusal_names_the_mend(string options, string phrase)
    {
        bench.Write("in.npz", ("received", [.. Enumerable.Repeat(Complex.One, 6)], [3, 2]));
        bench.Write("wrong.npz", ("r", [1, 2, 2, 1], [2, 2]));
        ToolRun run = bench.Run($"detect ~in.npz --modulation {options}");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(phrase, run.Messages, StringComparison.Ordinal);
    }
}
