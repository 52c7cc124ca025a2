using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using Nocsi.Tests.Ofdm;

namespace Nocsi.Cli.Tests;

public sealed class FrameTests : IDisposable
{
    private const string Renew = "--frame renew --modulation qpsk";

    private readonly Workbench bench = new();
    private readonly Random random = new(1);

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("simo_103_180_145.mat", null, 0.99)]
    [InlineData("simo_103_180_145.grid.npy", "simo_103_180_145.pilots.npy", 0.995)]
    public void A_real_burst_is_proven_and_agrees_with_the_conventional_decisions(
        string input, string? pilots, double leastAgreement)
    {
        string[] layout = pilots is null ? ["--frame", "renew"] : ["--pilots", TestPaths.Shared($"captures/{pilots}")];
        bench.Run("detect --modulation 16qam --require-proof --out ~out.npz", [TestPaths.Shared($"captures/{input}"), .. layout])
            .Succeeds();

        Complex[] theirs =
            Stored.Read(TestPaths.Shared("captures/simo_103_180_145.conventional.npy"), "simo_103_180_145.conventional").Values;
        Complex[] ours = [.. bench.Read("out.npz", "symbols").Values.Chunk(48).SelectMany(block => block[2..])];
        Assert.Equal(48 * 46, ours.Length);
        Assert.InRange(ours.Zip(theirs).Average(pair => (pair.First - pair.Second).Magnitude < 1e-5 ? 1 : 0), leastAgreement, 1);
    }

    [Theory]
    [InlineData("~antennas-first.npy", 9)]
    [InlineData("~time-first.mat", 9)]
    [InlineData("~stream.cf32 --antennas 4 --block-length 8", 4)]
    public void Bursts_of_unlike_length_are_padded_or_split(string input, int dataSlots)
    {
        int[][] sent = Record(users: 2, 5, 9);
        JsonElement summary = bench.Run($"detect {input} {Renew} --users 2 --json --out ~out.npz").Succeeds().Json;

        Assert.Equal((2, 4 + dataSlots), (summary.GetProperty("bursts").GetInt32(), summary.GetProperty("slots").GetInt32()));
        Assert.InRange(summary.GetProperty("evm").GetDouble(), 0.005, 0.1);
        Assert.Equal(sent, Payloads(users: 2));
        Assert.Equal(SyntheticBurst.Renew.DataBins.Select(bin => (double)bin), bench.Read("out.npz", "subcarrier").Reals[^48..]);
        Assert.InRange(bench.Read("out.npz", "burst_start").Reals[0], 150, 153);
        Assert.All(bench.Read("out.npz", "frequency_offset").Reals, offset => Assert.Equal(0.3, offset, tolerance: 0.005));
    }

    [Fact]
    public void A_pipe_goes_by_its_first_burst_and_loses_nothing_of_a_longer_one()
    {
        int[][] sent = Record(users: 1, 4, 10);
        using var tool =
            new ToolProcess(bench.Words($"detect - --format cf32 --antennas 4 {Renew} --out ~out.npz --plot ~link.png"));
        tool.Input.Write(File.ReadAllBytes(bench["stream.cf32"]));
        tool.Input.Close();

        Assert.Contains("were split", tool.WaitForExit().Succeeds().Messages, StringComparison.Ordinal);
        Assert.Equal(sent, Payloads(users: 1));
        Assert.Equal("PNG"u8, File.ReadAllBytes(bench["link.png"]).AsSpan(1, 3));
    }

    [Fact]
    public void A_burst_past_the_limit_of_slots_must_be_split()
    {
        int[][] sent = Record(users: 1, 1100);
        bench.Run($"detect ~time-first.mat {Renew}").IsRefused("limit of 1024", "--block-length");
        bench.Run($"detect ~time-first.mat {Renew} --block-length 102 --detector fast --out ~out.npz").Succeeds();
        Assert.Equal(sent, Payloads(users: 1));
    }

    [Fact]
    public void What_keeps_a_recording_from_being_detected_is_named()
    {
        Record(users: 2, 6);
        bench.Write("silence.npy", ("iq", new Complex[4000], [2, 2000]));

        bench.Run($"detect ~silence.npy {Renew}").IsRefused("No burst");
        bench.Run($"detect ~time-first.mat {Renew}").IsRefused("--users 2");
        bench.Run($"detect ~time-first.mat {Renew} --users 3").IsRefused("2 of the 3 users");
        bench.Run($"detect ~time-first.mat {Renew} --users 2 --ofdm-symbols 50").IsRefused("of 50 payload symbols");
        bench.Run($"detect ~time-first.mat {Renew} --users 2 --block-length 4").IsRefused("4 training slots");
        Assert.Contains(
            "--frame renew --users 2", bench.Run("inspect ~time-first.mat").Succeeds().Output, StringComparison.Ordinal);
    }

    /// <summary>Stores one recording in three ways, and returns each burst's indices <c>[subcarrier, user, symbol]</c>.</summary>
    private int[][] Record(int users, params int[] lengths)
    {
        var burst = new SyntheticBurst(Constellation.Qpsk, Antennas: 4, users) { FrequencyOffset = 0.3, PhaseNoise = 0.01 };
        (Complex[][] Samples, int[] Sent)[] drawn =
            [.. lengths.Select(length => (burst with { PayloadSymbols = length }).Draw(random))];
        Complex[][] rows =
            SyntheticBurst.AddNoise(SyntheticBurst.Join(150, [.. drawn.Select(each => each.Samples)]), 1e-3, random);
        Complex[] interleaved = [.. rows[0].SelectMany((_, time) => rows.Select(row => row[time]))];

        bench.Write("antennas-first.npy", ("iq", [.. rows.SelectMany(row => row)], [4, rows[0].Length]));
        bench.Write("time-first.mat", ("iq", interleaved, [rows[0].Length, 4]));
        File.WriteAllBytes(
            bench["stream.cf32"], MemoryMarshal.AsBytes(interleaved.Select(sample => (Complex32)sample).ToArray().AsSpan()));
        return [.. drawn.Select(each => each.Sent)];
    }

    /// <summary>Puts each burst's payload together again from the result's blocks.</summary>
    private int[][] Payloads(int users)
    {
        Stored indices = bench.Read("out.npz", "indices");
        double[] Column(string name) => bench.Read("out.npz", name).Reals;
        (double[] bursts, double[] subcarriers, double[] firstSymbols) =
            (Column("burst"), Column("subcarrier"), Column("first_symbol"));
        return
        [
            .. indices.Reals.Chunk((int)indices.Shape[^1]).Select((row, at) => (Row: row, Block: at / users, User: at % users))
                .OrderBy(entry => (bursts[entry.Block], subcarriers[entry.Block], entry.User, firstSymbols[entry.Block]))
                .GroupBy(entry => bursts[entry.Block])
                .Select(burst => burst.SelectMany(entry => entry.Row).Select(Convert.ToInt32).Where(at => at >= 0).ToArray()),
        ];
    }
}
