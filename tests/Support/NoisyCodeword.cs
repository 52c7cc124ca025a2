using Nocsi.Coding;
using Nocsi.Kernels;

namespace Nocsi.Tests.Support;

/// <summary>A random transport block, and the LLRs of its unscrambled bits after QPSK in white noise.</summary>
internal sealed record NoisyCodeword(TransportFormat Format, byte[] TransportBlock, byte[] CodedBits, float[] Llr)
{
    /// <summary>The same seed gives the same bits and the same noise at any SNR.</summary>
    public static NoisyCodeword Draw(TransportFormat format, double snrDb, int seed)
    {
        var random = new Random(seed);
        byte[] block = new byte[format.Bytes], bits = new byte[format.CodedBits];
        random.NextBytes(block);
        TransportEncoder.Encode(format, block, bits);
        return new(format, block, bits, LlrOf(bits, snrDb, random));
    }

    public static float[] LlrOf(byte[] bits, double snrDb, Random random)
    {
        double snr = Math.Pow(10, snrDb / 10);
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());
        float Llr(byte bit) => (float)(2 * snr * (2 * bit - 1) + 2 * Math.Sqrt(snr) * Normal());
        return Array.ConvertAll(bits, Llr);
    }

    /// <summary>The format of a transport block in QPSK, at about this rate.</summary>
    public static TransportFormat Qpsk(int sizeBits, double rate, int redundancyVersion = 0) =>
        new(sizeBits, rate, bitsPerSymbol: 2, layers: 1, (int)(sizeBits / rate / 2), redundancyVersion);

    public static TransportDecoder Decoder(
        TransportFormat format, LdpcDecoder? ldpc = null, byte[]? scrambling = null, SoftBuffer? earlier = null)
    {
        var decoder = new TransportDecoder();
        ldpc ??= LdpcDecoder.Create(format.Code, VectorWidths.Widest);
        decoder.Begin(format, scrambling ?? new byte[format.CodedBits], ldpc, earlier);
        return decoder;
    }

    public bool IsDecodedBy(TransportDecoder decoder)
    {
        decoder.Reset();
        decoder.Decode(Llr);
        return decoder.CrcOk && decoder.TransportBlock.SequenceEqual(TransportBlock);
    }
}
