using Nocsi.Grids;

namespace Nocsi.Tests.Nr;

public class PuschReceiverTests
{
    private static readonly PuschGrant Grant = TestSlots.Grant;

    private static readonly PuschConfiguration ThreeGrants =
        new(30, 3, [Grant, Grant with { FirstPrb = 4, Mcs = 9 }, Grant with { Rnti = 9, DmrsPorts = [2] }], slotStep: 1);

    [Fact]
    public void The_SNR_the_delay_and_the_frequency_offset_are_estimated()
    {
        TestSlots slots =
            TestSlots.Draw(new(30, 3, [Grant with { Prbs = 20 }]), antennas: 4, snrDb: 10, delay: 8e-7, offset: -300);

        PuschResult result = Decode(slots.Receiver(), slots.Received);

        Assert.Equal(10, result.SnrDb[0], tolerance: 1);
        Assert.Equal(8e-7, result.Delay[0], tolerance: 5e-8);
        Assert.Equal(-300, result.FrequencyOffset[0], tolerance: 30);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void Feedback_decodes_blocks_that_the_pilots_alone_do_not()
    {
        TestSlots slots = TestSlots.Draw(new(30, 3, [Grant with { DmrsSymbols = [2] }]), antennas: 64, snrDb: -17.5, blocks: 20);

        int joint = Decode(slots.Receiver(), slots.Received).CrcOk.Count(true);
        int lmmse = Decode(slots.Receiver(GridMethod.Lmmse), slots.Received).CrcOk.Count(true);

        Assert.True(joint >= lmmse + 4, $"joint decodes {joint}, and lmmse {lmmse}.");
    }

    [Theory]
    [InlineData(1e-25f)]
    [InlineData(32768f)]
    [InlineData(1e25f)]
    public void The_scale_of_the_samples_does_not_matter(float scale)
    {
        TestSlots slots = TestSlots.Draw(ThreeGrants, antennas: 4, snrDb: 5);

        PuschResult result = Decode(
            slots.Receiver(), [.. slots.Received.Select(value => new Complex32(scale * value.Real, scale * value.Imaginary))]);

        Assert.Equal(slots.Sent, result.TransportBlocks);
    }

    [Fact]
    public void A_silent_user_fails_alone()
    {
        TestSlots slots = TestSlots.Draw(new(30, 3, ThreeGrants.Grants.Take(2)), antennas: 4, snrDb: 5);

        PuschResult result = Decode((slots with { Configuration = ThreeGrants }).Receiver(), slots.Received);

        Assert.Equal([true, true, false], result.CrcOk.ToArray());
        Assert.Equal([true, true, false], result.DmrsFound.ToArray());
        Assert.Contains("grant 2 (counting from 0)", Assert.Single(result.Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Results_depend_neither_on_threads_nor_on_batches()
    {
        TestSlots slots = TestSlots.Draw(ThreeGrants, antennas: 4, snrDb: -4, blocks: 7);
        PuschResult whole = Decode(slots.Receiver(threads: 3), slots.Received);
        PuschReceiver receiver = slots.Receiver();
        Assert.Equal(2, whole.CrcOk.ToArray().Distinct().Count());

        foreach ((int block, Complex32[] grid) in slots.Received.Chunk(slots.Received.Length / 7).Index().Reverse())
        {
            PuschResult one = receiver.Decode(grid, block, cancellation: TestContext.Current.CancellationToken);
            Assert.Equal(whole.SnrDb.Slice(3 * block, 3), one.SnrDb);
            int bytes = one.TransportBlocks.Length;
            Assert.Equal(whole.TransportBlocks.Slice(block * bytes, bytes), one.TransportBlocks);
        }
    }

    [Theory]
    [InlineData(GridMethod.Joint)]
    [InlineData(GridMethod.Lmmse)]
    [InlineData(GridMethod.Ls)]
    public void A_slot_allocates_nothing_whether_it_passes_or_fails(GridMethod method)
    {
        TestSlots slots = TestSlots.Draw(ThreeGrants, antennas: 4, snrDb: -4, blocks: 3);
        PuschReceiver receiver = slots.Receiver(method);
        PuschResult result = Decode(receiver, slots.Received);

        Assert.Equal(0, Allocation.Of(() => receiver.Decode(slots.Received, 0, result, CancellationToken.None)));
    }

    [Theory]
    [InlineData(GridMethod.Joint, 0)]
    [InlineData(GridMethod.Joint, 1)]
    [InlineData(GridMethod.Lmmse, 0)]
    [InlineData(GridMethod.Ls, 0)]
    public void A_constant_grid_passes_no_CRC(GridMethod method, float level)
    {
        var receiver = new PuschReceiver(ThreeGrants, 2, 14, 96, method);

        PuschResult result = Decode(receiver, [.. Enumerable.Repeat(new Complex32(level, 0), 2 * 14 * 96)]);

        Assert.DoesNotContain(true, result.CrcOk.ToArray());
        Assert.False(result.TransportBlocks.ContainsAnyExcept((byte)0));
        Assert.DoesNotContain(result.SnrDb.ToArray(), double.IsNaN);
        Assert.Equal("no-dmrs", Assert.Single(result.Warnings).Code);
    }

    [Theory]
    [InlineData(4, 1, 1, "no-dmrs", "Every CRC of the grant fails, and the DM-RS was not found")]
    [InlineData(3, 1, 2, "crc", "Every CRC of the grant fails, though the DM-RS was found")]
    [InlineData(3, 0, 1, "no-dmrs", "check slot_step, which is 0")]
    public void A_wrong_grant_is_told_whether_its_DMRS_was_found(int slot, int step, int rnti, string code, string text)
    {
        TestSlots slots = TestSlots.Draw(new(30, 3, [Grant], slotStep: 1), antennas: 4, snrDb: 10, blocks: 4);
        TestSlots misread = slots with { Configuration = new(30, slot, [Grant with { Rnti = rnti }], step) };

        FitWarning warning = Assert.Single(Decode(misread.Receiver(), slots.Received).Warnings);

        Assert.Equal(code, warning.Code);
        Assert.Contains(text, warning.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_first_NaN_is_named_by_its_place(int threads)
    {
        TestSlots slots = TestSlots.Draw(ThreeGrants, antennas: 2, snrDb: 10, blocks: 5);
        slots.Received[((2 * 2 + 1) * 14 + 6) * 96 + 50] = slots.Received[^1] = new Complex32(0, float.NaN);

        string message = Refusal(() => Decode(slots.Receiver(threads: threads), slots.Received));

        Assert.Matches("^Block 2 .*antenna 1, symbol 6, subcarrier 50", message);
    }

    [Fact]
    public void A_grid_that_does_not_hold_the_grants_is_refused_by_their_keys()
    {
        Assert.Matches("grant 1 .* needs 96: 'first_prb' is 4", Refusal(() => new PuschReceiver(ThreeGrants, 2, 14, 95)));
        Assert.Matches("grant 0 .* 'symbols' is 14", Refusal(() => new PuschReceiver(ThreeGrants, 2, 13, 96)));
        Assert.Matches("axis order", Refusal(() => new PuschReceiver(ThreeGrants, 2, 96, 14)));
        Assert.Matches("antennas", Refusal(() => new PuschReceiver(ThreeGrants, 0, 14, 96)));
        Assert.Matches("true channel", Refusal(() => new PuschReceiver(ThreeGrants, 2, 14, 96, GridMethod.PerfectCsi)));
        Assert.Matches("not whole slots", Refusal(() => Decode(new PuschReceiver(ThreeGrants, 2, 14, 96), new Complex32[96])));
    }

    private static string Refusal(Func<object> action) => Assert.Throws<InvalidInputException>(action).Message;

    private static PuschResult Decode(PuschReceiver receiver, Complex32[] grids) =>
        receiver.Decode(grids, cancellation: TestContext.Current.CancellationToken);
}
