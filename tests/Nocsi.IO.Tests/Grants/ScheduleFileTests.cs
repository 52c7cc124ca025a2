using System.Text;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class ScheduleFileTests : IDisposable
{
    public const string Plain = """
        block,slot,subcarrier_spacing,rnti,data_scrambling_id,dmrs_scrambling_id,dmrs_symbols,prbs,mcs,harq_process,new_data,alpha
        0,3,30,17921,1,1,2 7 11,6,16,0,true,0.5
        1,4,30,17921,1,1,2,7,30,0,false,
        """;

    private static readonly PuschGrant First = new()
    {
        Rnti = 17921,
        DataScramblingId = 1,
        DmrsScramblingId = 1,
        DmrsSymbols = [2, 7, 11],
        Prbs = 6,
        Mcs = 16,
        HarqProcess = 0,
    };

    private static readonly PuschTransmission[] Rows =
    [
        new(0, 3, First with { Alpha = 0.5 }), new(1, 4, First with { DmrsSymbols = [2], Prbs = 7, Mcs = 30, NewData = false }),
    ];

    private readonly TempFolder folder = new();
    private readonly List<string> notes = [];

    public static string Version1 => Path.Combine(TestPaths.Root, "tests", "Nocsi.IO.Tests", "Grants", "schedule-version1.csv");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_schedule_of_version_1_opens_and_is_written_alike()
    {
        PuschSchedule schedule = ScheduleFile.Load(Version1, note: notes.Add);
        PuschTransmission[] rows = [.. schedule.Rows];
        ScheduleFile.Save(folder.File("x.csv"), schedule);

        Assert.Equal((30, 2), (schedule.SubcarrierSpacing, schedule.GridFirstPrb));
        Assert.Equal([(0, 3), (2, 8), (1, 4)], rows.Select(row => (row.Block, row.Slot)));
        Assert.True(rows[0].Grant is { Layers: 2, LbrmBits: 25608, BetaAck: 12.625, Csi2Bits: 5, XOverhead: 6, Alpha: 0.65 });
        Assert.True(rows[2].Grant is { Modulation: PuschModulation.Pi2Bpsk, SizeBits: 104, TransformPrecoding: true });
        Assert.Equal(File.ReadAllLines(Version1), File.ReadAllLines(folder.File("x.csv")));
        Assert.Empty(notes);
    }

    [Theory]
    [InlineData(",", "\t")]
    [InlineData(",", " | ")]
    [InlineData(",", ";", "0.5", "0,5", "17921", "17.921", "true", "WAHR", "false", "FALSCH", "2 7 11", "2,7,11")]
    [InlineData(",", ";", ";6;", ";6,000;", ";7;", ";7,000;", ";1;", ";1,000;", ";2;", ";2,000;")]
    [InlineData("17921", "0x4601", "true", "1", "false", "0.0", "0.5", "50%", ",2,", ",2.0,")]
    [InlineData("17921", "\"17,921\"", "2 7 11", "\"[2, 7, 11]\"", "0.5", "512/1024", "false,", "FALSE,NA")]
    [InlineData("block,slot,subcarrier_spacing", "sep=,\nUplink, by block and slot\n,,\n Block ,SLOT,Subcarrier spacing (kHz)")]
    [InlineData("block", "# block, slot, rnti are from the log\n# block", "\n1,", "\n\n,,,\n# again\n1,")]
    [InlineData("\n", "\r", ",4,30,", ",4,,")]
    [InlineData("block", ",block", "\n", "\n7,")]
    public void A_schedule_reads_the_same_however_it_was_saved(params string[] changes)
    {
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode])
        {
            string path = folder.Write("x.txt", [.. encoding.Preamble, .. encoding.GetBytes(Changed(changes))]);
            using var file = PuschFile.Open(path);

            Assert.Equal(Rows, file.Schedule!.Rows);
            Assert.Empty(file.Notes);
        }
    }

    [Fact]
    public void Unknown_columns_are_named_and_hide_no_other()
    {
        string text = Changed(
            "block", "remark,acked,hopping,block", "\n0,", "\n#5\" dish (left,1,off,0,",
            "\n1,", "\n\"two\nlines, \"\"x\"\"\",,0,1,");

        Assert.Equal(Rows, ScheduleFile.Parse(text, note: notes.Add).Rows);
        Assert.All(["'remark'", "'acked'", "ack_bits"], part => Assert.Contains(part, Assert.Single(notes)));
    }

    [Theory]
    [InlineData("line 3: the row has fewer cells", "false,", "false")]
    [InlineData("line 2 and 1 more: the row holds no number", "alpha", "alpha\n,,kHz", "false,", "false,\nEnd of run")]
    public void An_odd_row_is_named(string note, params string[] changes)
    {
        Assert.Equal(Rows, ScheduleFile.Parse(Changed(changes), note: notes.Add).Rows);
        Assert.Contains(note, Assert.Single(notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("line 3: 'prbs' is 'seven'", ",7,", ",seven,")]
    [InlineData("line 3: 'prbs' is 700", ",7,", ",700,")]
    [InlineData("line 3: the key 'prbs' is missing", ",7,", ",,")]
    [InlineData("line 2: 'slot' is '3.5'", ",3,", ",3.5,")]
    [InlineData("line 2: 'data_scrambling_id' is '1,000'", ",1,1,2 7", ",\"1,000\",1,2 7")]
    [InlineData("line 2: the row has 14 cells", "2 7 11", "2,7,11")]
    [InlineData("line 2: a quote is not closed", "0.5", "\"0.5")]
    [InlineData("line 2: a quote runs on", "0.5", "\"0.5", "false,", "false,\"")]
    [InlineData("line 3: 'subcarrier_spacing' is 15, but 30", ",4,30,", ",4,15,")]
    [InlineData("line 3: 'slot' is 4, but an earlier row", "\n1,", "\n0,")]
    [InlineData("line 1: two columns are named 'prbs'", "alpha", "PRBs")]
    [InlineData("line 1: the column 'block' is missing", "block", "time")]
    [InlineData("line 2: 'version' is 2, but this release", "alpha", "version", "0.5", "2")]
    [InlineData("line 2: 'frequency_hopping' asks for hopping", "alpha", "frequency_hopping", "0.5", "intra")]
    [InlineData("line 2: 'PTRS' asks for phase-tracking", "alpha", "PTRS", "0.5", "1")]
    [InlineData("line 2: 'size_bits' is 0, as for control information with no transport block", "alpha", "size_bits", "0.5", "0")]
    public void A_bad_row_is_refused_with_its_line(string message, params string[] changes) =>
        Refused(() => ScheduleFile.Parse(Changed(changes)), message);

    [Fact]
    public void The_spacing_may_be_given_where_the_file_lacks_it()
    {
        string lacking = Changed("subcarrier_spacing,", "", ",30,17921", ",17921");

        Assert.Equal(60, ScheduleFile.Parse(lacking, subcarrierSpacing: 60).SubcarrierSpacing);
        Refused(() => ScheduleFile.Parse(lacking), "subcarrier_spacing", "missing");
        Refused(() => ScheduleFile.Parse(Plain, subcarrierSpacing: 60), "is 30, but 60");
    }

    [Fact]
    public void The_kind_of_a_file_follows_from_its_content()
    {
        using var grants = PuschFile.Open(folder.Write("x.csv", File.ReadAllBytes($"{TestPaths.Root}/examples/grants.toml")));
        using var log = PuschFile.Open(folder.Write("x.txt", SrsRanText.Grid("1.2", 0)));

        Assert.NotNull(grants.Configuration);
        Assert.True(log.IsLog);
        Refused(() => PuschFile.Open(Fixture("c64.npy")), "not text", "samples as the input");
        Refused(() => PuschFile.Open(Fixture("stored.npz")), "Save the sheet as CSV");
    }

    private static string Changed(params string[] changes) => changes.Chunk(2)
        .Aggregate(Plain.ReplaceLineEndings("\n"), (text, pair) => text.Replace(pair[0], pair[1], StringComparison.Ordinal));
}
