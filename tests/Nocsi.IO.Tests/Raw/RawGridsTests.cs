using System.Runtime.InteropServices;

namespace Nocsi.IO.Tests;

public sealed class RawGridsTests : IDisposable
{
    private const int Slot = 14 * 12;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(null, Slot, 12)]
    [InlineData("block,symbol,antenna,subcarrier", 12, 24)]
    public void One_file_is_read_in_its_order_and_a_partial_slot_is_noted(string? axes, int toAntenna, int toSymbol)
    {
        using ArrayFile file = Open(2, Write("grids.bin", 0, 2 * (3 * Slot + 5)));
        using ArrayReader grids = file.OpenRawGrids(file.Arrays[0], 12, axes is null ? null : AxisOrder.Parse(axes));

        double[] values = [.. grids.ReadAll().Select(value => value.Real)];

        Assert.Equal([2, 14, 12], grids.ItemShape);
        Assert.Equal(6 * Slot, values.Length);
        Assert.Equal([1, toSymbol, toAntenna, 2 * Slot], [values[1], values[12], values[Slot], values[2 * Slot]]);
        Assert.Contains("The last 5 values", Assert.Single(file.Notes).ToString());
    }

    [Fact]
    public void Each_antenna_may_have_a_file()
    {
        using ArrayFile file = Open(null, Write("a.bin", 0, 2 * Slot), Write("b.bin", 1000, 2 * Slot));
        using ArrayReader grids = file.OpenRawGrids(file.Arrays[0], 12);

        double[] values = [.. grids.ReadAll().Select(value => value.Real)];

        Assert.Equal([13, 1013, Slot + 13], [values[13], values[Slot + 13], values[2 * Slot + 13]]);
    }

    [Theory]
    [InlineData(null, null, "--antennas")]
    [InlineData(2, null, "shorter than one slot")]
    [InlineData(1, "antenna,symbol,subcarrier", "Name block first")]
    public void What_is_no_run_of_slots_is_refused(int? antennas, string? axes, string message)
    {
        using ArrayFile file = Open(antennas, Write("grids.bin", 0, Slot));

        var error = Assert.Throws<InvalidInputException>(
            () => file.OpenRawGrids(file.Arrays[0], 12, axes is null ? null : AxisOrder.Parse(axes)));

        Assert.Contains(message, error.Advice.In(TestWording.Dashed));
    }

    private static ArrayFile Open(int? antennas, params string[] paths) =>
        ArrayFile.Open(paths, new SampleStreamOptions { Format = "cf32", Antennas = antennas });

    private string Write(string name, int first, int count)
    {
        Complex32[] values = [.. Enumerable.Range(first, count).Select(value => new Complex32(value, 0))];
        File.WriteAllBytes(folder.File(name), MemoryMarshal.AsBytes(values.AsSpan()));
        return folder.File(name);
    }
}
