namespace Nocsi.Coding;

/// <summary>From a transport block to its coded bits: CRCs, segmentation, LDPC and rate matching.</summary>
internal sealed class TransportEncoder(TransportFormat format)
{
    private readonly byte[] checkedBlock = new byte[format.CheckedBytes];
    private readonly byte[] message = new byte[format.MessageBytes];
    private readonly byte[] codeword = new byte[format.Code.Bits];

    /// <param name="transportBlock">Its bytes, the first bit highest.</param>
    /// <param name="planes">Gets <c>[bit of a symbol, symbol]</c>, one bit in each byte.</param>
    public void Encode(ReadOnlySpan<byte> transportBlock, Span<byte> planes)
    {
        transportBlock.CopyTo(checkedBlock);
        format.Crc.Attach(checkedBlock);
        for (int codeBlock = 0; codeBlock < format.CodeBlocks; codeBlock++)
            EncodeShare(checkedBlock.AsSpan(codeBlock * format.ShareBytes, format.ShareBytes), codeBlock, planes);
    }

    /// <summary>Fills one code block's part of the planes, from its share of the checked transport block.</summary>
    public void EncodeShare(ReadOnlySpan<byte> share, int codeBlock, Span<byte> planes)
    {
        share.CopyTo(message);
        if (format.CodeBlocks > 1)
            Crc.CodeBlock.Attach(message);
        Bits.Unpack(message, codeword);
        LdpcEncoder.Encode(format.Code, codeword, format.RowsOf(codeBlock));
        foreach (BitRun run in format.RunsOf(codeBlock))
            codeword.AsSpan(run.InCodeword, run.Length).CopyTo(planes[run.InPlanes..]);
    }
}
