using System.Text.Json;

namespace Nocsi.Cli.Tests;

/// <summary>The forms in which a cell's uplink is captured. Another transmitter made them.</summary>
public sealed class CellCaptureTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("schedule", "schedule.npy --pusch schedule.csv")]
    [InlineData("control", "control.npy --pusch control.csv")]
    [InlineData("precoded", "precoded.npy --pusch precoded.csv")]
    [InlineData("dump", "dump.bin --pusch dump.toml --format cf32 --antennas 1 --prbs 11")]
    [InlineData("fft-order", "fft-order.npy --pusch fft-order.toml --fft-order --prbs 11")]
    [InlineData("carrier", "carrier.npy --pusch carrier.toml --carrier 3489420000")]
    [InlineData("grid-start", "grid-start.npy --pusch grid-start.toml")]
    [InlineData("waveform", "waveform.sigmf-meta --waveform --prbs 24 --pusch waveform.csv")]
    public void Every_block_decodes_with_no_warning(string name, string line)
    {
        Decode($"{line} --strict").Succeeds();

        Assert.All(Result("crc_ok"), passed => Assert.Equal(1, passed));
        Assert.Equal(Sent(name, "transport_block").Reals, Result("transport_block"));
    }

    [Theory]
    [InlineData("dc-leak", 0.9)]
    [InlineData("dc-zeroed", 0.9)]
    [InlineData("lost-packet", 0.9)]
    [InlineData("blank-symbol", 0.9)]
    [InlineData("burst", 0.9)]
    [InlineData("neighbours", 0.8)]
    [InlineData("phase-noise", 0.9)]
    [InlineData("gain-step", 0.9)]
    public void Damaged_slots_decode(string name, double share)
    {
        Decode($"{name}.npy --pusch {name}.toml").Succeeds();

        Assert.InRange(Result("crc_ok").Average(), share, 1);
    }

    [Fact]
    public void Control_bits_come_back_padded_and_trusted()
    {
        Decode("control.npy --pusch control.csv").Succeeds();

        foreach (string kind in (string[])["ack", "csi1", "csi2"])
        {
            Stored sent = Sent("control", kind);
            Assert.Equal(sent.Shape, bench.Read("out.npz", kind).Shape);
            Assert.Equal(sent.Reals, Result(kind));
            Assert.Equal(sent.Reals.Chunk((int)sent.Shape[1]).Select(bits => bits[0] < 0 ? 0.0 : 1), Result($"{kind}_ok"));
        }
    }

    [Fact]
    public void Every_retransmission_decodes_though_its_first_round_is_too_weak()
    {
        Decode("harq.npy --pusch harq.csv").Succeeds();

        Stored sent = Sent("harq", "transport_block");
        double[][] wanted = [.. sent.Reals.Chunk((int)sent.Shape[1])];
        double[][] found = [.. Result("transport_block").Chunk(wanted[0].Length)];
        Assert.Equal(wanted.Select((_, row) => row % 2.0), Result("crc_ok"));
        Assert.Equal(wanted.Select((_, row) => 1 + row % 2.0), Result("rounds"));
        Assert.All(Enumerable.Range(0, wanted.Length / 2), block => Assert.Equal(wanted[2 * block + 1], found[2 * block + 1]));
    }

    [Fact]
    public void SrsRans_capture_gives_all_that_it_decoded_and_most_of_what_it_lost()
    {
        const int LostFirstRounds = 14;
        JsonElement json = Decode(
            "srsran/rx_symbols.bin --pusch srsran/gnb.log --subcarrier-spacing 30 --json --out ~out.pcap").Succeeds().Json;

        string path = Cell("srsran/sent.npz");
        double[] logged = Stored.Read(path, "logged_crc_ok").Reals, isNew = Stored.Read(path, "new_data").Reals;
        double[] passed = Result("crc_ok");
        int[] rows = [.. Enumerable.Range(0, logged.Length)], lost = [.. rows.Where(row => isNew[row] == 1 && logged[row] == 0)];
        Assert.Equal(logged, Result("logged_crc_ok"));
        Assert.All(rows, row => Assert.True(passed[row] >= logged[row], $"Row {row} passed in srsRAN."));
        Assert.Equal(LostFirstRounds, lost.Length);
        Assert.InRange(lost.Sum(row => passed[row]), 12, LostFirstRounds);

        Stored sent = Stored.Read(path, "transport_block");
        double[][] wanted = [.. sent.Reals.Chunk((int)sent.Shape[1])];
        double[][] found = [.. Result("transport_block").Chunk(wanted[0].Length)];
        Assert.All(rows.Where(row => passed[row] == 1), row => Assert.Equal(wanted[row], found[row]));

        JsonElement log = json.GetProperty("log");
        Assert.Equal(logged.Sum(), log.GetProperty("both_passed").GetDouble());
        Assert.Equal(passed.Sum() - logged.Sum(), log.GetProperty("only_nocsi_passed").GetDouble());
        Assert.Equal(isNew.Sum(), Packets(File.ReadAllBytes(bench["out.pcap"])));
    }

    [Theory]
    [InlineData("harq.npy --pusch harq.csv --details")]
    [InlineData("waveform.sigmf-meta --waveform --prbs 24 --pusch waveform.csv")]
    public void The_result_does_not_depend_on_the_threads(string line)
    {
        Decode($"{line} --threads 1").Succeeds();
        byte[] alone = File.ReadAllBytes(bench["out.npz"]);

        Decode($"{line} --threads 3").Succeeds();

        Assert.Equal(alone, File.ReadAllBytes(bench["out.npz"]));
    }

    [Fact]
    public void A_log_that_is_cut_short_has_its_last_entry_counted_as_skipped()
    {
        string log = File.ReadAllText(Cell("srsran/gnb.log"));
        File.WriteAllText(bench["cut.log"], log[..log.IndexOf("dmrs_mask", log.Length / 8, StringComparison.Ordinal)]);

        ToolRun run = Decode("srsran/rx_symbols.bin --pusch ~cut.log --subcarrier-spacing 30").Succeeds();

        Assert.Matches(@"Skipped +1, from line \d+: ", run.Output);
    }

    [Fact]
    public void A_recording_with_a_sample_rate_is_not_taken_for_grids() =>
        Decode("waveform.sigmf-meta --prbs 24 --pusch waveform.csv").IsRefused("Add --waveform");

    private static string Cell(string name) => Path.Combine(TestPaths.Shared("cell"), name);

    private static Stored Sent(string name, string array) => Stored.Read(Cell($"sent/{name}.npz"), array);

    private static int Packets(byte[] pcap)
    {
        const int FileHeader = 24, PacketHeader = 16, LengthField = 8;
        int count = 0;
        for (int at = FileHeader; at < pcap.Length; count++)
            at += PacketHeader + BitConverter.ToInt32(pcap, at + LengthField);
        return count;
    }

    private double[] Result(string array) => bench.Read("out.npz", array).Reals;

    private ToolRun Decode(string line) => ToolRun.Of(
        [.. bench.Words($"decode {line} --out ~out.npz").Select(word => File.Exists(Cell(word)) ? Cell(word) : word)]);
}
