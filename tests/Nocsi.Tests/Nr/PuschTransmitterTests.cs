using System.Numerics;
using Nocsi.Coding;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

public class PuschTransmitterTests
{
    private static readonly PuschGrant Grant =
        new() { Rnti = 1, DataScramblingId = 2, DmrsScramblingId = 3, Prbs = 4, Mcs = 5, DmrsSymbols = [2, 11] };

    public static TheoryData<int> Codewords => [0, 1, 2, 3, 4, 5, 6, 7];

    [Theory]
    [MemberData(nameof(Codewords))]
    public void A_codeword_equals_the_test_vector(int number)
    {
        string file = $"vectors/codeword{number}.npz";
        int Whole(string name) => (int)NrFiles.Number(file, name);
        byte[] bits = NrFiles.Bytes(file, "bits"), expected = NrFiles.Bytes(file, "scrambled");
        int order = Whole("bits_per_symbol"), symbols = expected.Length / order;
        var format = new TransportFormat(bits.Length, NrFiles.Number(file, "rate"), order, Whole("layers"), symbols, 0);
        byte[] block = [.. bits.Chunk(8).Select(eight => (byte)eight.Aggregate(0, (packed, bit) => 2 * packed + bit))];

        var planes = new byte[expected.Length];
        TransportEncoder.Encode(format, block, planes);
        Bits.Xor(planes, GoldSequence.Scrambling(Whole("rnti"), Whole("data_scrambling_id"), order, symbols));

        Assert.True(expected.SequenceEqual(expected.Select((_, at) => planes[at % order * symbols + at / order])));
    }

    [Theory]
    [MemberData(nameof(NrFiles.Slots), MemberType = typeof(NrFiles))]
    public void A_slot_equals_the_test_vector(int number)
    {
        Complex32[] expected = NrFiles.Grid($"vectors/slot{number}.npz");
        var grid = new Complex32[expected.Length];

        new PuschTransmitter(NrFiles.Grants($"vectors/slot{number}"))
            .Transmit(NrFiles.Bytes($"vectors/slot{number}.npz", "transport_block"), grid);

        Assert.InRange(expected.Zip(grid, (theirs, ours) => Complex.Abs((Complex)theirs - ours)).Max(), 0, 1e-6);
    }

    // Tables 6.4.1.1.3-1 and -2 of TS 38.211, for the ports that the test vectors lack.
    [Theory]
    [InlineData(1, 4, 0, 1, -1)]
    [InlineData(1, 5, 0, -1, -1)]
    [InlineData(1, 6, 1, 1, -1)]
    [InlineData(1, 7, 1, -1, -1)]
    [InlineData(2, 4, 4, 1, 1)]
    [InlineData(2, 5, 4, -1, 1)]
    [InlineData(2, 6, 0, 1, -1)]
    [InlineData(2, 9, 2, -1, -1)]
    [InlineData(2, 11, 4, -1, -1)]
    public void A_port_is_port_0_moved_and_covered(int type, int port, int offset, int frequencyCover, int timeCover)
    {
        PuschGrant grant = Grant with { DmrsType = type, DmrsLength = 2, DmrsPorts = [0, port], CdmGroupsWithoutData = type + 1 };
        Complex32[] grid = Transmit(new PuschConfiguration(30, 3, [grant]));
        (int width, int period, int gap) = (12 * grant.Prbs, type == 1 ? 4 : 6, type == 1 ? 2 : 1);

        for (int at = 2 * width; at < 4 * width; at += period)
        {
            int cover = at < 3 * width ? 1 : timeCover, other = 14 * width + at + offset;
            Assert.Equal(Math.Sqrt(type + 1), Complex.Abs(grid[at]), 1e-6);
            Assert.Equal(cover * (Complex)grid[at], grid[other]);
            Assert.Equal(cover * frequencyCover * (Complex)grid[at + gap], grid[other + gap]);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_DMRS_counts_from_common_resource_block_0(int type)
    {
        PuschGrant wide = Grant with { DmrsType = type, CdmGroupsWithoutData = type + 1 };
        PuschGrant narrow = wide with { FirstPrb = 3, Prbs = 1 };
        Range shared = (2 * 48 + 36)..(3 * 48);

        Assert.Equal(Transmit(new(30, 3, [wide]))[shared], Transmit(new(30, 3, [narrow]))[shared]);
    }

    [Fact]
    public void The_slot_number_steps_and_wraps_at_the_end_of_the_frame()
    {
        Complex32[] stepped = Transmit(new(30, slot: 18, [Grant], slotStep: 3), block: 2);

        Assert.Equal(Transmit(new(30, slot: 4, [Grant])), stepped);
        Assert.NotEqual(Transmit(new(30, slot: 18, [Grant])), stepped);
    }

    [Fact]
    public void A_wrong_grant_or_span_is_refused_by_name()
    {
        var transmitter = new PuschTransmitter(new(30, 0, [Grant]));
        static string Refusal(Action action) => Assert.Throws<InvalidInputException>(action).Message;

        Assert.StartsWith(
            "Grant 1 (counting from 0): 'mcs' is -1", Refusal(() => Transmit(new(30, 0, [Grant, Grant with { Mcs = -1 }]))));
        Assert.StartsWith("The grant: 'prbs' is 0", Refusal(() => _ = (Grant with { Prbs = 0 }).SizeBits));
        Assert.Contains("[1, 54]", Refusal(() => transmitter.Transmit(new byte[53], new Complex32[14 * 48])));
        Assert.Contains("[1, 14, 48]", Refusal(() => transmitter.Transmit(new byte[54], new Complex32[48])));
    }

    [Fact]
    public void A_slot_allocates_nothing()
    {
        var transmitter = new PuschTransmitter(new(30, 0, [Grant]));
        (byte[] block, Complex32[] grid) = (new byte[54], new Complex32[14 * 48]);

        Assert.Equal(0, Allocation.Of(() => transmitter.Transmit(block, grid)));
    }

    private static Complex32[] Transmit(PuschConfiguration slot, long block = 0)
    {
        var grid = new Complex32[slot.Layers * 14 * slot.Subcarriers];
        new PuschTransmitter(slot).Transmit(new byte[slot.Grants.Count * slot.TransportBlockBytes], grid, block);
        return grid;
    }
}
