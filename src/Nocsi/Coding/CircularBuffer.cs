namespace Nocsi.Coding;

/// <summary>
/// The order in which rate matching sends a codeword's bits (TS 38.212, 5.4.2.1): round and round from the redundancy version's
/// start, without the punctured columns and the filler. Positions count from the start of the whole codeword.
/// </summary>
internal readonly struct CircularBuffer
{
    private readonly int first, fillerStart, fillerEnd, end;

    /// <param name="code">The code.</param>
    /// <param name="messageBits">Without the filler.</param>
    /// <param name="redundancyVersion">From 0 to 3.</param>
    /// <param name="limit"><c>N_ref</c>, the most that the buffer holds.</param>
    public CircularBuffer(LdpcCode code, int messageBits, int redundancyVersion, int limit)
    {
        first = LdpcCode.PuncturedColumns * code.Lifting;
        int whole = code.Bits - first, length = Math.Min(whole, limit);
        end = first + length;
        (fillerStart, fillerEnd) = (Math.Min(messageBits, end), Math.Min(code.MessageBits, end));
        ReadOnlySpan<byte> startColumns = code.Graph == 1 ? [0, 17, 33, 56] : [0, 13, 25, 43];
        Start = Settle(first + startColumns[redundancyVersion] * length / whole * code.Lifting);
    }

    public int Start { get; }

    /// <summary>The first position that is sent, at this one or after it.</summary>
    public int Settle(int position)
    {
        int next = position >= fillerStart && position < fillerEnd ? fillerEnd : position;
        return next == end ? first : next;
    }

    /// <summary>How many bits are sent in a row from a position.</summary>
    public int RunFrom(int position) => (position < fillerStart ? fillerStart : end) - position;

    /// <summary>One past the highest position among the first bits sent.</summary>
    public int Reach(int bits) =>
        Math.Min(end, Start + bits + (Start < fillerStart && Start + bits > fillerStart ? fillerEnd - fillerStart : 0));
}
