using System.Numerics;
using Nocsi.Coding;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

public class PuschTransmitterTests
{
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
        new TransportEncoder(format).Encode(block, planes);
        Bits.Xor(planes, GoldSequence.Scrambling(Whole("rnti"), Whole("data_scrambling_id"), format));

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
}
