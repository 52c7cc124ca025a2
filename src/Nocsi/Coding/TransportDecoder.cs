using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>
/// From the LLRs of a transport block's scrambled bits to its bytes. It may try several times as the LLRs improve, and keeps the
/// code blocks that have passed. LLRs are <c>ln P(1)/P(0)</c>, as planes <c>[bit of a symbol, symbol]</c>.
/// </summary>
internal sealed class TransportDecoder(TransportFormat format, byte[] scrambling, LdpcDecoder ldpc)
{
    /// <summary>The LLR of a bit in a code block that has passed its CRC.</summary>
    private const float Certain = 30;

    private readonly byte[] checkedBlock = new byte[format.CheckedBytes];
    private readonly byte[] message = new byte[format.MessageBytes];
    private readonly bool[] passed = new bool[format.CodeBlocks];
    private readonly TransportEncoder encoder = new(format);
    private readonly byte[] recoded = new byte[format.CodedBits];
    private readonly sbyte[] beliefs = new sbyte[format.Code.Bits];
    private readonly float[] extrinsic = new float[format.CodedBits];

    public bool CrcOk { get; private set; }

    /// <summary>Zeros stand for the code blocks that have not passed.</summary>
    public ReadOnlySpan<byte> TransportBlock => checkedBlock.AsSpan(0, format.Bytes);

    /// <summary>Begins a new transport block.</summary>
    public void Reset()
    {
        CrcOk = false;
        Array.Clear(passed);
        Array.Clear(checkedBlock);
    }

    /// <summary>Tries the code blocks that have not passed yet.</summary>
    public void Decode(ReadOnlySpan<float> llr)
    {
        for (int codeBlock = 0; codeBlock < passed.Length; codeBlock++)
            passed[codeBlock] = passed[codeBlock] || TryCodeBlock(llr, codeBlock);
        CrcOk = !passed.Contains(false) && (passed.Length == 1 || format.Crc.Holds(checkedBlock));
    }

    /// <summary>What the code adds to the last LLRs, in their layout: certainty where a code block has passed.</summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<float> Feedback()
    {
        for (int codeBlock = 0; codeBlock < passed.Length; codeBlock++)
        {
            if (!passed[codeBlock])
                continue;
            encoder.EncodeShare(Share(codeBlock), codeBlock, recoded);
            foreach (BitRun run in format.RunsOf(codeBlock))
            {
                for (int at = run.InPlanes; at < run.InPlanes + run.Length; at++)
                    extrinsic[at] = (2 * (recoded[at] ^ scrambling[at]) - 1) * Certain;
            }
        }

        return extrinsic;
    }

    private Span<byte> Share(int codeBlock) => checkedBlock.AsSpan(codeBlock * format.ShareBytes, format.ShareBytes);

    private bool TryCodeBlock(ReadOnlySpan<float> llr, int codeBlock)
    {
        LdpcCode code = format.Code;
        int rows = format.RowsOf(codeBlock), coreEnd = code.MessageBits + LdpcCode.CoreRows * code.Lifting;
        Recover(llr, codeBlock, 0, coreEnd);
        ldpc.Channel[(8 * format.MessageBytes)..code.MessageBits].Fill(sbyte.MaxValue);
        if (!ldpc.TryCore(format.MessageCrc, message))
        {
            Recover(llr, codeBlock, coreEnd, code.MessageBits + rows * code.Lifting);
            if (!ldpc.TryAll(rows, format.MessageCrc, message))
            {
                KeepExtrinsic(llr, codeBlock, code.MessageColumns + rows);
                return false;
            }
        }

        message.AsSpan(0, format.ShareBytes).CopyTo(Share(codeBlock));
        return true;
    }

    /// <summary>Undoes the rate matching for a part of the codeword. A bit that was not sent gets 0.</summary>
    private void Recover(ReadOnlySpan<float> llr, int codeBlock, int start, int end)
    {
        Span<sbyte> channel = ldpc.Channel;
        channel[start..end].Clear();
        foreach (BitRun run in format.RunsOf(codeBlock))
        {
            int first = Math.Max(start, run.InCodeword), length = Math.Min(end, run.InCodeword + run.Length) - first;
            int inPlanes = run.InPlanes + first - run.InCodeword;
            if (length > 0)
                SoftBits.Accumulate(llr.Slice(inPlanes, length), scrambling.AsSpan(inPlanes), channel[first..]);
        }
    }

    private void KeepExtrinsic(ReadOnlySpan<float> llr, int codeBlock, int columns)
    {
        for (int column = 0; column < columns; column++)
            ldpc.CopyBeliefs(column, beliefs.AsSpan(column * format.Code.Lifting));
        foreach ((int inPlanes, int inCodeword, int length) in format.RunsOf(codeBlock))
        {
            SoftBits.Extrinsic(
                beliefs.AsSpan(inCodeword), llr.Slice(inPlanes, length), scrambling.AsSpan(inPlanes), extrinsic.AsSpan(inPlanes));
        }
    }
}
