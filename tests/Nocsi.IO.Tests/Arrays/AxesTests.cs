using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class AxesTests
{
    [Theory]
    [InlineData("block,antenna,slots,slot", "twice")]
    [InlineData("block,beam,slot", "unknown axis 'beam'")]
    [InlineData("block,subcarrier,slot", "add --grid")]
    [InlineData("antenna,slot", "has 3 axes")]
    [InlineData("block,antenna,1", "either slot, or time")]
    [InlineData("1,antenna,slot", "length 1")]
    [InlineData("block,antenna,slot,iq", "complex already")]
    public void A_wrong_order_is_explained(string axes, string message) =>
        Refused(() => Shaped([5, 3, 4]).OpenBlocks(AxisOrder.Parse(axes)), message);

    [Fact]
    public void Sizes_past_the_limits_and_options_that_disagree_are_refused()
    {
        Refused(() => Shaped([2, 8193, 4]).OpenBlocks(), "8192");
        Refused(() => Shaped([2, 3, 1025]).OpenBlocks(), "1024");
        Refused(() => Shaped([0, 3, 4]).OpenBlocks(), "empty");
        Refused(() => Shaped([2, 2, 3, 4]).OpenBlocks(), "4 axes");
        Refused(() => Shaped([5, 3, 4]).OpenBlocks(antennas: 4), "--antennas says 4");
        Refused(() => Shaped([5, 3, 4]).OpenBlocks(blockLength: 3), "--block-length says 3");
        Refused(() => Shaped([20, 4]).OpenBlocks(antennas: 4, blockLength: 4), "for each antenna or for each instant");
        Refused(() => Shaped([4006, 2]).OpenBlocks(antennas: 2), "for each antenna or for each instant");
        Refused(() => Shaped([20, 100]).OpenBlocks(blockLength: 20), "for each antenna or for each instant");
        Refused(() => Shaped([5, 3, 4, 2], isComplex: false).OpenBlocks(), "real-valued", "--axes block,antenna,slot,iq");
    }

    [Theory]
    [InlineData(new long[] { 1, 20, 5 }, null, 5, 1, 20)]
    [InlineData(new long[] { 4, 1, 5 }, null, 5, 4, 1)]
    [InlineData(new long[] { 4, 20 }, null, 1, 4, 20)]
    [InlineData(new long[] { 4, 20 }, "antenna,slot,block", 1, 4, 20)]
    [InlineData(new long[] { 4, 20 }, "Blocks, Slots, Antennas", 4, 1, 20)]
    public void Matlab_puts_blocks_last_and_keeps_axes_of_length_one(
        long[] shape, string? axes, long blocks, int antennas, int slots)
    {
        using ArrayReader reader = Shaped(shape, matlab: true).OpenBlocks(axes is null ? null : AxisOrder.Parse(axes));
        Assert.Equal((blocks, antennas, slots), (reader.Count, reader.ItemShape[0], reader.ItemShape[1]));
    }

    [Theory]
    [InlineData(3, 20, false)]
    [InlineData(20, 3, true)]
    public void A_recording_reads_in_either_orientation(long rows, long columns, bool timeFirst)
    {
        using var folder = new TempFolder();
        IEnumerable<Complex> stored = timeFirst ? Interleaved : Enumerable.Range(0, Antennas).SelectMany(OfAntenna);
        using ArrayFile file = ArrayFile.Open(folder.WriteNpy("<c8", [rows, columns], Cf32(stored)));
        using ArrayReader reader = file.ChooseSamples().OpenRecording();

        Assert.Equal(Interleaved, reader.Drain(7));
        Assert.Equal(Expected, file.ReadBlocks(name: null, axes: null, antennas: null, Slots));
    }

    [Theory]
    [InlineData(new long[] { 20 }, false, true, "slot")]
    [InlineData(new long[] { 1, 20 }, true, true, "1,slot")]
    [InlineData(new long[] { 20, 1 }, true, false, "slot,1")]
    [InlineData(new long[] { 5, 20 }, false, true, "block,slot")]
    [InlineData(new long[] { 20, 5 }, true, true, "slot,block")]
    [InlineData(new long[] { 5, 20 }, true, true, "block,slot")]
    [InlineData(new long[] { 20, 2 }, false, false, "slot,iq")]
    [InlineData(new long[] { 1, 40 }, false, false, "1,slot,iq")]
    public void Pilots_take_the_order_that_fits(long[] shape, bool matlab, bool isComplex, string order)
    {
        using ArrayReader reader =
            Shaped(shape, matlab, isComplex).Open(new WantedAxis("block", 5, Optional: true), new WantedAxis("slot", 20));
        Assert.Equal(order, reader.Order.ToString());
    }

    [Fact]
    public void Real_pilots_for_two_blocks_are_not_taken_as_I_and_Q()
    {
        IEnumerable<AxisOrder> orders = Shaped([2, 5, 2], matlab: true, isComplex: false)
            .FittingOrders(new WantedAxis("block", 2, Optional: true), new WantedAxis("user", 2), new WantedAxis("slot", 5));
        Assert.Equal("user,slot,block", Assert.Single(orders).ToString());
    }

    [Fact]
    public void Pilots_of_the_wrong_length_get_the_shapes_that_would_fit() =>
        Refused(
            () => Shaped([19]).Open(new WantedAxis("block", 5, Optional: true), new WantedAxis("slot", 20)),
            "(19, complex64)", "[20 slots] or [5 blocks, 20 slots]");

    private static StoredArray Shaped(long[] shape, bool matlab = false, bool isComplex = true) =>
        new("x", shape, NumberType.Float32, isComplex, () => throw new InvalidOperationException("Only the shape is tested."))
        {
            Convention = matlab ? AxisConvention.BlockLast : AxisConvention.BlockFirst,
            ColumnMajor = matlab,
        };
}
