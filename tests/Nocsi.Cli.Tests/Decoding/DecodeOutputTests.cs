using System.Globalization;
using System.Numerics;
using System.Text.Json;

namespace Nocsi.Cli.Tests;

/// <summary>Schedules, and the files and options of <c>decode</c>, on slots of our own.</summary>
public sealed class DecodeOutputTests : IDisposable
{
    private const int Blocks = 4, Antennas = 4, Subcarriers = 48, SlotLength = Antennas * 14 * Subcarriers;
    private const string Header =
        "block,slot,subcarrier_spacing,rnti,data_scrambling_id,dmrs_scrambling_id,dmrs_symbols,prbs,mcs";

    private readonly Workbench bench = new();

    public DecodeOutputTests()
    {
        File.WriteAllText(bench["grant.toml"], """
            subcarrier_spacing = 30
            slot = 3
            slot_step = 1
            [[grant]]
            rnti = 100
            data_scrambling_id = 7
            dmrs_scrambling_id = 7
            prbs = 4
            mcs = 5
            dmrs_symbols = [2, 11]
            """);
        bench.Run($"generate --pusch ~grant.toml --antennas {Antennas} --snr 20 --blocks {Blocks} --out ~slots.npz").Succeeds();
    }

    private Complex[] Received => bench.Read("slots.npz", "received").Values;

    private double[][] SentBytes => [.. bench.Read("slots.npz", "transport_block").Reals.Chunk(432 / 8)];

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Rows_keep_the_order_of_the_schedule_in_every_file()
    {
        int[] blocks = [3, 0, 2];
        WriteSchedule(blocks);

        bench.Run("decode ~slots.npz --pusch ~rows.csv --out ~out.npz --out ~out.mat --out ~out.csv --threads 1").Succeeds();

        double[][] wanted = [.. blocks.Select(block => SentBytes[block])];
        Assert.Equal([3, 54], bench.Read("out.npz", "transport_block").Shape);
        Assert.Equal([54, 3], bench.Read("out.mat", "transport_block").Shape);
        Assert.Equal(wanted.SelectMany(bytes => bytes), bench.Read("out.npz", "transport_block").Reals);
        Assert.Equal(wanted.SelectMany(bytes => bytes), bench.Read("out.mat", "transport_block").Reals);
        Assert.Equal([3, 0, 2], bench.Read("out.npz", "block").Reals);
        Assert.Equal(["6", "3", "5"], Column("slot"));
        Assert.Equal(wanted, Column("transport_block").Select(Bytes));
    }

    [Fact]
    public void The_summary_of_a_schedule_has_each_user_and_the_comparison_with_the_bytes_sent()
    {
        WriteSchedule(0, 1, 2, 3);

        JsonElement json = bench.Run("decode ~slots.npz --pusch ~rows.csv --json").Succeeds().Json;

        JsonElement user = Assert.Single(json.GetProperty("users").EnumerateArray());
        Assert.Equal((100, Blocks), (user.GetProperty("rnti").GetInt32(), user.GetProperty("crc_ok").GetInt32()));
        Assert.Equal(0, json.GetProperty("block_errors").GetInt32());
    }

    [Fact]
    public void A_table_of_repeated_grants_has_a_row_for_each_transmission()
    {
        bench.Run("decode ~slots.npz --pusch ~grant.toml --out ~out.csv").Succeeds();

        Assert.Equal(["0", "1", "2", "3"], Column("block"));
        Assert.Equal(Enumerable.Repeat("432", Blocks), Column("size_bits"));
        Assert.Equal(Enumerable.Repeat("", Blocks), Column("ack_ok"));
        Assert.Equal(SentBytes, Column("transport_block").Select(Bytes));
    }

    [Fact]
    public void Details_have_the_channel_and_the_symbols_that_were_sent()
    {
        bench.Run("decode ~slots.npz --pusch ~grant.toml --details --out ~out.npz").Succeeds();

        Stored channel = bench.Read("out.npz", "channel"), symbols = bench.Read("out.npz", "equalized");
        Assert.Equal([Blocks, 1, 1, Antennas, 14, Subcarriers], channel.Shape);
        Assert.Equal([Blocks, 1, 1, 12 * Subcarriers, 2], bench.Read("out.npz", "llr").Shape);
        Assert.InRange(MeanSquare(channel.Values, bench.Read("slots.npz", "channel").Values), 0, 0.01);
        Complex[] data = [.. bench.Read("slots.npz", "sent").Values.Where((_, at) => at / Subcarriers % 14 is not (2 or 11))];
        Assert.InRange(MeanSquare(symbols.Values, data), 0, 0.02);
        Assert.Equal(data.Select(sent => sent.Real < 0), bench.Read("out.npz", "llr").Reals.Chunk(2).Select(llr => llr[0] > 0));
    }

    [Fact]
    public void Silent_slots_are_counted_and_drawn_and_a_plot_adds_no_details_to_the_file()
    {
        var random = new Random(1);
        Complex Noise() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        WriteGrids("gaps.npz", Received.Select((value, at) => at / SlotLength == 1 ? Noise() : value));

        ToolRun run = bench.Run("decode ~gaps.npz --pusch ~grant.toml --plot ~plot.png --out ~out.npz --json").Succeeds();

        Assert.Equal(1, run.Json.GetProperty("silent").GetInt32());
        Assert.Equal("PNG"u8, File.ReadAllBytes(bench["plot.png"]).AsSpan(1, 3));
        using var file = IO.ArrayFile.Open(bench["out.npz"]);
        Assert.DoesNotContain(file.Arrays, array => array.Name is "channel" or "equalized" or "llr");
    }

    [Fact]
    public void A_mirrored_capture_fails_strictly_until_it_is_mirrored_back()
    {
        WriteGrids("mirrored.npz", Received.Select(Complex.Conjugate));

        Assert.Equal(4, bench.Run("decode ~mirrored.npz --pusch ~grant.toml --strict").ExitCode);
        JsonElement json = bench.Run("decode ~mirrored.npz --pusch ~grant.toml --strict --mirror --json").Succeeds().Json;
        Assert.Equal(Blocks, json.GetProperty("crc_ok").GetInt32());
    }

    [Fact]
    public void Options_that_do_not_suit_the_capture_are_refused_and_leave_no_file()
    {
        WriteSchedule(0, Blocks);
        bench.Run("decode ~slots.npz --pusch ~rows.csv --out ~out.pcap").IsRefused("Row 1 ", $"ends after {Blocks} whole slots");
        bench.Run("decode ~slots.npz --pusch ~rows.csv --slot 2").IsRefused("--slot is for a grant file");
        bench.Run("decode ~slots.npz --pusch ~rows.csv --out ~rows.csv").IsRefused("is an input");
        bench.Run("decode ~slots.npz --pusch ~grant.toml --start 5").IsRefused("--start", "--waveform");
        bench.Run("decode ~slots.npz --pusch ~grant.toml --plot ~plot.gif --out ~out.csv").IsRefused(".png");

        bench.Write("long.npy", ("received", new Complex[20_000], [2, 10_000]));
        bench.Run("decode ~long.npy --pusch ~grant.toml").IsRefused("add --waveform");
        bench.Run("decode ~long.npy --pusch ~grant.toml --waveform").IsRefused("--prbs");
        bench.Run("decode ~long.npy --pusch ~grant.toml --waveform --prbs 4").IsRefused("--sample-rate");
        Assert.Equal(["grant.toml", "long.npy", "rows.csv", "slots.npz"], bench.Files);
    }

    [Fact]
    public void Grids_in_memory_are_converted_in_a_copy()
    {
        Complex32[] grids = [.. Received.Select(value => (Complex32)Complex.Conjugate(value))], kept = [.. grids];
        var input = IO.CaptureInput.FromGrids(grids, new IO.SlotShape(Antennas, 14, Subcarriers));
        using var capture = IO.PuschCapture.Open(
            input, bench["grant.toml"], new IO.CaptureOptions { Mirror = true }, TestContext.Current.CancellationToken);
        List<double> bytes = [];

        capture.Decode(batch => bytes.AddRange(batch.TransportBlocks.ToArray().Select(value => (double)value)));

        Assert.Equal(SentBytes.SelectMany(block => block), bytes);
        Assert.Equal(kept, grids);
    }

    private static double MeanSquare(Complex[] found, Complex[] wanted) =>
        found.Zip(wanted, (one, other) => Math.Pow((one - other).Magnitude, 2)).Average();

    private static double[] Bytes(string cell) =>
        [.. cell.Split(' ').Select(pair => (double)byte.Parse(pair, NumberStyles.HexNumber, CultureInfo.InvariantCulture))];

    private string[] Column(string name)
    {
        string[][] lines = [.. File.ReadLines(bench["out.csv"]).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => cells[Array.IndexOf(lines[0], name)])];
    }

    private void WriteGrids(string file, IEnumerable<Complex> values) =>
        bench.Write(file, ("received", [.. values], [Blocks, Antennas, 14, Subcarriers]));

    private void WriteSchedule(params int[] blocks) =>
        File.WriteAllLines(bench["rows.csv"], [Header, .. blocks.Select(block => $"{block},{3 + block},30,100,7,7,2 11,4,5")]);
}
