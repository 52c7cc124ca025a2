namespace Nocsi.Cli.Tests;

public sealed class DetectorNameTests : IDisposable
{
    private static readonly string Grants = Path.Combine(TestPaths.Root, "examples", "grants.toml");

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("mmse")]
    [InlineData("LMMSE")]
    public void Files_take_both_names_of_mmse_and_store_their_own(string name)
    {
        bench.Run("generate --modulation qpsk --antennas 4 --blocks 2 --out ~blocks.npz").Succeeds();
        bench.Run("generate --antennas 4 --blocks 1 --out ~slots.npz --pusch", Grants).Succeeds();

        Assert.Equal("mmse", Detector(bench.Run($"detect ~blocks.npz --modulation qpsk --detector {name} --json")));
        Assert.Equal("lmmse", Detector(bench.Run($"decode ~slots.npz --detector {name} --json --pusch", Grants)));
    }

    [Theory]
    [InlineData(false, "mmse", "lmmse")]
    [InlineData(true, "lmmse", "mmse")]
    public void A_sweep_resumes_and_is_plotted_under_the_other_name(bool slots, string stored, string other)
    {
        string[] link = slots ? ["--pusch", Grants] : ["--block-length", "8", "--modulation", "qpsk"];
        bench.Run($"simulate --antennas 2 --snr -5 --blocks 4 --detector {stored} --out ~run", link).Succeeds();
        string table = File.ReadAllText(Path.Combine(bench["run"], "results.csv"));

        bench.Run($"simulate --antennas 2 --snr -5 --blocks 4 --detector {other},{stored} --out ~run", link).Succeeds();

        Assert.Equal(table, File.ReadAllText(Path.Combine(bench["run"], "results.csv")));
        Assert.Contains(stored, table.Split(',', '\n'));
        bench.Run($"plot ~run --detector {other} --out ~curve.svg").Succeeds();
    }

    private static string? Detector(ToolRun run) => run.Succeeds().Json.GetProperty("detector").GetString();
}
