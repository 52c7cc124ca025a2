using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

/// <summary>Grids, and arrays with more than one block axis.</summary>
public sealed class SeveralAxesTests
{
    [Fact]
    public void Any_order_of_several_block_axes_gives_the_first_one_slowest()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            string[] names = ["antenna", "slot", "1", .. Enumerable.Repeat("block", random.Next(2, 4))];
            random.Shuffle(names);
            long[] shape = [.. names.Select(name => name == "1" ? 1L : random.Next(1, 5))];
            StoredArray array = Counting(shape, matlab: random.Next(2) == 0);
            using ArrayReader reader = array.OpenBlocks(AxisOrder.Parse(string.Join(',', names)));

            IEnumerable<int> axes = ((string[])["block", "antenna", "slot"]).SelectMany(
                wanted => Enumerable.Range(0, names.Length).Where(axis => names[axis] == wanted));
            Assert.Equal(Places(array, axes), reader.Drain(3).Select(value => (long)value.Real / 2));
        }
    }

    [Fact]
    public void A_first_block_axis_whose_steps_are_too_large_to_hold_is_read_in_sheets()
    {
        const long Inner = 1_000_000;
        using ArrayReader reader =
            Counting([3, 8, 4, Inner], matlab: false).OpenBlocks(AxisOrder.Parse("block,antenna,slot,block"));
        var blocks = new Complex[2 * 32];
        reader.Position = 2 * Inner - 1;

        Assert.Equal((3 * Inner, 2), (reader.Count, reader.Read(blocks)));
        Assert.Equal([33 * Inner - 1, 64 * Inner - 1], [blocks[0].Real / 2, blocks[31].Real / 2]);
        Assert.Equal([64 * Inner, 95 * Inner], [blocks[32].Real / 2, blocks[63].Real / 2]);
    }

    [Theory]
    [InlineData(new long[] { 2, 3, 4, 5 }, false, null, new[] { 0, 1, 2, 3 })]
    [InlineData(new long[] { 3, 4, 5 }, false, null, new[] { 0, 1, 2 })]
    [InlineData(new long[] { 5, 4, 3, 2 }, true, null, new[] { 3, 2, 1, 0 })]
    [InlineData(new long[] { 5, 4, 3 }, true, null, new[] { 2, 1, 0 })]
    [InlineData(new long[] { 4, 5, 1, 3 }, false, "symbols,subcarriers,1,antennas", new[] { 3, 0, 1 })]
    public void A_grid_reads_with_the_subcarrier_fastest(long[] shape, bool matlab, string? axes, int[] slowestFirst)
    {
        StoredArray array = Counting(shape, matlab);
        using ArrayReader reader = array.OpenGrids(axes is null ? null : AxisOrder.Parse(axes));

        Assert.Equal([3, 4, 5], reader.ItemShape);
        Assert.Equal(Places(array, slowestFirst), reader.Drain().Select(value => (long)value.Real / 2));
    }

    [Fact]
    public void A_grid_is_written_for_MATLAB_as_it_is_read()
    {
        using var folder = new TempFolder();
        using (var writer = ArrayWriter.Create(folder.File("x.mat")))
        {
            writer.AddPerBlock<Complex>("received", ("antenna", 2), ("symbol", 3), ("subcarrier", 2)).Append(Expected);
            writer.AddWhole("mask", [false, true, false, false], ("symbol", 2), ("subcarrier", 2));
            writer.Commit();
        }

        using ArrayFile file = ArrayFile.Open(folder.File("x.mat"));
        using ArrayReader grids = file.ChooseSamples().OpenGrids();
        using ArrayReader mask = file.Get("mask").Open(new WantedAxis("symbol", 2), new WantedAxis("subcarrier", 2));
        Assert.Equal(Expected, grids.Drain());
        Assert.Equal([0, 1, 0, 0], mask.ReadAll());
    }

    /// <summary>The place in the file of each value, with the given axes from slowest to fastest.</summary>
    private static IEnumerable<long> Places(StoredArray array, IEnumerable<int> axes)
    {
        long Stride(int axis) =>
            (array.ColumnMajor ? array.Shape.Take(axis) : array.Shape.Skip(axis + 1)).Aggregate(1L, (a, b) => a * b);

        return axes.Aggregate((IEnumerable<long>)[0], (places, axis) =>
            places.SelectMany(place => Enumerable.Range(0, (int)array.Shape[axis]).Select(at => place + at * Stride(axis))));
    }

    private static StoredArray Counting(long[] shape, bool matlab) =>
        new("x", shape, NumberType.Float64, isComplex: true, () => new CountingNumbers())
        {
            Convention = matlab ? AxisConvention.BlockLast : AxisConvention.BlockFirst,
            ColumnMajor = matlab,
        };

    private sealed class CountingNumbers : INumberSource
    {
        public bool HasRemnant => false;

        public int Read<T>(long first, Span<T> numbers)
            where T : unmanaged, IFloatingPointIeee754<T>
        {
            for (int index = 0; index < numbers.Length; index++)
                numbers[index] = T.CreateChecked(first + index);
            return numbers.Length;
        }

        public void Dispose()
        {
        }
    }
}
