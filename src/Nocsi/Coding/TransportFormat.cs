namespace Nocsi.Coding;

/// <summary>
/// How a transport block becomes code blocks, and which symbols carry each (TS 38.212, 5.2.2, 5.4.2 and 6.2).
/// Coded bits are held as planes <c>[bit of a symbol, symbol]</c>, since a plane is a row of the standard's bit interleaver.
/// </summary>
internal sealed class TransportFormat
{
    private readonly int layers;

    /// <param name="sizeBits">The size of the transport block, one of those in TS 38.214.</param>
    /// <param name="rate">The target code rate, which chooses the base graph.</param>
    /// <param name="bitsPerSymbol">Of the modulation.</param>
    /// <param name="layers">A code block takes the same number of symbols from each.</param>
    /// <param name="symbols">In all layers together.</param>
    /// <param name="redundancyVersion">From 0 to 3.</param>
    /// <param name="lbrmBits"><c>TBS_LBRM</c>, where the circular buffer is limited.</param>
    public TransportFormat(
        int sizeBits, double rate, int bitsPerSymbol, int layers, int symbols, int redundancyVersion, int? lbrmBits = null)
    {
        (Bytes, BitsPerSymbol, Symbols, this.layers) = (sizeBits / 8, bitsPerSymbol, symbols, layers);
        Crc = CrcOf(sizeBits);
        int graph = GraphOf(sizeBits, rate), checkedBits = 8 * CheckedBytes;
        CodeBlocks = CodeBlocksOf(checkedBits, graph);
        ArgumentOutOfRangeException.ThrowIfNotEqual(SplitsEvenly(sizeBits, rate), true, nameof(sizeBits));
        MessageBytes = ShareBytes + (CodeBlocks > 1 ? Crc.CodeBlock.Bytes : 0);

        int columns = graph == 1 ? 22 : checkedBits > 640 ? 10 : checkedBits > 560 ? 9 : checkedBits > 192 ? 8 : 6;
        Code = LdpcCode.Smallest(graph, (8 * MessageBytes + columns - 1) / columns);
        int limit = lbrmBits is { } most ? (int)Math.Min(3L * most / (2 * CodeBlocks), Code.Bits) : Code.Bits;
        Buffer = new CircularBuffer(Code, 8 * MessageBytes, redundancyVersion, limit);
    }

    public int Bytes { get; }

    public int BitsPerSymbol { get; }

    public int Symbols { get; }

    public int CodedBits => BitsPerSymbol * Symbols;

    /// <summary>The transport block's own check.</summary>
    public Crc Crc { get; }

    /// <summary>The transport block with its check.</summary>
    public int CheckedBytes => Bytes + Crc.Bytes;

    public int CodeBlocks { get; }

    /// <summary>How many of the checked bytes each code block carries.</summary>
    public int ShareBytes => CheckedBytes / CodeBlocks;

    /// <summary>A code block's message: its share, and a check of its own if it is one of several. Filler bits follow.</summary>
    public int MessageBytes { get; }

    /// <summary>The check that a code block's message ends in.</summary>
    public Crc MessageCrc => CodeBlocks > 1 ? Crc.CodeBlock : Crc;

    public LdpcCode Code { get; }

    /// <summary>The sum of the code blocks' sizes <c>K_r</c>, which include their filler.</summary>
    public int CodeBlockBits => CodeBlocks * Code.MessageBits;

    public CircularBuffer Buffer { get; }

    /// <summary>Whether a block makes code blocks of equal whole bytes, as every size of TS 38.214 does.</summary>
    public static bool SplitsEvenly(int sizeBits, double rate)
    {
        int checkedBits = sizeBits + 8 * CrcOf(sizeBits).Bytes;
        return checkedBits % (8 * CodeBlocksOf(checkedBits, GraphOf(sizeBits, rate))) == 0;
    }

    /// <summary>A code block's symbols. Where they do not divide evenly, the last blocks get one more in each layer.</summary>
    public (int First, int Count) SymbolsOf(int codeBlock)
    {
        (int each, int longer) = Math.DivRem(Symbols / layers, CodeBlocks);
        int pastShorter = codeBlock - (CodeBlocks - longer);
        return (layers * (codeBlock * each + Math.Max(0, pastShorter)), layers * (pastShorter < 0 ? each : each + 1));
    }

    /// <summary>Where a code block's bits lie in the planes and in its codeword.</summary>
    public BitRuns RunsOf(int codeBlock) => new(this, SymbolsOf(codeBlock));

    /// <summary>The rows up to the last one whose parity is sent. The others tell a decoder nothing.</summary>
    public int RowsOf(int codeBlock)
    {
        int columns = (Buffer.Reach(SymbolsOf(codeBlock).Count * BitsPerSymbol) + Code.Lifting - 1) / Code.Lifting;
        return Math.Max(LdpcCode.CoreRows, columns - Code.MessageColumns);
    }

    private static Crc CrcOf(int sizeBits) => sizeBits > 3824 ? Crc.LongTransportBlock : Crc.ShortTransportBlock;

    private static int GraphOf(int sizeBits, double rate) =>
        sizeBits <= 292 || (sizeBits <= 3824 && rate <= 0.67) || rate <= 0.25 ? 2 : 1;

    private static int CodeBlocksOf(int checkedBits, int graph)
    {
        int most = graph == 1 ? 8448 : 3840;
        return checkedBits <= most ? 1 : (checkedBits + most - 25) / (most - 24);
    }
}
