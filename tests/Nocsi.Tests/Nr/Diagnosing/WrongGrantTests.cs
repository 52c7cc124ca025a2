using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

/// <summary>Each mistake is named with the value that mends it, and a right grant gets no blame.</summary>
public class WrongGrantTests
{
    private const int CarrierPrbs = 14;

    private static readonly PuschGrant Grant = TestSlots.Grant with { Rnti = 17921, FirstPrb = 3, Prbs = 6, Mcs = 9 };

    // What was sent, what the receiver is told, and the fix.
    private static readonly Dictionary<string, (PuschGrant Sent, PuschGrant Told, string Fix)> Mistakes = new()
    {
        ["n_scid"] = (Grant with { NScid = 1 }, Grant, "n_scid=1"),
        ["cover"] = (Grant with { DmrsPorts = [1] }, Grant, "dmrs_ports=[1]"),
        ["ports"] = (Grant with { DmrsPorts = [2, 3] }, Grant with { DmrsPorts = [0, 1] }, "dmrs_ports=[2, 3]"),
        ["one port"] = (Grant with { DmrsPorts = [0, 2] }, Grant with { DmrsPorts = [0, 1] }, "dmrs_ports=[0, 2]"),
        ["identity"] = (Grant with { DmrsScramblingId = 811 }, Grant, "dmrs_scrambling_id=811"),
        ["precoding"] = (Grant with { TransformPrecoding = true }, Grant, "transform_precoding=true"),
        ["rnti"] = (Grant, Grant with { Rnti = 70 }, "rnti=17921"),
        ["rnti, high rate"] = (Grant with { Mcs = 28 }, Grant with { Mcs = 28, Rnti = 65000 }, "rnti=17921"),
        ["data identity"] = (Grant with { DataScramblingId = 500 }, Grant, "data_scrambling_id=500"),
        ["table"] = (Grant with { McsTable = 2 }, Grant, "mcs_table=2"),
        ["mcs"] = (Grant with { Mcs = 20 }, Grant, "mcs=20"),
        ["rv"] = (Grant, Grant with { Rv = 2 }, "rv=0"),
        ["overhead"] = (Grant, Grant with { XOverhead = 12 }, "x_overhead="),
        ["dmrs symbols"] = (Grant with { DmrsSymbols = [2, 7, 11] }, Grant, "dmrs_symbols=[2, 7, 11]"),
        ["moved dmrs"] = (Grant with { DmrsSymbols = [3, 10] }, Grant, "dmrs_symbols=[3, 10]"),
        ["first prb"] = (Grant with { FirstPrb = 5 }, Grant, "first_prb=5"),
        ["prbs"] = (Grant with { Prbs = 8 }, Grant, "prbs=8"),
        ["symbols"] = (Grant with { Symbols = 13 }, Grant, "symbols=13"),
        ["cdm groups"] = (Grant with { CdmGroupsWithoutData = 1 }, Grant, "cdm_groups_without_data=1"),
    };

    public static TheoryData<string> Names => [.. Mistakes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_wrong_key_is_named_with_its_value(string name)
    {
        (PuschGrant sent, PuschGrant told, string fix) = Mistakes[name];
        int seed = name.Sum(letter => letter), antennas = sent.Layers * (1 + seed % 3) + 1;

        PuschTotals totals = Run(new(30, 5, [told], 1), Draw(new(30, 5, [sent], 1), antennas, snrDb: 24, blocks: 2, seed));

        Assert.Equal(fix, Fixes(Assert.Single(totals.Warnings)));
        Assert.Equal(0, totals.Grants[0].Silent);
    }

    [Theory]
    [InlineData(30, 7, 1, 8, 1, -4, "slot=7")]
    [InlineData(30, 19, 1, 19, 0, 0, "slot_step=1")]
    [InlineData(15, 4, 5, 0, 0, 20, "slot=4 slot_step=5")]
    [InlineData(120, 63, 0, 3, 0, 10, "slot=63")]
    public void Wrong_slot_numbers_are_named(
        int spacing, int slot, int step, int toldSlot, int toldStep, double snrDb, string fix)
    {
        TestSlots slots = Draw(new(spacing, slot, [Grant], step), antennas: 4, snrDb, blocks: 5, seed: slot);
        Assert.Equal(fix, Fixes(Assert.Single(Run(new(spacing, toldSlot, [Grant], toldStep), slots).Warnings)));
    }

    [Theory]
    [InlineData("mirror", "mirror=true")]
    [InlineData("fft", "fft_order=true prbs=14")]
    [InlineData("start", "grid_first_prb=2")]
    public void A_wrong_form_of_the_grid_is_named(string form, string fix)
    {
        TestSlots slots = Draw(new(30, 5, [Grant]), antennas: 2, snrDb: 8, blocks: 2, seed: 3);
        const int Width = 12 * CarrierPrbs;
        IEnumerable<Complex32> Stored(Complex32[] row) => form switch
        {
            "mirror" => row.Select(value => new Complex32(value.Real, -value.Imaginary)),
            "fft" => [.. row[(Width / 2)..], .. new Complex32[256 - Width], .. row[..(Width / 2)]],
            _ => row[24..],
        };

        slots = slots with { Received = [.. slots.Received.Chunk(Width).SelectMany(Stored)] };

        Assert.Equal(fix, Fixes(Assert.Single(Run(slots.Configuration, slots, blocks: 2).Warnings)));
    }

    [Theory]
    [InlineData(30, 3_619_200_000, new[] { 2, 11 })]
    [InlineData(30, 3_750_015_000, new[] { 2 })]
    [InlineData(15, 1_747_505_000, new[] { 2, 7, 11 })]
    public void A_carriers_phase_is_decoded_through_or_named(int spacing, double carrier, int[] dmrsSymbols)
    {
        TestSlots slots = Draw(new(spacing, 5, [Grant with { DmrsSymbols = dmrsSymbols, Mcs = 12 }]), 2, snrDb: 18, 2, seed: 4);
        var numerology = new Numerology(spacing, Numerology.LeastFftSize);
        for (int at = 0; at < slots.Received.Length; at++)
        {
            int symbol = at / (12 * CarrierPrbs) % 14;
            slots.Received[at] = (Complex32)(slots.Received[at] * numerology.CarrierPhase(carrier, 5, symbol));
        }

        PuschTotals totals = Run(slots.Configuration, slots);

        if (totals.Grants[0].CrcOk < 2)
            Assert.Contains("with 'carrier'", Assert.Single(totals.Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Control_information_in_some_strong_slots_is_named_whatever_the_threads_and_batches()
    {
        PuschGrant plain = Grant with { Mcs = 16 };
        TestSlots slots = Draw(new(30, 5, [plain]), antennas: 2, snrDb: 20, blocks: 12, seed: 1);
        var schedule = new PuschSchedule(30, [new PuschTransmission(0, 5, plain with { Csi1Bits = 20 })]);
        Complex32[] other = Widen(SentSchedule.Draw(schedule, antennas: 2, snrDb: 20).Received, schedule.Subcarriers);
        for (int block = 1; block < 12; block += 2)
            other.CopyTo(slots.Received, block * other.Length);

        FitWarning warning = Assert.Single(Run(slots.Configuration, slots).Warnings);

        Assert.StartsWith("In 6 of 12 transmissions", warning.Message, StringComparison.Ordinal);
        Assert.Equal("csi1_bits=20", Fixes(warning));
        Assert.Equal([warning], Run(slots.Configuration, slots, threads: 3, batch: 5).Warnings);
        Assert.Equal([warning], Run(slots.Configuration, slots, batch: 1).Warnings);
    }

    [Theory]
    [InlineData(1, 1, 5)]
    [InlineData(2, 6, 16)]
    [InlineData(16, 4, 2)]
    [InlineData(2, 8, 27)]
    public void A_right_grant_is_not_blamed_at_any_SNR(int antennas, int prbs, int mcs)
    {
        var slot = new PuschConfiguration(30, 5, [Grant with { Prbs = prbs, Mcs = mcs }], slotStep: 1);
        double least = SpecimenLabel.LeastSnrDb(slot.Grants[0]) - 10 * Math.Log10(antennas);
        for (int above = -3; above < 7; above += 2)
        {
            PuschTotals totals = Run(slot, Draw(slot, antennas, least + above, blocks: 8, seed: above));
            if (totals.Grants[0].CrcOk > 0)
                Assert.Empty(totals.Warnings);
            else
                Assert.Matches("too low|too faint|as strong as the code needs", Assert.Single(totals.Warnings).Message);
        }
    }

    [Fact]
    public void Two_mistakes_at_once_do_not_blame_the_SNR()
    {
        TestSlots slots = Draw(new(30, 5, [Grant]), antennas: 2, snrDb: 20, blocks: 1, seed: 1);
        string Told(PuschGrant grant) => Assert.Single(Run(new(30, 5, [grant]), slots).Warnings).Message;

        Assert.Contains("is ample", Told(Grant with { Rnti = 1, Mcs = 5 }), StringComparison.Ordinal);
        Assert.Contains("look like qpsk", Told(Grant with { Rnti = 1, Mcs = 20 }), StringComparison.Ordinal);
    }

    [Fact]
    public void Silent_slots_are_counted_and_get_no_warning()
    {
        TestSlots slots = Draw(new(30, 5, [Grant], slotStep: 1), antennas: 4, snrDb: 5, blocks: 10, seed: 1);
        var random = new Random(1);
        for (int at = slots.Received.Length / 10 * 3; at < slots.Received.Length; at++)
            slots.Received[at] = (Complex32)TestSlots.Noise(random, -5);

        PuschTotals totals = Run(slots.Configuration, slots);

        Assert.Empty(totals.Warnings);
        Assert.Equal((10, 3, 7), (totals.Grants[0].Rows, totals.Grants[0].CrcOk, totals.Grants[0].Silent));
    }

    [Fact]
    public void A_schedule_is_told_by_user_what_is_wrong_with_its_rows()
    {
        PuschGrant second = Grant with { Rnti = 2, Prbs = 4 }, third = Grant with { Rnti = 3, Mcs = 20, Rv = 2 };
        SentSchedule sent = SentSchedule.Draw(SentSchedule.InTurn(Grant, second, third, Grant, second), antennas: 2, snrDb: 20);
        PuschSchedule told = new(30, sent.Schedule.Rows.Select(row => row.Block switch
        {
            3 => row with { Slot = 13 },
            4 => row with { Grant = second with { Mcs = 12 } },
            _ => row,
        }));

        IReadOnlyList<FitWarning> warnings = (sent with { Schedule = told }).Decode().Warnings;

        Assert.Collection(
            warnings,
            warning => Assert.Matches("RNTI 17921 .* block 3 has slot = 3", warning.Message),
            warning => Assert.Matches("RNTI 2 .* Block 4 .* mcs = 9", warning.Message),
            warning => Assert.Matches("RNTI 3 .* earlier round", warning.Message));
    }

    private static string Fixes(FitWarning warning) => warning.Fix.Fixes.Count == 0
        ? warning.Message
        : string.Join(' ', warning.Fix.Fixes.Select(fix => $"{fix.Key}={fix.Value}"));

    /// <summary>The slots in a wider carrier, whose other subcarriers hold noise alone.</summary>
    private static TestSlots Draw(PuschConfiguration slot, int antennas, double snrDb, int blocks, int seed)
    {
        TestSlots slots = FadedSlots.Draw(slot, antennas, snrDb, blocks, seed);
        return slots with { Received = Widen(slots.Received, slot.Subcarriers, snrDb) };
    }

    private static Complex32[] Widen(Complex32[] grids, int width, double snrDb = 20)
    {
        var random = new Random(1);
        return [.. grids.Chunk(width).SelectMany(row =>
            row.Concat(Enumerable.Range(0, 12 * CarrierPrbs - width).Select(_ => (Complex32)TestSlots.Noise(random, -snrDb))))];
    }

    private static PuschTotals Run(PuschConfiguration told, TestSlots slots, int? blocks = null, int threads = 1, int batch = 100)
    {
        int width = blocks is { } count ? slots.Received.Length / count / slots.Antennas / 14 : 12 * CarrierPrbs;
        var receiver = new PuschReceiver(told, slots.Antennas, 14, width, threads: threads);
        var totals = new PuschTotals(told);
        PuschResult? result = null;
        foreach (Complex32[] grids in slots.Received.Chunk(batch * slots.Antennas * 14 * width))
            totals.Add(result = receiver.Decode(grids, totals.Blocks, result, TestContext.Current.CancellationToken));
        return totals;
    }
}
