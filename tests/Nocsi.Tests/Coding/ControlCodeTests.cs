using Nocsi.Coding;

namespace Nocsi.Tests.Coding;

public class ControlCodeTests
{
    // Repetition, puncturing and shortening; with and without parity bits; one segment and two, of odd and even sizes.
    public static TheoryData<int, int> PolarSizes => new()
    {
        { 12, 21 }, { 12, 48 }, { 14, 100 }, { 19, 212 }, { 19, 216 }, { 15, 700 }, { 20, 40 }, { 20, 75 }, { 40, 144 },
        { 40, 160 }, { 100, 200 }, { 200, 1000 }, { 359, 1200 }, { 360, 1087 }, { 361, 1089 }, { 1013, 1080 }, { 1706, 9000 },
    };

    [Theory]
    [MemberData(nameof(PolarSizes))]
    public void A_polar_codeword_is_that_of_the_standards_own_loops_and_decodes(int bits, int codedBits)
    {
        byte[] message = new Random(bits).GetItems<byte>([0, 1], bits), coded = new byte[codedBits], decoded = new byte[bits];
        ControlCode code = ControlCode.Create(bits, codedBits, bitsPerSymbol: 2)!;

        code.Encode(message, coded);
        double doubt = code.Decode([.. coded.Select(bit => 20f * bit - 10)], decoded, new PolarListDecoder());

        Assert.Equal(PlainPolarEncoder.Encode(message, codedBits), coded);
        Assert.Equal(message, decoded);
        Assert.InRange(doubt, 0, 1e-3);
    }

    [Fact]
    public void Every_size_that_holds_the_bits_has_a_polar_code()
    {
        var polar = new PolarListDecoder();
        foreach (int bits in (int[])[12, 15, 19, 20, 33])
        {
            byte[] message = new Random(bits).GetItems<byte>([0, 1], bits), decoded = new byte[bits];
            int least = bits + (bits < 20 ? 9 : 11);
            Assert.Null(ControlCode.Create(bits, least - 1, bitsPerSymbol: 1));
            for (int codedBits = least; codedBits < 300; codedBits++)
            {
                ControlCode code = ControlCode.Create(bits, codedBits, bitsPerSymbol: 1)!;
                var coded = new byte[codedBits];
                code.Encode(message, coded);
                code.Decode([.. coded.Select(bit => 20f * bit - 10)], decoded, polar);
                Assert.Equal(message, decoded);
            }
        }
    }

    [Theory]
    [InlineData(1, 4, 16)]
    [InlineData(2, 1, 7)]
    [InlineData(2, 6, 30)]
    [InlineData(3, 2, 20)]
    [InlineData(7, 2, 70)]
    [InlineData(11, 2, 32)]
    public void A_short_code_is_decoded_as_by_trying_every_message(int bits, int bitsPerSymbol, int codedBits)
    {
        var random = new Random(bits);
        float[] llr = [.. Enumerable.Range(0, codedBits).Select(_ => 4 * random.NextSingle() - 2)];
        ControlCode code = ControlCode.Create(bits, codedBits, bitsPerSymbol)!;
        byte[] coded = new byte[codedBits], decoded = new byte[bits];
        byte[] Unpack(int packed) => [.. Enumerable.Range(0, bits).Select(at => (byte)((packed >> at) & 1))];
        byte[][] messages = [.. Enumerable.Range(0, 1 << bits).Select(Unpack)];
        double Likelihood(byte[] message)
        {
            code.Encode(message, coded);
            return Math.Exp(llr.Select((value, at) => value * coded[at]).Sum());
        }

        double doubt = code.Decode(llr, decoded, new PolarListDecoder());

        Assert.Equal(messages.MaxBy(Likelihood), decoded);
        Assert.Equal(messages.Sum(Likelihood) / Likelihood(decoded) - 1, doubt, tolerance: 1e-3 * (doubt + 1e-3));
    }

    [Theory]
    [InlineData(16, 108, -3)]
    [InlineData(64, 300, -2)]
    public void The_list_decodes_most_blocks_near_capacity(int bits, int codedBits, double snrDb)
    {
        var random = new Random(1);
        ControlCode code = ControlCode.Create(bits, codedBits, bitsPerSymbol: 2)!;
        var polar = new PolarListDecoder();
        byte[] coded = new byte[codedBits], decoded = new byte[bits];
        int lost = 0;
        for (int block = 0; block < 200; block++)
        {
            byte[] message = random.GetItems<byte>([0, 1], bits);
            code.Encode(message, coded);
            code.Decode(NoisyCodeword.LlrOf(coded, snrDb, random), decoded, polar);
            lost += message.SequenceEqual(decoded) ? 0 : 1;
        }

        Assert.InRange(lost, 0, 10);
    }
}
