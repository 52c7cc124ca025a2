using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>
/// From the LLRs of a transport block's scrambled bits to its bytes. It may try several times as the LLRs improve, and keeps the
/// code blocks that have passed. LLRs are <c>ln P(1)/P(0)</c>, as planes <c>[bit of a symbol, symbol]</c>.
/// </summary>
internal sealed class TransportDecoder
{
    /// <summary>The LLR of a bit that is known, as in a code block that has passed its CRC.</summary>
    public const float Certain = 30;

    private TransportFormat format = null!;
    private LdpcDecoder ldpc = null!;
    private SoftBuffer? earlier;
    private byte[] scrambling = [], checkedBlock = [], message = [], recoded = [];
    private bool[] passed = [];
    private sbyte[] beliefs = [];
    private float[] extrinsic = [];

    public bool CrcOk { get; private set; }

    public bool HasPassedCodeBlock => Passed.Contains(true);

    /// <summary>Zeros stand for the code blocks that have not passed.</summary>
    public ReadOnlySpan<byte> TransportBlock => checkedBlock.AsSpan(0, format.Bytes);

    private Span<bool> Passed => passed.AsSpan(0, format.CodeBlocks);

    private Span<byte> CheckedBlock => checkedBlock.AsSpan(0, format.CheckedBytes);

    /// <summary>Takes up a transport block of any format. It allocates only for one that is larger than all before.</summary>
    /// <param name="blockFormat">The size and code, and this round's rate matching.</param>
    /// <param name="sequence">What scrambles the planes.</param>
    /// <param name="decoder">One for the format's code. It is only used within <see cref="Decode"/>.</param>
    /// <param name="earlierRounds">What to combine this round with.</param>
    public void Begin(TransportFormat blockFormat, byte[] sequence, LdpcDecoder decoder, SoftBuffer? earlierRounds = null)
    {
        format = blockFormat;
        scrambling = sequence;
        ldpc = decoder;
        earlier = earlierRounds;
        Scratch.Reserve(ref checkedBlock, format.CheckedBytes);
        Scratch.Reserve(ref message, format.MessageBytes);
        Scratch.Reserve(ref passed, format.CodeBlocks);
        Scratch.Reserve(ref recoded, format.CodedBits);
        Scratch.Reserve(ref beliefs, format.Code.Bits);
        Scratch.Reserve(ref extrinsic, format.CodedBits);
        Reset();
    }

    /// <summary>Forgets all that this round has told.</summary>
    public void Reset()
    {
        CrcOk = false;
        Passed.Clear();
        CheckedBlock.Clear();
        earlier?.Passed.CopyTo(Passed);
        earlier?.CheckedBlock.CopyTo(CheckedBlock);
    }

    /// <summary>Takes the block as known, because an earlier round has passed.</summary>
    public void Accept(ReadOnlySpan<byte> transportBlock)
    {
        transportBlock.CopyTo(CheckedBlock);
        format.Crc.Attach(CheckedBlock);
        Passed.Fill(true);
        CrcOk = true;
    }

    /// <summary>Whether LLRs are of the accepted block. Random ones seem so as rarely as they pass a 16-bit CRC.</summary>
    public bool Confirms(ReadOnlySpan<float> llr)
    {
        ReadOnlySpan<float> known = Feedback();
        double evidence = 0;
        for (int at = 0; at < llr.Length; at++)
            evidence += SoftBits.Support(known[at] > 0 ? llr[at] : -llr[at]);
        return evidence > 16 * Math.Log(2);
    }

    /// <summary>Tries the code blocks that have not passed yet, with the earlier rounds unless it is to do so alone.</summary>
    public void Decode(ReadOnlySpan<float> llr, bool alone = false)
    {
        for (int codeBlock = 0; codeBlock < format.CodeBlocks; codeBlock++)
            passed[codeBlock] = passed[codeBlock] || TryCodeBlock(llr, codeBlock, alone ? null : earlier);
        CrcOk = !Passed.Contains(false) && (format.CodeBlocks == 1 || format.Crc.Holds(CheckedBlock));
    }

    /// <summary>Adds a round that has failed to the earlier ones, each LLR at its place in the circular buffer.</summary>
    public SoftBuffer Keep(ReadOnlySpan<float> llr)
    {
        SoftBuffer buffer = earlier ?? new SoftBuffer(format);
        for (int codeBlock = 0; codeBlock < format.CodeBlocks; codeBlock++)
        {
            Accumulate(llr, codeBlock, buffer.Sums(codeBlock), 0, format.Code.Bits);
            buffer.Rows = Math.Max(buffer.Rows, format.RowsOf(codeBlock));
        }

        // If all code blocks passed and the whole did not, one of them is wrong, and none is kept.
        Array.Clear(buffer.Passed);
        Array.Clear(buffer.CheckedBlock);
        if (Passed.Contains(false))
        {
            Passed.CopyTo(buffer.Passed);
            CheckedBlock.CopyTo(buffer.CheckedBlock);
        }

        return buffer;
    }

    /// <summary>What the code adds to the last LLRs, in their layout: certainty where a code block has passed.</summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<float> Feedback()
    {
        for (int codeBlock = 0; codeBlock < format.CodeBlocks; codeBlock++)
        {
            if (!passed[codeBlock])
                continue;
            TransportEncoder.EncodeShare(format, Share(codeBlock), codeBlock, recoded);
            foreach (BitRun run in format.RunsOf(codeBlock))
            {
                for (int at = run.InPlanes; at < run.InPlanes + run.Length; at++)
                    extrinsic[at] = (2 * (recoded[at] ^ scrambling[at]) - 1) * Certain;
            }
        }

        return extrinsic.AsSpan(0, format.CodedBits);
    }

    private Span<byte> Share(int codeBlock) => checkedBlock.AsSpan(codeBlock * format.ShareBytes, format.ShareBytes);

    private bool TryCodeBlock(ReadOnlySpan<float> llr, int codeBlock, SoftBuffer? others)
    {
        LdpcCode code = format.Code;
        Span<byte> decided = message.AsSpan(0, format.MessageBytes);
        int rows = Math.Max(format.RowsOf(codeBlock), others?.Rows ?? 0);
        int coreEnd = code.MessageBits + LdpcCode.CoreRows * code.Lifting;
        Recover(llr, codeBlock, others, 0, coreEnd);
        ldpc.Channel[(8 * format.MessageBytes)..code.MessageBits].Fill(sbyte.MaxValue);
        if (!ldpc.TryCore(format.MessageCrc, decided))
        {
            Recover(llr, codeBlock, others, coreEnd, code.MessageBits + rows * code.Lifting);
            if (!ldpc.TryAll(rows, format.MessageCrc, decided))
            {
                KeepExtrinsic(llr, codeBlock, code.MessageColumns + rows);
                return false;
            }
        }

        decided[..format.ShareBytes].CopyTo(Share(codeBlock));
        return true;
    }

    /// <summary>Undoes the rate matching for a part of the codeword. A bit that no round has sent gets 0.</summary>
    private void Recover(ReadOnlySpan<float> llr, int codeBlock, SoftBuffer? others, int start, int end)
    {
        Span<sbyte> channel = ldpc.Channel;
        if (others is null)
            channel[start..end].Clear();
        else
            others.Sums(codeBlock)[start..end].CopyTo(channel[start..]);
        Accumulate(llr, codeBlock, channel, start, end);
    }

    private void Accumulate(ReadOnlySpan<float> llr, int codeBlock, Span<sbyte> sums, int start, int end)
    {
        foreach (BitRun run in format.RunsOf(codeBlock))
        {
            int first = Math.Max(start, run.InCodeword), length = Math.Min(end, run.InCodeword + run.Length) - first;
            int inPlanes = run.InPlanes + first - run.InCodeword;
            if (length > 0)
                SoftBits.Accumulate(llr.Slice(inPlanes, length), scrambling.AsSpan(inPlanes), sums[first..]);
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
