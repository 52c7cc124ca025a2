using System.Numerics;
using System.Text.Json;

namespace Nocsi.Cli.Tests;

public sealed class DecodeCommandTests : IDisposable
{
    private static readonly string Grants = Path.Combine(TestPaths.Root, "examples", "grants.toml");

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("npz", 1)]
    [InlineData("npz", 2)]
    [InlineData("mat", 2)]
    public void Generated_slots_give_back_their_transport_blocks(string format, int threads)
    {
        Generate($"slots.{format}", blocks: 40);

        JsonElement json = Decode($"~slots.{format} --out ~out.{format} --threads {threads} --json").Succeeds().Json;

        Assert.Equal((40, 80, 0), (Number(json, "blocks"), Number(json, "crc_ok"), Number(json, "block_errors")));
        Assert.True(json.GetProperty("detect_seconds").GetDouble() > 0);
        Assert.Empty(json.GetProperty("warnings").EnumerateArray());
        Stored sent = bench.Read($"slots.{format}", "transport_block"), decoded = bench.Read($"out.{format}", "transport_block");
        Assert.Equal(sent.Shape, decoded.Shape);
        Assert.Equal(sent.Values, decoded.Values);
        Assert.Equal(Enumerable.Repeat(1.0, 80), bench.Read($"out.{format}", "crc_ok").Reals);
        Assert.Equal([432, 984], bench.Read($"out.{format}", "size_bits").Reals);
        Assert.Equal(10, bench.Read($"out.{format}", "snr_db").Reals.Average(), tolerance: 1.5);
    }

    [Theory]
    [InlineData(391, 6)]
    [InlineData(493, 5)]
    public void A_recorded_slot_gives_the_logged_bytes(int frame, int grants)
    {
        string stem = Path.Combine(TestPaths.Shared("nr/air"), $"frame{frame}");

        ToolRun run = bench.Run(
            "decode --out ~out.npz", $"{stem}_cell51.npy", "--pusch", $"{stem}.toml", "--sent", $"{stem}.bytes.npy").Succeeds();

        Assert.Contains($"0 (0 of {grants})", run.Output, StringComparison.Ordinal);
        Stored logged = Stored.Read($"{stem}.bytes.npy", $"frame{frame}.bytes");
        Assert.Equal(logged.Values, bench.Read("out.npz", "transport_block").Values);
        Assert.InRange(bench.Read("out.npz", "delay").Reals[^1], 6e-7, 1e-6);
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void Doubles_decode_at_any_scale(double scale)
    {
        Generate("slots.npz", blocks: 3);
        Complex[] scaled = [.. bench.Read("slots.npz", "received").Values.Select(value => value * scale)];
        bench.Write("scaled.npz", ("received", scaled, [3, 8, 14, 48]));

        Assert.Equal(0, Number(Decode("~scaled.npz --sent ~slots.npz --threads 2 --json").Succeeds().Json, "block_errors"));
    }

    [Fact]
    public void Failed_CRCs_are_a_result_with_a_warning()
    {
        bench.Write("silence.npz", ("received", new Complex[2 * 14 * 48], [2, 14, 48]));

        ToolRun run = Decode("~silence.npz --json --detector LMMSE").Succeeds();

        Assert.Equal((0, 1), (Number(run.Json, "crc_ok"), Number(run.Json, "bler")));
        Assert.Equal("no-dmrs", run.Json.GetProperty("warnings")[0].GetProperty("code").GetString());
        Assert.Contains("the DM-RS was not found", run.Messages, StringComparison.Ordinal);
    }

    [Fact]
    public void Blocks_that_differ_from_those_sent_are_counted()
    {
        Generate("slots.npz", blocks: 3);
        Stored sent = bench.Read("slots.npz", "transport_block");
        sent.Values[0] = 255 - sent.Values[0];
        bench.Write("other.npz", ("transport_block", sent.Values, [3, 2, 123]));

        JsonElement json = Decode("~slots.npz --sent ~other.npz --json").Succeeds().Json;

        Assert.Equal((6, 1, 1), (Number(json, "crc_ok"), Number(json, "block_errors"), Number(json, "undetected_errors")));

        bench.Write("bits.npz", ("transport_block", new Complex[3 * 2 * 984], [3, 2, 984]));
        Decode("~slots.npz --sent ~bits.npz").IsRefused("bytes, not bits");
    }

    [Fact]
    public void Wrong_input_gets_one_message_and_leaves_no_file()
    {
        var grids = new Complex[40 * 2 * 14 * 48];
        grids[((37 * 2 + 1) * 14 + 5) * 48 + 7] = double.NaN;
        bench.Write("nan.npz", ("received", grids, [40, 2, 14, 48]));
        bench.Write("narrow.npz", ("received", new Complex[2 * 14 * 36], [2, 14, 36]));

        Decode("~nan.npz --out ~out.npz --threads 2").IsRefused("Block 37 ", "antenna 1, symbol 5, subcarrier 7");
        Decode("~narrow.npz --out ~out.npz").IsRefused("36 subcarriers", "'prbs' is 4");
        Decode("~nan.npz --out ~out.npy").IsRefused(".npz or .mat");
        Decode("~nan.npz --out ~nan.npz").IsRefused("is an input");
        Decode("~nan.npz --detector perfect-csi").IsRefused("joint, lmmse or ls");
        bench.Run("decode ~nan.npz").IsRefused("--pusch is missing");
        Assert.Equal(["nan.npz", "narrow.npz"], bench.Files);
    }

    [Fact]
    public void A_result_keeps_the_arrays_of_version_1()
    {
        Generate("slots.npz", blocks: 2);
        Decode("~slots.npz --out ~out.npz").Succeeds();
        string kept = Path.Combine(TestPaths.Root, "tests", "Nocsi.Cli.Tests", "Decoding", "decoded-version1.npz");

        string[] names = ["crc_ok", "transport_block", "size_bits", "dmrs_found", "snr_db", "delay", "frequency_offset"];
        Assert.All(names, name => Assert.Equal(Stored.Read(kept, name).Shape, bench.Read("out.npz", name).Shape));
        Assert.Equal(Stored.Read(kept, "format_version").Values, bench.Read("out.npz", "format_version").Values);
    }

    private static int Number(JsonElement json, string name) => json.GetProperty(name).GetInt32();

    private ToolRun Decode(string line) => bench.Run($"decode {line} --pusch", Grants);

    private void Generate(string file, int blocks) =>
        bench.Run($"generate --antennas 8 --snr 10 --blocks {blocks} --channel tdla30 --out ~{file} --pusch", Grants).Succeeds();
}
