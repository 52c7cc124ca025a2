using System.Text.RegularExpressions;
using static Nocsi.IO.Tests.Samples;
using static Nocsi.IO.Tests.SrsRanText;

namespace Nocsi.IO.Tests;

public sealed partial class SrsRanCaptureTests : IDisposable
{
    private static readonly string[] Again = ["new_data=true", "new_data=false"];

    private static readonly PuschGrant Usual = new()
    {
        Rnti = 0x4601,
        DataScramblingId = 1,
        DmrsScramblingId = 41,
        FirstPrb = 1,
        Prbs = 2,
        DmrsSymbols = [2, 7, 12],
        Modulation = PuschModulation.Qpsk,
        CodeRate = 0.3701172,
        SizeBits = 192,
        LbrmBits = 1_277_992,
        HarqProcess = 3,
        BetaAck = 12.625,
        BetaCsi2 = 5,
    };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_form_of_an_entry_gives_its_grant()
    {
        const string Sizes = "entries=[params=[offset=0 width=1] map=[7, 9]]";
        (string[] Changes, PuschGrant Grant)[] forms =
        [
            ([], Usual),
            (["{2, 7, 12}", "00100001000010", "part2=entries=[]", "ocsi2=0", "\n  ", "\r\n   "], Usual),
            (["tbs_lbrm=159749", "lbrm=3168", "[PHY     ]", "[UL-PHY1 ]"], Usual with { LbrmBits = null }),
            (["bwp=[0, 6)", "bwp=[2, 6)", "n_scid=false", "n_scid=true"], Usual with { FirstPrb = 3, NScid = 1 }),
            (["nof_layers=1", "nof_layers=2", " h_id=3", ""], Usual with { DmrsPorts = [0, 1], HarqProcess = null }),
            (["n_scr_id=41", "n_rs_id=7", "  dmrs_type=1\n", "", "QPSK", "pi/2-BPSK"],
                Usual with { TransformPrecoding = true, DmrsScramblingId = 7, Modulation = PuschModulation.Pi2Bpsk }),
            (["oack=0", "oack=2", "ocsi1=0", "ocsi1=4", "entries=[]", "entries=[params=[] map=[5]]"],
                Usual with { AckBits = 2, Csi1Bits = 4, Csi2Bits = 5 }),
            (["ocsi1=0", "ocsi1=4", "entries=[]", Sizes, "nof_cb=1", "csi1=1010\n  csi1=222222222"],
                Usual with { Csi1Bits = 4, Csi2Bits = 9 }),
        ];
        using SrsRanCapture capture =
            Open(string.Concat(forms.Select((form, slot) => Grid($"5.{slot}", 0) + Pusch($"5.{slot}", form.Changes))));

        Assert.Equal(forms.Select(form => form.Grant), capture.Schedule.Rows.Select(row => row.Grant));
        Assert.Equal(new LoggedPusch(false, true, 5, new DateTime(2026, 3, 1, 10, 0, 0, 0, 250), 2), capture.Logged(0));
    }

    [Fact]
    public void An_entry_finds_its_slot_before_or_after_it_and_in_its_own_round_of_frames()
    {
        const string Other = $"{Time} [SCHED   ] [D] [  1023.9] Slot decisions:\n- UE PUSCH: ue=0 c-rnti=0x4601 h_id=3\n";
        using SrsRanCapture capture = Open(
            Grid("1023.9", 0) + Other + Pusch("0.1") + Pusch("1023.9") + Grid("0.0", Size, "RX_PRACH", 139)
            + Grid("0.1", Size + 139) + Pusch("400.0") + Pusch("800.0") + Pusch("0.1") + Pusch("1023.9")
            + Grid("0.1", 2 * Size + 139) + Pusch("0.1", "T10:00:00", "T10:00:10"));
        var grids = new Complex32[4 * Size];

        Assert.Equal([(1, 1), (0, 9), (2, 1)], capture.Schedule.Rows.Select(row => (row.Block, row.Slot)));
        Assert.Equal(3, capture.Read(0, grids));
        Assert.Equal([0, Size + 139, 2 * Size + 139], grids.Chunk(Size).Take(3).Select(grid => grid[0].Real));
        Assert.Equal(4, Assert.Single(capture.Skipped, each => each.Cause.Contains("RX_SYMBOL")).Count);
    }

    [Theory]
    [InlineData("no transport block", "tbs=24 crc=KO", "tbs=0", "  rv=0\n", "", "  crc=KO\n", "")]
    [InlineData("not contiguous", "[1, 3)", "{1, 4}")]
    [InlineData("extended cyclic prefix", "cp=normal", "cp=extended")]
    [InlineData("cannot be read", "n_id=1", "n_id=?")]
    [InlineData("cut short", "  crc=KO\n", "")]
    [InlineData("'data_scrambling_id' is not valid", "n_id=1", "n_id=2000")]
    [InlineData("beyond the dump's grid", "[1, 3)", "[5, 7)")]
    [InlineData("told apart", "1.3", "1.2")]
    [InlineData("dump ends", "1.3", "1.4")]
    [InlineData("CSI part 2", "ocsi1=0", "ocsi1=2", "=[]", "=[map=[3, 5]]", "nof_cb=1", "csi1=22")]
    public void An_entry_that_cannot_be_taken_is_counted_by_its_cause(string cause, params string[] changes)
    {
        using SrsRanCapture capture =
            Open(Grid("1.2", 0) + Grid("1.3", Size) + Grid("1.4", 3 * Size + 200) + Pusch("1.2") + Pusch("1.3", changes));
        SkippedEntries skipped = Assert.Single(capture.Skipped);

        Assert.Equal((1, 1, 35), (capture.Schedule.Count, skipped.Count, skipped.FirstLine));
        Assert.Contains(cause, skipped.Cause, StringComparison.Ordinal);
        Assert.Contains(skipped.ToString(), capture.Notes);
    }

    [Fact]
    public void A_log_that_is_cut_anywhere_gives_no_wrong_grant()
    {
        string whole = Grid("1.2", 0) + Grid("1.3", Size) + Pusch("1.2"), entry = Pusch("1.3");
        int named = entry.IndexOf("PUSCH: ", StringComparison.Ordinal) + "PUSCH: ".Length;
        for (int length = named; length < entry.Length; length += 3)
        {
            using SrsRanCapture capture = Open(whole + entry[..length]);
            Assert.All(capture.Schedule.Rows, row => Assert.Equal(Usual, row.Grant));
            Assert.Equal(2, capture.Schedule.Count + capture.Skipped.Sum(each => each.Count));
        }

        using SrsRanCapture late = Open(entry[200..] + whole);
        Assert.Equal((1, 1), (late.Schedule.Count, Assert.Single(late.Skipped).FirstLine));
    }

    [Fact]
    public void A_retransmission_is_never_joined_to_another_block()
    {
        string grids = string.Concat(((int[])[0, 1, 3, 4, 6, 7]).Select(slot => Grid($"1.{slot}", 0)));
        using SrsRanCapture capture = Open(
            grids + Pusch("1.0") + Pusch("1.1", Again) + Pusch("1.2") + Pusch("1.3", Again) + Pusch("1.5", Again)
            + Pusch("1.6", [.. Again, "crc=KO", "crc=OK"]) + Pusch("1.7", Again));

        // Slot 2 began a block and has no samples. After the block of slot 6 had passed, a first round was not logged.
        Assert.Equal([0, 1, 0, 1, 0], capture.Schedule.Slots().Select(slot => slot[0].Round));
        Assert.False(capture.Logged(2).NewData);
    }

    [Theory]
    [InlineData(Size, 2, 72)]
    [InlineData(Size / 2, 1, 72)]
    [InlineData(Size, 1, 144, "dc_position=36", "dc_position=72")]
    [InlineData(Size, 2, 72, "dc_position=36", "dc_position=na", "ports=0 1", "ports=0 1 2 3")]
    [InlineData(Size, 2, 72, "  dc_position=36\n", "", "bwp=[0, 6)", "bwp=[0, 4)")]
    public void The_shape_of_the_dump_follows_from_the_entries(int size, int antennas, int subcarriers, params string[] changes)
    {
        using SrsRanCapture capture = Open(Grid("1.2", 0, size: size) + Pusch("1.2", changes));
        Assert.Equal((antennas, subcarriers), (capture.Antennas, capture.Subcarriers));
    }

    [Fact]
    public void A_log_that_cannot_serve_says_what_to_change()
    {
        string info = Pusch("1.2", "[D]", "[I]").Split('\n')[0] + "\n    0000: c7 12\n";
        string doubtful = Grid("1.2", 0) + Pusch("1.2", "=36", "=na", "[0, 6)", "[0, 5)", "ports=0 1", "ports=0 1 2 3");

        Refused(() => Open(Grid("1.2", 0) + info), "info level", "phy_level: debug");
        Refused(() => Open(Grid("1.2", 0)), "no PUSCH entry");
        Refused(() => Open(Pusch("1.2")), "phy_rx_symbols_filename");
        Refused(() => Open(Grid("1.2", 9 * Size) + Pusch("1.2")), "line 2", "dump ends");
        Refused(() => Open(Grid("1.27", 0) + Pusch("1.27")), "line 2", "20 slots at 30 kHz");
        Refused(() => Open(doubtful), "antennas", "prbs");
        Refused(() => ArrayFile.Open(folder.File("gnb.log")), "srsRAN's log", "pusch");
        Refused(() => Open(doubtful, dump: Fixture("c64.npy")), "not srsRAN's dump");
        using SrsRanCapture told = Open(doubtful, antennas: 1);
        Assert.Equal(144, told.Subcarriers);
    }

    [Fact]
    public void The_entries_of_a_real_log_find_their_sector()
    {
        const int Slot = 3696;
        string log = File.ReadAllText(TestPaths.Shared("cell/srsran/gnb.log"));
        byte[] ours = File.ReadAllBytes(TestPaths.Shared("cell/srsran/rx_symbols.bin"));

        // The other sector has the lower number, and hears the same users a slot later.
        log = GridLine().Replace(log, line =>
            $"{line.Groups[1]}0 offset={Slot + int.Parse(line.Groups[2].Value, provider: null)} size={Slot}\n" +
            $"{line.Groups[1]}1 offset={line.Groups[2]}");
        using var capture = SrsRanCapture.Open(
            folder.Write("gnb.log", log), folder.Write("rx.bin", [.. ours, .. ours[..(8 * Slot)]]), 30,
            cancellation: TestContext.Current.CancellationToken);

        Assert.Equal((93, 2, 132), (capture.Schedule.Count, capture.Antennas, capture.Subcarriers));
        Assert.All(capture.Schedule.Rows, row => Assert.Equal(1, row.Block % 2));
        Assert.Equal(14, Enumerable.Range(0, 93).Count(row => capture.Logged(row) is { NewData: true, CrcOk: false }));
    }

    [GeneratedRegex("(.*RX_SYMBOL: sector=)0 offset=([0-9]+)")]
    private static partial Regex GridLine();

    private SrsRanCapture Open(string log, int? antennas = null, string? dump = null) => SrsRanCapture.Open(
        folder.Write("gnb.log", log), dump ?? folder.Write("rx.bin", Dump(4 * Size)), 30, antennas,
        cancellation: TestContext.Current.CancellationToken);
}
