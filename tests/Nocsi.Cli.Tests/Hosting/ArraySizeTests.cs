using System.Numerics;

namespace Nocsi.Cli.Tests;

/// <summary>The smallest and the largest arrays of antennas.</summary>
public sealed class ArraySizeTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void A_carrier_of_273_resource_blocks_decodes_on_384_antennas()
    {
        WriteGrant(firstPrb: 272);
        bench.Run("generate --pusch ~grant.toml --antennas 384 --blocks 1 --snr -5 --out ~slot.npy").Succeeds();

        ToolRun run = bench.Run("decode ~slot.npy --pusch ~grant.toml --detector ls --json").Succeeds();

        Assert.Equal(3276, run.Json.GetProperty("subcarriers").GetInt32());
        Assert.Equal(1, run.Json.GetProperty("crc_ok").GetInt32());
    }

    [Fact]
    public void No_slots_are_generated_for_more_antennas_than_decode_takes()
    {
        WriteGrant(firstPrb: 0);

        bench.Run("generate --pusch ~grant.toml --antennas 1024 --blocks 1 --out ~slot.npy").Succeeds();
        bench.Run("generate --pusch ~grant.toml --antennas 1025 --blocks 1 --out ~slot.npy").IsRefused("1024", "1025");
    }

    [Fact]
    public void The_complex_covariance_of_one_antenna_is_read_with_its_offset()
    {
        Complex point = new Complex(1, 1) / Math.Sqrt(2), offset = new(5, -3);
        Complex[] sent = [-point, Complex.Conjugate(point), point, point];
        bench.Write("blocks.npz", ("received", [.. sent.Select(symbol => 2 * symbol + offset)], [1, 1, 4]));
        bench.Write("noise.npz", ("covariance", [new Complex(0.01, 0)], [1, 1]), ("dc_offset", [offset], [1]));

        bench.Run("detect ~blocks.npz --modulation qpsk --noise ~noise.npz --out ~out.npz").Succeeds();

        Assert.All(bench.Read("out.npz", "symbols").Values.Zip(sent, Complex.Subtract), gap => Assert.True(gap.Magnitude < 1e-9));
    }

    private void WriteGrant(int firstPrb) => File.WriteAllText(bench["grant.toml"], $"""
        version = 1
        subcarrier_spacing = 30
        slot = 0
        [[grant]]
        rnti = 1
        data_scrambling_id = 2
        dmrs_scrambling_id = 3
        first_prb = {firstPrb}
        prbs = 1
        mcs = 2
        dmrs_symbols = [2, 11]
        """);
}
