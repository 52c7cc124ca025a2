using System.Numerics;
using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

/// <summary>Schedules, from the transmitter to the receiver. NOCSI_PUSCH_GRANTS=3000 is the long run.</summary>
public class PuschScheduleTests
{
    private static readonly PuschGrant Grant = TestSlots.Grant;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(GridMethod.Joint)]
    [InlineData(GridMethod.Lmmse)]
    [InlineData(GridMethod.Ls)]
    public void A_random_schedule_survives(GridMethod method)
    {
        for (int seed = 0; seed < PuschRoundTripTests.Trials / 30; seed++)
        {
            SentSchedule sent = SentSchedule.Draw(RandomSchedule.Draw(seed + 1000 * (int)method), antennas: 4, snrDb: 40, seed);

            PuschResult result = sent.Decode(method);

            Assert.Equal(sent.Schedule.Count, result.Rows);
            Assert.All(Enumerable.Range(0, result.Rows), row => Assert.True(
                sent.Delivers(result, row) && sent.Control(result, row).All(kind => kind.Right && kind.Trusted),
                $"Seed {seed}, CRC {result.CrcOk[row]}, {string.Join(", ", sent.Control(result, row))}: " +
                result.Transmission(row)));
        }
    }

    [Fact]
    public void Rows_keep_their_order_and_depend_neither_on_threads_nor_on_batches()
    {
        SentSchedule sent = SentSchedule.Draw(RandomSchedule.Draw(seed: 5), antennas: 2, snrDb: -5);
        PuschResult whole = sent.Decode(threads: 3);
        Assert.Equal(sent.Schedule.Rows, Enumerable.Range(0, whole.Rows).Select(whole.Transmission));
        Assert.Contains(Enumerable.Range(0, whole.Rows), row => whole.Rounds[row] > 1 && !whole.AlreadyPassed[row]);

        foreach (int blocks in (int[])[1, 5])
        {
            using PuschScheduleReceiver receiver = sent.Receiver(threads: 2);
            List<string> rows = [];
            PuschResult? part = null;
            foreach ((int batch, Complex32[] grids) in sent.Received.Chunk(blocks * sent.SlotLength).Index())
            {
                part = receiver.Decode(grids, batch * blocks, part, Token);
                Assert.Equal(rows.Count, part.FirstRow);
                rows.AddRange(Describe(part));
            }

            Assert.Equal(Describe(whole), rows);
        }
    }

    [Fact]
    public void A_row_is_received_as_if_no_other_had_used_its_receiver()
    {
        PuschGrant[] grants = [.. Enumerable.Range(0, 6).Select(at => Grant with
        {
            Rnti = at, FirstPrb = at % 2, DmrsScramblingId = at / 2, Mcs = 3 + at, TransformPrecoding = at > 3,
        })];
        SentSchedule sent = SentSchedule.Draw(SentSchedule.InTurn(grants), antennas: 2, snrDb: -2);

        string[] together = [.. Describe(sent.Decode())];

        foreach ((int block, Complex32[] grid) in sent.Received.Chunk(sent.SlotLength).Index())
        {
            var alone = new PuschReceiver(new(30, block, [grants[block]]), 2, 14, sent.Schedule.Subcarriers);
            Assert.Equal(together[block], Describe(alone.Decode(grid, cancellation: Token)).Single());
        }
    }

    [Fact]
    public void Receivers_that_are_dropped_and_made_again_give_the_same()
    {
        PuschGrant[] shapes =
            [.. Enumerable.Range(0, 54).Select(at => Grant with { Prbs = 7 + at % 18, Symbols = 12 + at / 18 })];
        SentSchedule sent = SentSchedule.Draw(SentSchedule.InTurn(shapes), antennas: 2, snrDb: 0);
        var settings = new ReceiverSettings(30, 2, new GridBounds(14, sent.Schedule.Subcarriers, 0), GridMethod.Joint);

        // The shapes outgrow what one of many threads keeps, so the second pass makes each from memory that others have used.
        var decoder = new SlotDecoder(settings, threads: 64);
        (bool, GridReport) Decode(ScheduledRow[] slot)
        {
            var outcome = new RowOutcome();
            outcome.Begin(slot[0], settings.Antennas, RowDetail.None);
            decoder.Decode(sent.Received.AsSpan((int)slot[0].Block * sent.SlotLength, sent.SlotLength), [outcome]);
            return (outcome.CrcOk, outcome.Report);
        }

        (bool, GridReport)[] first = [.. sent.Schedule.Slots().Select(Decode)];
        Assert.Equal(first, sent.Schedule.Slots().Reverse().Select(Decode).Reverse());
    }

    [Fact]
    public void A_streamed_schedule_is_read_only_a_little_ahead()
    {
        int read = 0;
        IEnumerable<PuschTransmission> Rows()
        {
            for (read = 0; read < 1000; read++)
                yield return new(read ^ 1, 0, Grant);
        }

        PuschSchedule schedule = PuschSchedule.Streamed(30, Rows());
        using var receiver = new PuschScheduleReceiver(schedule, 1, 14, 48);

        Assert.Equal(2, receiver.Decode(new Complex32[3 * 14 * 48], cancellation: Token).Rows);
        Assert.InRange(read, 3, 8);
    }

    [Fact]
    public void The_details_are_the_channel_the_symbols_and_their_LLRs()
    {
        PuschGrant two = Grant with { FirstPrb = 102, Prbs = 2, FirstSymbol = 1, Symbols = 12, Mcs = 12, DmrsPorts = [0, 2] };
        PuschGrant[] grants = [Grant with { FirstPrb = 100, Prbs = 3, DmrsPorts = [1] }, two];
        var schedule = new PuschSchedule(30, grants.Select(grant => new PuschTransmission(0, 0, grant)), gridFirstPrb: 100);
        SentSchedule sent = SentSchedule.Draw(schedule, antennas: 4, snrDb: 30);
        var transmitter = new PuschTransmitter(new(30, 0, [two]) { GridFirstPrb = 100 });
        var grid = new Complex32[2 * 14 * 48];
        transmitter.Transmit(sent.Payloads[1].TransportBlock, grid);

        PuschResult result = sent.Decode(details: true);

        int[] places = Dmrs.DataPlaces(two, new SlotRegion(0, 14, 1200, 48));
        int last = (2 * result.Layers - 1) * result.DataElements;
        foreach ((int element, int place) in places.Index())
        {
            Assert.InRange(Complex.Abs((Complex)result.Equalized[last + element] - grid[14 * 48 + place]), 0, 0.15);
            for (int bit = 0; bit < 4; bit++)
            {
                bool isOne = transmitter.CodedBits(0)[2 * (bit * places.Length + element) + 1] == 1;
                Assert.Equal(isOne, result.Llr[4 * (last + element) + bit] > 0);
            }
        }

        foreach ((int at, Complex32 gain) in result.Channel[^sent.SlotLength..].ToArray().Index())
            Assert.Equal(at % 48 >= 24 && at / 48 % 14 is >= 1 and <= 12 ? 1 : 0, Complex.Abs(gain), tolerance: 0.1);
        Assert.True(sent.Decode().Channel.IsEmpty);
    }

    [Fact]
    public void Any_valid_grant_however_odd_is_received_without_an_error_or_a_false_CRC()
    {
        var random = new Random(1);
        T Any<T>(params T[] values) => values[random.Next(values.Length)];
        PuschGrant Odd() => Grant with
        {
            Prbs = Any(1, 2),
            Symbols = Any(1, 2, 3, 14),
            DmrsSymbols = Any<int[]>([0], [1], [0, 1], [13]),
            Mcs = random.Next(32),
            McsTable = Any(1, 2, 3),
            Rv = random.Next(4),
            CdmGroupsWithoutData = Any(1, 2),
            DmrsPorts = Any<int[]>([0], [0, 1]),
            GivenSizeBits = Any<int?>(null, null, 24, 16136),
            LbrmBits = Any<int?>(null, 100, 11_000),
            HarqProcess = 0,
            NewData = Any(true, false),
            AckBits = Any(0, 1, 2, 3, 12, 1706),
            Csi1Bits = Any(0, 1, 11, 20, 360),
            Csi2Bits = Any(0, 2, 19),
            BetaAck = Any(0.05, 126),
            BetaCsi1 = Any(0.001, 20),
            Alpha = Any(0.001, 0.5, 1),
            TransformPrecoding = Any(true, false),
            Pi2Bpsk = Any(true, false),
        };
        IEnumerable<PuschGrant> valid = Enumerable.Range(0, int.MaxValue).Select(_ => Odd())
            .Where(grant => GrantRules.FirstFault(grant) is null && (grant.NewData || grant.LbrmBits is null));
        PuschSchedule schedule = SentSchedule.InTurn(valid.Take(3 * PuschRoundTripTests.Trials));
        Complex32[] noise =
            [.. Enumerable.Range(0, (int)schedule.Count * 2 * 14 * 24).Select(_ => (Complex32)TestSlots.Noise(random, 0))];

        PuschResult result = new SentSchedule(schedule, 2, [], noise).Decode(details: true);

        Assert.DoesNotContain(true, result.CrcOk.ToArray());
        Assert.DoesNotContain(result.Llr.ToArray(), float.IsNaN);
    }

    [Fact]
    public void A_wrong_row_is_named()
    {
        static string Refusal(params PuschTransmission[] rows) =>
            Assert.Throws<InvalidInputException>(() => new PuschSchedule(30, [new(7, 3, Grant), .. rows])).Message;

        Assert.Matches("^Row 1 .*'block' is -1", Refusal(new PuschTransmission(-1, 0, Grant)));
        Assert.Matches("^Row 1 .*'slot' is 20", Refusal(new PuschTransmission(0, 20, Grant)));
        Assert.Matches("^Row 1 .*'harq_process'", Refusal(new PuschTransmission(8, 4, Grant with { NewData = false })));
        Assert.Matches("^Row 2 .*same DM-RS as row 0", Refusal(new(9, 5, Grant), new(7, 3, Grant with { Rnti = 9 })));
        Assert.Matches("^Row 2 .*'slot' is 4, but", Refusal(new(0, 0, Grant), new(7, 4, Grant with { FirstPrb = 4 })));
    }

    [Fact]
    public void Blocks_must_come_in_order_and_only_empty_ones_may_be_left_out()
    {
        var schedule = new PuschSchedule(30, [new(2, 0, Grant), new(4, 0, Grant)]);
        using var receiver = new PuschScheduleReceiver(schedule, 1, 14, 48);
        PuschResult Decode(long block) => receiver.Decode(new Complex32[14 * 48], block, cancellation: Token);

        Assert.Equal(1, Decode(2).Rows);
        Assert.Contains("the next is 3", Assert.Throws<InvalidInputException>(() => Decode(2)).Message, StringComparison.Ordinal);
        Assert.Equal(4, Assert.Throws<InvalidInputException>(() => Decode(5)).Block);
        Assert.Matches(
            "row 0 .* 48", Assert.Throws<InvalidInputException>(() => new PuschScheduleReceiver(schedule, 1, 14, 9)).Message);
    }

    private static IEnumerable<string> Describe(PuschResult result) => [.. Enumerable.Range(0, result.Rows).Select(row =>
        $"{result.CrcOk[row]} {result.SnrDb[row]} {result.AckOk[row]} {result.Csi1Ok[row]} {result.Csi2Ok[row]} " +
        Convert.ToHexString(result.TransportBlock(row)))];
}
