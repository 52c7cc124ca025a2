using Nocsi.Coding;

namespace Nocsi.Tests.Coding;

public class TransportTests
{
    public static TheoryData<int> RedundancyVersions => [0, 1, 2, 3];

    // The test vectors lack two redundancy versions and the limited buffer, so these are held against the standard's loop.
    [Theory]
    [MemberData(nameof(RedundancyVersions))]
    public void Rate_matching_sends_the_bits_that_the_standard_selects(int version)
    {
        (int Bits, double Rate, int Order)[] cases =
            [(24, 0.03, 2), (288, 0.9, 4), (432, 0.37, 2), (1608, 0.7, 6), (3824, 0.15, 2), (4032, 0.3, 4), (8424, 0.92, 8)];
        double?[] limits = [null, 0.7, 0.85, 1, 1.5, 2.3, 100];
        foreach (((int sizeBits, double rate, int order), double? limit) in cases.SelectMany(_ => limits, ValueTuple.Create))
        {
            int? lbrmBits = (int?)(limit * sizeBits);
            var format = new TransportFormat(sizeBits, rate, order, layers: 1, (int)(sizeBits / rate / order), version, lbrmBits);
            NoisyCodeword sent = NoisyCodeword.Draw(format, 0, seed: 1);
            (LdpcCode code, int z) = (format.Code, format.Code.Lifting);
            byte[] message = [.. sent.TransportBlock, .. new byte[format.Crc.Bytes]], word = new byte[code.Bits];
            format.Crc.Attach(message);
            Bits.Unpack(message, word);
            LdpcEncoder.Encode(code, word, code.Rows);

            int whole = (code.Graph == 1 ? 66 : 50) * z, buffer = Math.Min(whole, (int?)(lbrmBits * 1.5) ?? whole);
            int start = (code.Graph == 1 ? [0, 17, 33, 56] : (int[])[0, 13, 25, 43])[version] * buffer / whole * z;
            IEnumerable<byte> selected = Enumerable.Range(start, int.MaxValue - start).Select(at => 2 * z + at % buffer)
                .Where(at => at < 8 * message.Length || at >= code.MessageBits).Select(at => word[at]);
            Assert.Equal(selected.Take(format.CodedBits), sent.CodedBits);
        }
    }

    [Fact]
    public void A_limited_buffer_is_shared_among_the_code_blocks_and_decodes()
    {
        var format = new TransportFormat(25104, 0.4, bitsPerSymbol: 2, layers: 1, symbols: 31_500, 0, lbrmBits: 30_000);
        NoisyCodeword sent = NoisyCodeword.Draw(format, 4, seed: 1);

        // Each of the three sends its 15,000 places, less the filler, and then begins again.
        int period = 15_000 - (format.Code.MessageBits - 8 * format.MessageBytes), symbols = format.SymbolsOf(0).Count;
        byte[] first = [.. sent.CodedBits[..symbols], .. sent.CodedBits.AsSpan(format.Symbols, symbols)];
        Assert.Equal(first[..^period], first[period..]);
        Assert.True(sent.IsDecodedBy(NoisyCodeword.Decoder(format)));
    }

    [Theory]
    [InlineData(24)]
    [InlineData(8424)]
    [InlineData(25104)]
    public void Silence_fails_but_a_block_of_zeros_passes(int sizeBits)
    {
        TransportFormat format = NoisyCodeword.Qpsk(sizeBits, 0.4);
        TransportDecoder decoder = NoisyCodeword.Decoder(format);
        var zeros = new NoisyCodeword(format, new byte[format.Bytes], [], []);
        bool Passes(float llr) => (zeros with { Llr = [.. Enumerable.Repeat(llr, format.CodedBits)] }).IsDecodedBy(decoder);

        Assert.True(Passes(-5));
        Assert.False(Passes(0));
        Assert.False(Passes(-1e-3f));
    }

    [Fact]
    public void Noise_does_not_pass_a_short_check()
    {
        TransportFormat format = NoisyCodeword.Qpsk(24, 0.3);
        TransportDecoder decoder = NoisyCodeword.Decoder(format);
        var random = new Random(1);
        for (int block = 0; block < 3000; block++)
        {
            decoder.Reset();
            decoder.Decode(random.GetItems<float>([-3, -1, -0.3f, 0.3f, 1, 3], format.CodedBits));
            Assert.False(decoder.CrcOk);
        }
    }

    [Fact]
    public void Code_blocks_that_pass_are_kept_and_fed_back_as_certain()
    {
        TransportFormat format = NoisyCodeword.Qpsk(16136, 0.5);
        NoisyCodeword sent = NoisyCodeword.Draw(format, 5, seed: 1);
        TransportDecoder decoder = NoisyCodeword.Decoder(format);
        bool IsInFirst(int at) => at % format.Symbols < format.SymbolsOf(1).First;

        decoder.Decode([.. sent.Llr.Select((llr, at) => IsInFirst(at) ? llr : 0)]);
        Assert.False(decoder.CrcOk);
        Assert.Equal(sent.CodedBits.Select((bit, at) => IsInFirst(at) ? 60f * bit - 30 : 0), decoder.Feedback().ToArray());

        decoder.Decode([.. sent.Llr.Select((llr, at) => IsInFirst(at) ? 0 : llr)]);
        Assert.True(decoder.CrcOk);
        Assert.Equal(sent.TransportBlock, decoder.TransportBlock);
    }

    [Fact]
    public void Code_blocks_of_two_transport_blocks_fail_the_outer_check()
    {
        TransportFormat format = NoisyCodeword.Qpsk(16136, 0.5);
        float[] one = NoisyCodeword.Draw(format, 5, seed: 1).Llr, other = NoisyCodeword.Draw(format, 5, seed: 2).Llr;
        TransportDecoder decoder = NoisyCodeword.Decoder(format);

        decoder.Decode([.. one.Select((llr, at) => at % format.Symbols < format.SymbolsOf(1).First ? llr : other[at])]);

        Assert.False(decoder.CrcOk);
    }

    [Fact]
    public void A_failed_block_feeds_back_what_the_code_adds_and_not_what_it_was_told()
    {
        TransportFormat format = NoisyCodeword.Qpsk(3240, 0.4);
        NoisyCodeword sent = NoisyCodeword.Draw(format, -1, seed: 1);
        byte[] scrambling = new Random(2).GetItems<byte>([0, 1], format.CodedBits);
        TransportDecoder decoder = NoisyCodeword.Decoder(format, scrambling: scrambling);
        float[] llr = [.. sent.Llr.Select((value, at) => value * (1 - 2 * scrambling[at]))];
        float Toward(float value, int at) => value * (2 * (sent.CodedBits[at] ^ scrambling[at]) - 1);

        decoder.Decode(llr);

        // Extrinsic LLRs point the right way, and do so also where the detector's own was wrong.
        Assert.False(decoder.CrcOk);
        float[] toward = [.. decoder.Feedback().ToArray().Select(Toward)];
        Assert.InRange(toward.Average(), 0.2, 3);
        Assert.InRange(toward.Where((_, at) => Toward(llr[at], at) < 0).Average() / toward.Average(), 0.7, 1.3);
    }

    [Fact]
    public void Vectors_of_LLRs_are_converted_as_single_ones_are()
    {
        var random = new Random(1);
        float[] llr = [.. Enumerable.Range(0, 200).Select(at => at % 9 == 0 ? 1e30f : 24 * random.NextSingle() - 12)];
        byte[] scrambling = random.GetItems<byte>([0, 1], llr.Length);
        sbyte[] beliefs = [.. llr.Select(_ => (sbyte)random.Next(-128, 128))], sums = new sbyte[llr.Length];
        var extrinsic = new float[llr.Length];
        double Steps(int at) => Math.Round(Math.Clamp(6.0 * llr[at], -54, 54));

        SoftBits.Accumulate(llr, scrambling, sums);
        SoftBits.Accumulate(llr, scrambling, sums);
        SoftBits.Extrinsic(beliefs, llr, scrambling, extrinsic);

        for (int at = 0; at < llr.Length; at++)
        {
            int sign = 2 * scrambling[at] - 1;
            Assert.Equal(Math.Clamp(2 * sign * Steps(at), -54, 54), sums[at]);
            Assert.Equal(Math.Clamp(sign * Math.Max(-127, (int)beliefs[at]) - Steps(at), -128, 127) / 6, extrinsic[at], 1e-5);
        }
    }
}
