namespace Nocsi.Cli.Tests;

public sealed class SimulatePuschTests : IDisposable
{
    private static readonly string Grants = Path.Combine(TestPaths.Root, "examples", "links", "four-users.toml");

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("slots.npz")]
    [InlineData("slots.mat")]
    public void Generated_slots_decode_to_their_transport_blocks(string file)
    {
        File.Copy(Grants, bench["grants.toml"]);
        bench.Run($"generate --pusch ~grants.toml --antennas 16 --channel tdla30 --snr 15 --blocks 3 --out ~{file}").Succeeds();
        string result = $"result{Path.GetExtension(file)}";
        bench.Run($"decode ~{file} --pusch ~grants.toml --out ~{result}").Succeeds();
        Assert.Equal(bench.Read(file, "transport_block").Values, bench.Read(result, "transport_block").Values);
    }

    [Fact]
    public void A_sweep_of_slots_reports_and_draws_the_transport_blocks_lost()
    {
        File.Copy(Grants, bench["grants.toml"]);
        string report = bench.Run("simulate --pusch ~grants.toml --antennas 8 --snr -20 --blocks 2 --out ~a").Succeeds().Output;
        Assert.Matches(@"slots +BLER .*\njoint .* 2 +1.00e0 ", report);
        Assert.True(File.Exists(bench["a/bler.png"]));
    }

    [Theory]
    [InlineData("--modulation qpsk", "--pusch does not go with --modulation")]
    [InlineData("--block-length 14", "--pusch does not go with --block-length")]
    [InlineData("--noise estimate", "--pusch does not go with --noise")]
    [InlineData("--detector ml", "joint, lmmse, ls, perfect-csi")]
    public void What_has_no_meaning_for_slots_is_refused(string options, string phrase)
    {
        File.Copy(Grants, bench["grants.toml"]);
        bench.Run($"simulate --pusch ~grants.toml --antennas 8 --snr 0 {options} --out ~a").IsRefused(phrase);
    }
}
