using Nocsi.Coding;
using Nocsi.Kernels;

namespace Nocsi.Tests.Coding;

public class LdpcTests
{
    private static readonly VectorWidth[] Widths = Enum.GetValues<VectorWidth>();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Every_check_holds_in_a_codeword_of_every_lifting(int graph)
    {
        Assert.Equal(51, LdpcCode.Liftings.Length);
        foreach (int lifting in LdpcCode.Liftings)
        {
            var code = new LdpcCode(graph, lifting);
            byte[] word = RandomCodeword(code, new Random(lifting));
            for (int check = 0; check < code.Rows * lifting; check++)
            {
                int parity = 0;
                foreach (LdpcEdge edge in code.Row(check / lifting))
                    parity ^= word[edge.Column * lifting + (check + edge.Shift) % lifting];
                Assert.True(parity == 0, $"Check {check} fails at lifting {lifting}.");
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Every_width_gives_the_numbers_of_the_plain_decoder(int graph)
    {
        foreach (int lifting in LdpcCode.Liftings)
        {
            var (code, random) = (new LdpcCode(graph, lifting), new Random(lifting));
            LdpcDecoder[] decoders =
                [new PlainLdpcDecoder(code), .. Widths.Select(width => LdpcDecoder.Create(code, width))];

            // The second block saturates, and meets whatever the first left behind.
            foreach (int scale in (int[])[12, 100])
            {
                int rows = random.Next(LdpcCode.CoreRows, code.Rows + 1);
                sbyte[] channel = [.. RandomCodeword(code, random).Select(bit =>
                    sbyte.CreateSaturating(scale * (1 - 2 * bit + 2.6 * (random.NextDouble() - 0.5))))];
                sbyte[][] beliefs = [.. decoders.Select(decoder => Iterate(decoder, channel, rows))];
                Assert.All(beliefs[1..], each => Assert.True(each.SequenceEqual(beliefs[0]), $"Lifting {lifting} differs."));
            }
        }
    }

    [Theory]
    [InlineData(24, 0.2, 0)]
    [InlineData(432, 0.375, -0.8)]
    [InlineData(1608, 0.7, 3.2)]
    public void Every_width_passes_and_fails_the_same_blocks_as_the_plain_decoder(int sizeBits, double rate, double snrDb)
    {
        TransportFormat format = NoisyCodeword.Qpsk(sizeBits, rate);
        NoisyCodeword[] blocks =
            [.. Enumerable.Range(0, 12).Select(seed => NoisyCodeword.Draw(format, snrDb + 2 - seed / 2.0, seed))];
        bool[] Passed(LdpcDecoder ldpc) => [.. blocks.Select(block => block.IsDecodedBy(NoisyCodeword.Decoder(format, ldpc)))];

        bool[] expected = Passed(new PlainLdpcDecoder(format.Code));

        Assert.Equal(2, expected.Distinct().Count());
        Assert.All(Widths, width => Assert.Equal(expected, Passed(LdpcDecoder.Create(format.Code, width))));
    }

    // The blocks have the same noise for both, at an SNR where sum-product loses a good share of them.
    [Theory]
    [InlineData(432, 0.375, -0.7, 300)]
    [InlineData(1288, 0.186, -4.6, 60)]
    [InlineData(3240, 0.75, 3.7, 60)]
    [InlineData(8424, 0.917, 6.55, 40)]
    public void It_loses_under_a_tenth_of_a_decibel_to_sum_product(int sizeBits, double rate, double snrDb, int blocks)
    {
        TransportFormat format = NoisyCodeword.Qpsk(sizeBits, rate);
        TransportDecoder decoder = NoisyCodeword.Decoder(format);
        IEnumerable<int> seeds = Enumerable.Range(0, blocks);

        int theirs = seeds.Count(seed => !SumProductDecoder.Decodes(NoisyCodeword.Draw(format, snrDb, seed)));
        int ours = seeds.Count(seed => !NoisyCodeword.Draw(format, snrDb + 0.1, seed).IsDecodedBy(decoder));

        Assert.InRange(theirs, blocks / 10, blocks * 9 / 10);
        Assert.InRange(ours, 0, theirs);
    }

    private static byte[] RandomCodeword(LdpcCode code, Random random)
    {
        byte[] word = random.GetItems<byte>([0, 1], code.Bits);
        LdpcEncoder.Encode(code, word, code.Rows);
        return word;
    }

    private static sbyte[] Iterate(LdpcDecoder decoder, sbyte[] channel, int rows)
    {
        channel.CopyTo(decoder.Channel);
        decoder.Start();
        for (int iteration = 0; iteration < 3; iteration++)
            decoder.Update(0, rows);
        var beliefs = new sbyte[(decoder.Code.MessageColumns + rows) * decoder.Code.Lifting];
        for (int column = 0; column < decoder.Code.MessageColumns + rows; column++)
            decoder.CopyBeliefs(column, beliefs.AsSpan(column * decoder.Code.Lifting));
        return beliefs;
    }
}
