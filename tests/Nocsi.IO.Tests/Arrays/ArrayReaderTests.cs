using System.Numerics;
using System.Runtime.InteropServices;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class ArrayReaderTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_axis_order_equals_plain_indexing()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 400; trial++)
        {
            List<string> names = random.Next(3) == 0 ? ["time"] : random.Next(4) == 0 ? ["slot"] : ["slot", "block"];
            names.AddRange(((string[])["antenna", "antenna", "iq", "1"]).Where(_ => random.Next(2) == 0).Distinct());
            random.Shuffle(CollectionsMarshal.AsSpan(names));
            long[] shape = [.. names.Select(name => name switch
            {
                "iq" => 2,
                "1" => 1,
                "time" => random.Next(3, 30),
                _ => random.Next(1, 6),
            })];
            Check([.. names], shape, fortran: random.Next(2) == 0, slotsInTime: random.Next(1, 4), batch: random.Next(1, 5));
        }
    }

    [Theory]
    [InlineData("slot,antenna,block", 8, 4, 140_000)]
    [InlineData("slot,antenna,block", 100, 100, 450)]
    [InlineData("block,slot,antenna", 9_000, 5, 3)]
    public void Arrays_larger_than_the_window_equal_plain_indexing(string axes, long first, long second, long third) =>
        Check(axes.Split(','), [first, second, third], fortran: false, slotsInTime: 0, batch: 37);

    [Fact]
    public void Plain_blocks_are_read_without_allocating()
    {
        using ArrayFile file = ArrayFile.Open(folder.WriteNpy("<c8", [400, 50, 20], new byte[400 * 8000]));
        using ArrayReader reader = file.ReadBlocks();
        var buffer = new Complex32[100 * 1000];
        reader.Read(buffer.AsSpan(0, 1000));

        int blocks = 0;
        long allocated = Allocation.Of(() =>
        {
            reader.Position = 1;
            blocks = reader.Read(buffer) + reader.Read(buffer);
        });
        Assert.Equal((200, 0), (blocks, allocated));
    }

    [Fact]
    public void Values_that_a_float_would_round_ask_for_double_precision()
    {
        using ArrayFile file = ArrayFile.Open(folder.WriteNpy("<i4", [1, 1, 2], MemoryMarshal.AsBytes<int>([16_777_217, -1])));
        using ArrayReader reader = file.ReadBlocks(axes: "antenna,slot,iq");

        Assert.True(reader.NeedsDouble);
        Assert.Equal([new Complex(16_777_217, -1)], reader.ReadAll());
    }

    [Theory]
    [InlineData("c128_big_fortran.npy")]
    [InlineData("stored.npz")]
    [InlineData("scipy_v7.mat")]
    [InlineData("v73.mat")]
    public void A_reader_can_go_back_while_another_reads_on(string fixture)
    {
        using ArrayFile file = ArrayFile.Open(Fixture(fixture));
        using ArrayReader first = file.ReadBlocks(), second = file.ReadBlocks();
        var block = new Complex[12];
        foreach (int position in (int[])[3, 1, 4, 0])
        {
            first.Position = position;
            first.Read(block);
            Assert.Equal(Expected.Chunk(12).ElementAt(position), block);
            second.Read(block);
            Assert.Equal(Expected.Chunk(12).ElementAt((int)second.Position - 1), block);
        }
    }

    /// <summary>Stores 0, 1, 2... and works out from the strides alone which of them each output value must be.</summary>
    private void Check(string[] names, long[] shape, bool fortran, int slotsInTime, int batch)
    {
        int parts = names.Contains("iq") ? 1 : 2;
        float[] stored = [.. Enumerable.Range(0, parts * (int)shape.Aggregate((a, b) => a * b)).Select(place => (float)place)];
        int Length(string name) => names.Contains(name) ? (int)shape[Array.IndexOf(names, name)] : 1;
        long Stride(string name) => Array.IndexOf(names, name) is >= 0 and var axis
            ? (fortran ? shape[..axis] : shape[(axis + 1)..]).Aggregate((long)parts, (a, b) => a * b)
            : 1;

        bool isStream = names.Contains("time");
        (int blocks, int slots) = isStream ? (Length("time") / slotsInTime, slotsInTime) : (Length("block"), Length("slot"));
        (long blockStride, long slotStride) =
            isStream ? (slots * Stride("time"), Stride("time")) : (Stride("block"), Stride("slot"));
        (int antennas, long antennaStride, long iqStride) = (Length("antenna"), Stride("antenna"), Stride("iq"));
        var expected = new Complex[blocks * antennas * slots];
        for (int index = 0; index < expected.Length; index++)
        {
            long place =
                index / slots / antennas * blockStride + index / slots % antennas * antennaStride + index % slots * slotStride;
            expected[index] = new Complex(place, place + iqStride);
        }

        using ArrayFile file =
            ArrayFile.Open(folder.WriteNpy(parts == 1 ? "<f4" : "<c8", shape, MemoryMarshal.AsBytes<float>(stored), fortran));
        using ArrayReader reader = file.Arrays[0].OpenBlocks(new AxisOrder(names), null, isStream ? slots : null);
        Assert.True(
            expected.AsSpan().SequenceEqual(reader.Drain(batch)), $"{reader.Order} of {file.Arrays[0]}, Fortran {fortran}");
        Assert.Equal(isStream ? Length("time") % slots : 0, reader.LeftOver);
    }
}
