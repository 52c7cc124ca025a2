namespace Nocsi.Coding;

/// <summary>From a transport block to its coded bits: CRCs, segmentation, LDPC and rate matching.</summary>
internal static class TransportEncoder
{
    /// <param name="format">The block's size and code.</param>
    /// <param name="transportBlock">Its bytes, the first bit highest.</param>
    /// <param name="planes">Gets <c>[bit of a symbol, symbol]</c>, one bit in each byte.</param>
    public static void Encode(TransportFormat format, ReadOnlySpan<byte> transportBlock, Span<byte> planes)
    {
        int last = format.CodeBlocks - 1;
        for (int codeBlock = 0; codeBlock < last; codeBlock++)
            EncodeShare(format, transportBlock.Slice(codeBlock * format.ShareBytes, format.ShareBytes), codeBlock, planes);

        Span<byte> share = stackalloc byte[format.ShareBytes];
        transportBlock[(last * format.ShareBytes)..].CopyTo(share);
        format.Crc.Write(transportBlock, share[^format.Crc.Bytes..]);
        EncodeShare(format, share, last, planes);
    }

    /// <summary>Fills one code block's part of the planes, from its share of the checked transport block.</summary>
    public static void EncodeShare(TransportFormat format, ReadOnlySpan<byte> share, int codeBlock, Span<byte> planes)
    {
        LdpcCode code = format.Code;
        int rows = format.RowsOf(codeBlock);
        Span<byte> message = stackalloc byte[format.MessageBytes];
        Span<byte> codeword = stackalloc byte[code.MessageBits + rows * code.Lifting];
        share.CopyTo(message);
        if (format.CodeBlocks > 1)
            Crc.CodeBlock.Attach(message);
        Bits.Unpack(message, codeword);
        codeword[(8 * message.Length)..code.MessageBits].Clear();
        LdpcEncoder.Encode(code, codeword, rows);
        foreach (BitRun run in format.RunsOf(codeBlock))
            codeword.Slice(run.InCodeword, run.Length).CopyTo(planes[run.InPlanes..]);
    }
}
