using System.Globalization;

namespace Nocsi.Cli.Tests;

/// <summary>The sensitivity on the five example links. NOCSI_LINK_BLOCKS=2000 is the long run.</summary>
public sealed class ReferenceLinkTests : IDisposable
{
    private static readonly int Blocks =
        int.TryParse(Environment.GetEnvironmentVariable("NOCSI_LINK_BLOCKS"), out int asked) ? asked : 200;

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("wide", "--antennas 4 --channel tdlc300 --doppler 100 --snr=-8.1")]
    [InlineData("massive", "--antennas 64 --channel tdlc300 --doppler 100 --snr=-16.7")]
    [InlineData("one-pilot", "--antennas 8 --channel tdlb100 --doppler 400 --snr=1.5")]
    [InlineData("four-users", "--antennas 32 --channel tdlc300 --doppler 100 --snr=-8.7")]
    [InlineData("neighbour", "--antennas 16 --channel tdla30 --doppler 10 --interferer 10 --snr=-10")]
    public void Joint_loses_at_most_a_tenth_of_the_transport_blocks(string link, string options)
    {
        int slots = link == "four-users" ? Blocks / 4 : Blocks;

        bench.Run(
            $"simulate {options} --detector joint --blocks {slots} --no-soft --no-plot --threads 1 --out ~run",
            "--pusch", Path.Combine(TestPaths.Root, "examples", "links", $"{link}.toml")).Succeeds();

        string[][] table = [.. File.ReadLines(Path.Combine(bench["run"], "results.csv")).Select(line => line.Split(','))];
        double lost = double.Parse(table[1][Array.IndexOf(table[0], "bler")], CultureInfo.InvariantCulture);

        // A short run gets a standard deviation for chance.
        Assert.InRange(lost, 0, 0.1 + (Blocks < 2000 ? Math.Sqrt(0.1 * 0.9 / Blocks) : 0));
    }
}
