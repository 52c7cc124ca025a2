using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

public class PuschHarqTests
{
    private static readonly PuschGrant First = TestSlots.Grant with { Mcs = 16, HarqProcess = 3 };
    private static readonly PuschGrant Again = First with { NewData = false, Rv = 2 };

    public static TheoryData<string> Retransmissions => ["same bits", "new parity", "reserved scheme", "precoded with control"];

    [Theory]
    [MemberData(nameof(Retransmissions))]
    public void Two_rounds_decode_what_neither_does_alone(string kind)
    {
        PuschGrant again = kind switch
        {
            "same bits" => Again with { Rv = 0 },
            "new parity" => Again,
            "reserved scheme" => Again with { Mcs = 29, FirstPrb = 2, Prbs = 5, Rv = 3 },
            _ => Again with { TransformPrecoding = true, AckBits = 1, Csi1Bits = 7 },
        };
        PuschSchedule schedule = SentSchedule.InTurn(Enumerable.Range(0, 10).Select(at => at % 2 == 0 ? First : again));
        SentSchedule sent = SentSchedule.Draw(schedule, antennas: 2, snrDb: 4.5);

        PuschResult result = sent.Decode();
        PuschResult alone = sent.Told(grant => grant.NewData ? grant : grant.Repeating(First) with { NewData = true }).Decode();

        Assert.All(Enumerable.Range(0, 10), row => Assert.Equal(row % 2 == 1, sent.Delivers(result, row)));
        Assert.All(result.SizeBits.ToArray(), size => Assert.Equal(First.SizeBits, size));
        Assert.DoesNotContain(true, alone.CrcOk.ToArray());
    }

    [Fact]
    public void Each_further_round_reaches_a_lower_SNR()
    {
        PuschSchedule schedule = SentSchedule.InTurn(First, Again, Again with { Rv = 3 }, Again with { Rv = 1 });
        int RoundsAt(double snrDb) => SentSchedule.Draw(schedule, antennas: 2, snrDb).Decode().CrcOk.IndexOf(true) + 1;

        Assert.Equal([1, 2, 3, 4, 0], Enumerable.Range(0, 20).Select(step => RoundsAt(9 - 0.75 * step)).Distinct());
    }

    [Fact]
    public void A_block_that_has_passed_is_given_again_but_only_in_its_own_process()
    {
        PuschGrant[] grants =
            [First, Again, Again with { Rnti = 2 }, Again with { HarqProcess = 4 }, Again with { SizeBits = 808 }];
        SentSchedule sent = SentSchedule.Draw(SentSchedule.InTurn(grants), antennas: 2, snrDb: 20);
        sent.Received.AsSpan(sent.SlotLength).Clear();

        PuschResult result = sent.Decode();

        Assert.Equal([true, true, false, false, false], result.CrcOk.ToArray());
        Assert.Equal([false, true, false, false, false], result.AlreadyPassed.ToArray());
        Assert.Equal([1, 2, 1, 1, 1], result.Rounds.ToArray());
        Assert.True(sent.Delivers(result, 1));
        Assert.False(result.DmrsFound[1]);
    }

    [Fact]
    public void A_retransmission_whose_first_round_is_missing_does_what_it_can()
    {
        SentSchedule sent = SentSchedule.Draw(
            SentSchedule.InTurn(First, Again with { Mcs = 30, AckBits = 1 }, Again with { Rv = 0 }), antennas: 2, snrDb: 20);

        PuschResult result = (sent with { Schedule = new(30, sent.Schedule.Rows.Skip(1)) }).Decode();

        Assert.Equal([0, First.SizeBits], result.SizeBits.ToArray());
        Assert.Equal([false, true], result.CrcOk.ToArray());
        Assert.Equal([true, true], result.DmrsFound.ToArray());
        Assert.Equal([-1, -1], result.Ack.ToArray());
    }

    [Fact]
    public void An_earlier_round_of_another_signal_does_not_spoil_a_clean_one()
    {
        SentSchedule sent = SentSchedule.Draw(SentSchedule.InTurn(First with { Rnti = 2 }, First), antennas: 2, snrDb: 20);

        PuschResult result = (sent with { Schedule = SentSchedule.InTurn(First, Again with { Rv = 0 }) }).Decode();

        Assert.True(sent.Delivers(result, 1));
    }

    [Fact]
    public void Code_blocks_that_pass_in_different_rounds_make_one_block()
    {
        PuschGrant wide = First with { Prbs = 30, DmrsSymbols = [0, 6, 13] };
        SentSchedule sent = SentSchedule.Draw(SentSchedule.InTurn(wide, wide with { NewData = false }), antennas: 1, snrDb: 25);
        sent.Received.AsSpan(7 * 360, 5 * 360).Clear();
        sent.Received.AsSpan(15 * 360, 5 * 360).Clear();

        PuschResult result = sent.Decode();

        Assert.False(result.CrcOk[0]);
        Assert.True(sent.Delivers(result, 1));
    }

    [Theory]
    [InlineData(4, HarqProcesses.MaxProcesses)]
    [InlineData(275, 64)]
    public void The_process_that_was_used_longest_ago_is_forgotten(int prbs, int kept)
    {
        PuschGrant grant = First with { Prbs = prbs, Mcs = 27, McsTable = 2, DmrsPorts = [0, 1, 2, 3], DmrsSymbols = [2] };
        var processes = new HarqProcesses();
        int Round(int rnti, bool isNew) => processes.Follow(0, new(0, 0, grant with { Rnti = rnti, NewData = isNew })).Round;
        for (int rnti = 0; rnti <= kept; rnti++)
            Round(rnti, isNew: true);

        Assert.Equal(1, Round(1, isNew: false));
        Assert.Equal(0, Round(0, isNew: false));
    }
}
