using Nocsi.Grids;

namespace Nocsi.Tests.Nr;

/// <summary>Whether control information is trusted when it is right, and only then. NOCSI_PUSCH_GRANTS sets the slots.</summary>
public class PuschControlTests(ITestOutputHelper output)
{
    private static readonly PuschGrant Grant = TestSlots.Grant with { Prbs = 3 };

    private static readonly PuschGrant[] Kinds =
    [
        Grant with { AckBits = 1, Csi1Bits = 4, Csi2Bits = 13 },
        Grant with { AckBits = 2, Csi1Bits = 11, Csi2Bits = 1, Mcs = 10 },
        Grant with { AckBits = 5, Csi1Bits = 24, BetaAck = 8, BetaCsi1 = 4, TransformPrecoding = true },
    ];

    private static int Slots => PuschRoundTripTests.Trials;

    [Fact]
    public void Control_information_outlives_the_block()
    {
        SentSchedule sent = Draw(snrDb: -3.5);

        PuschResult result = sent.Decode();

        List<(bool Right, bool Trusted)> kinds = Control(sent, result);
        Assert.InRange(result.CrcOk.Count(true), 0, Slots / 10);
        Assert.InRange(kinds.Count(kind => kind.Right), 0.95 * kinds.Count, kinds.Count);
        Assert.InRange(kinds.Count(kind => kind.Trusted), 0.7 * kinds.Count, kinds.Count);
    }

    [Theory]
    [InlineData(-8)]
    [InlineData(-11)]
    public void Wrong_bits_are_not_trusted(double snrDb)
    {
        SentSchedule sent = Draw(snrDb);

        List<(bool Right, bool Trusted)> kinds = Control(sent, sent.Decode());

        Assert.InRange(kinds.Count(kind => !kind.Right), 0.03 * kinds.Count, kinds.Count);
        Assert.InRange(kinds.Count(kind => !kind.Right && kind.Trusted), 0, 0.01 * kinds.Count);
    }

    [Theory]
    [InlineData(-40, 1)]
    [InlineData(0, 2)]
    [InlineData(20, 2)]
    public void Noise_and_another_users_bits_are_not_trusted(double snrDb, int rnti)
    {
        SentSchedule sent = Draw(snrDb);
        int row = 0;

        List<(bool Right, bool Trusted)> kinds =
            Control(sent, sent.Told(grant => grant with { Rnti = rnti == 1 ? 1 : rnti + row++ }).Decode());

        Assert.InRange(kinds.Count(kind => kind.Trusted), 0, 0.01 * kinds.Count);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(16)]
    public void An_ACK_that_was_not_sent_is_not_trusted_though_the_block_passes(int mcs)
    {
        PuschSchedule schedule = SentSchedule.InTurn(Enumerable.Repeat(Grant with { Mcs = mcs }, Slots));
        SentSchedule sent = SentSchedule.Draw(schedule, antennas: 2, snrDb: 12);

        PuschResult result = sent.Told(grant => grant with { AckBits = 1 }).Decode();

        Assert.DoesNotContain(false, result.CrcOk.ToArray());
        output.WriteLine($"{result.AckOk.Count(true)} of {Slots} are trusted.");
        Assert.InRange(result.AckOk.Count(true), 0, 0.01 * Slots);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Feedback_still_decodes_blocks_that_the_pilots_alone_do_not(bool precoded)
    {
        PuschGrant grant = Kinds[0] with { Prbs = 4, DmrsSymbols = [2], BetaCsi2 = 2, TransformPrecoding = precoded };
        SentSchedule sent = SentSchedule.Draw(SentSchedule.InTurn(Enumerable.Repeat(grant, 20)), antennas: 64, snrDb: -17);

        int joint = sent.Decode().CrcOk.Count(true), lmmse = sent.Decode(GridMethod.Lmmse).CrcOk.Count(true);

        Assert.True(joint >= lmmse + 4, $"joint decodes {joint}, and lmmse {lmmse}.");
    }

    [Fact]
    public void Bits_that_have_no_room_are_refused_by_the_transmitter_and_unknown_to_the_receiver()
    {
        var cramped = new PuschConfiguration(30, 0, [Grant with { Prbs = 1, Csi1Bits = 400 }]);

        PuschResult result = new PuschReceiver(cramped, 1, 14, 12)
            .Decode(new Complex32[14 * 12], cancellation: TestContext.Current.CancellationToken);

        Assert.False(result.Csi1.ContainsAnyExcept((sbyte)-1) || result.Csi1Ok[0] || result.CrcOk[0]);
        Assert.Matches("'csi1_bits' has room", Assert.Throws<InvalidInputException>(() => new PuschTransmitter(cramped)).Message);
    }

    private static SentSchedule Draw(double snrDb) =>
        SentSchedule.Draw(SentSchedule.InTurn(Enumerable.Range(0, Slots).Select(at => Kinds[at % 3])), antennas: 2, snrDb);

    private List<(bool Right, bool Trusted)> Control(SentSchedule sent, PuschResult result)
    {
        List<(bool Right, bool Trusted)> kinds =
            [.. Enumerable.Range(0, result.Rows).SelectMany(row => sent.Control(result, row))];
        output.WriteLine($"(right, trusted): {string.Join(", ", kinds.CountBy(kind => kind))}");
        return kinds;
    }
}
