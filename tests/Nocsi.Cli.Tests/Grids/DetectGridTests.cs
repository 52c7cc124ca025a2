using System.Numerics;
using System.Text.Json;

namespace Nocsi.Cli.Tests;

public sealed class DetectGridTests : IDisposable
{
    private const int Blocks = 20, Antennas = 4, Symbols = 6, Subcarriers = 10, Elements = Symbols * Subcarriers;

    // Pilots on every third subcarrier of two symbols, and one empty subcarrier.
    private const int DataElements = Elements - 8 - Symbols;
    private static readonly Complex[] Pilots = Grid(at => at / Subcarriers is 1 or 4 && at % Subcarriers % 3 == 0 ? 1 : 0);
    private static readonly Complex[] Empty = Grid(at => at % Subcarriers == 5 ? 1 : 0);

    private readonly Workbench bench = new();
    private readonly Complex[] sent, received;

    public DetectGridTests()
    {
        var random = new Random(1);
        sent = [.. Enumerable.Range(0, Blocks).SelectMany(_ => Grid(
            at => Pilots[at] + Empty[at] == 0 ? Constellation.Qpsk.Points[random.Next(4)] : Pilots[at]))];
        received = [.. Enumerable.Range(0, Blocks * Antennas).SelectMany(row => Grid(at => 0.1 * RandomBlocks.Gaussian(random)
            + sent[row / Antennas * Elements + at] * Complex.FromPolarCoordinates(
                1, row + 0.1 * (at / Subcarriers) - 0.2 * (at % Subcarriers))))];
        bench.Write(
            "grids.npz", ("received", received, [Blocks, Antennas, Symbols, Subcarriers]),
            ("pilots", Pilots, [Symbols, Subcarriers]),
            ("empty", Empty, [Symbols, Subcarriers]), ("sent", sent, [Blocks, Symbols, Subcarriers]));
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("--threads 1")]
    [InlineData("--threads 2 --detector mmse")]
    [InlineData("--detector ls --noise-variance 0.01")]
    public void A_file_of_grids_gives_its_symbols(string options)
    {
        JsonElement json =
            bench.Run($"detect ~grids.npz --grid --modulation qpsk --soft --out ~out.npz --json {options}").Succeeds().Json;

        Assert.Equal(0, json.GetProperty("symbol_errors").GetInt32());
        Assert.Equal(0, json.GetProperty("proven").GetInt32());
        Assert.Equal(20, json.GetProperty("snr_db").GetDouble(), 1.5);
        Assert.Empty(json.GetProperty("warnings").EnumerateArray());
        Assert.Equal(sent, bench.Read("out.npz", "symbols").Values);
        Assert.Equal([Blocks, DataElements, 2], bench.Read("out.npz", "llr").Shape);
        Assert.Equal(bench.Read("out.npz", "bits").Reals, bench.Read("out.npz", "llr").Reals.Select(llr => llr > 0 ? 1.0 : 0));
        Assert.Equal([Blocks, Antennas, Symbols, Subcarriers], bench.Read("out.npz", "channel").Shape);
        Assert.Equal(0.2 / Math.Tau, bench.Read("out.npz", "delay").Reals.Average(), 2e-3);
    }

    [Fact]
    public void Pilots_may_change_from_block_to_block_and_come_from_other_files()
    {
        Complex[] pilots =
            [.. sent.Select((symbol, at) => at % Elements == 2 && at < 10 * Elements ? symbol : Pilots[at % Elements])];
        bench.Write("rx.npz", ("rx", [.. received.Select(Complex.Conjugate)], [Blocks, Antennas, Symbols, Subcarriers]));
        bench.Write("pilots.npz", ("pilots", pilots, [Blocks, Symbols, Subcarriers]));

        bench.Run("detect ~rx.npz --grid --mirror --modulation qpsk --pilots ~pilots.npz --empty ~grids.npz --threads 1 "
            + "--out ~out.npz")
            .Succeeds();

        Assert.Equal(sent, bench.Read("out.npz", "symbols").Values);
        Assert.Equal(20, bench.Read("out.npz", "bits").Reals.Count(bit => bit < 0));
    }

    [Fact]
    public void A_wrong_modulation_is_a_warning_and_with_strict_a_failure()
    {
        ToolRun run = bench.Run("detect ~grids.npz --grid --modulation bpsk --strict");

        Assert.Equal(4, run.ExitCode);
        Assert.Contains("do not fit the model: constellation", run.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void Bad_input_is_refused_and_leaves_no_file()
    {
        received[((17 * Antennas + 2) * Symbols + 3) * Subcarriers + 4] = double.NaN;
        bench.Write("bare.npz", ("received", received, [Blocks, Antennas, Symbols, Subcarriers]));
        ToolRun Run(string line) => bench.Run($"detect --modulation qpsk --threads 1 --out ~out.npz {line}");

        Run("~bare.npz --grid").IsRefused("needs pilots");
        Run("~bare.npz --grid --pilots ~grids.npz").IsRefused("Block 17", "antenna 2, symbol 3, subcarrier 4");
        Run("~grids.npz --grid --detector ml").IsRefused("constant channel");
        Run("~grids.npz --grid --pilot-slots 0").IsRefused("--pilot-slots is not for grids");
        Run("~grids.npz --empty ~grids.npz").IsRefused("Add --grid");
        Assert.Equal(["bare.npz", "grids.npz"], bench.Files);
    }

    private static Complex[] Grid(Func<int, Complex> value) => [.. Enumerable.Range(0, Elements).Select(value)];
}
