using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>
/// Layered belief propagation on <see cref="ByteLlr"/> numbers. A check combines its inputs by the sum-product rule
/// <c>a ⊞ b = min(a, b) + ln(1 + exp(-(a + b))) - ln(1 + exp(-|a - b|))</c>, but works out only three answers: one for each
/// of its two least certain bits, which leaves that bit out, and one for all the others, whose own share of it is small.
/// </summary>
internal abstract class LdpcDecoder(LdpcCode code)
{
    /// <summary>A block that fails costs this many. Forty would gain about 0.05 dB more.</summary>
    public const int MaxIterations = 25;

    public LdpcCode Code => code;

    /// <summary>The channel's word on each bit of the codeword. Fill a row's columns before its first turn.</summary>
    public abstract Span<sbyte> Channel { get; }

    public static LdpcDecoder Create(LdpcCode code, VectorWidth width) => width switch
    {
        VectorWidth.Bits128 => new VectorLdpcDecoder<ByteSimd128>(code),
        VectorWidth.Bits256 => new VectorLdpcDecoder<ByteSimd256>(code),
        VectorWidth.Bits512 => new VectorLdpcDecoder<ByteSimd512>(code),
        _ => throw new ArgumentOutOfRangeException(nameof(width)),
    };

    /// <summary>Begins a block with the core rows, which read only their own columns. A clean block needs no more.</summary>
    /// <param name="crc">The check that the message ends in.</param>
    /// <param name="message">Gets the message without its filler, on success.</param>
    public bool TryCore(Crc crc, Span<byte> message)
    {
        Start();
        return PassesAfterCore(crc, message);
    }

    /// <summary>Goes on from <see cref="TryCore"/> with this many rows, and stops as soon as the block passes.</summary>
    public bool TryAll(int rows, Crc crc, Span<byte> message)
    {
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            Update(LdpcCode.CoreRows, rows);
            if (PassesAfterCore(crc, message))
                return true;
        }

        return false;
    }

    /// <summary>Forgets the last block, and begins again from <see cref="Channel"/>.</summary>
    public abstract void Start();

    /// <summary>Updates these rows in turn. After <see cref="Start"/>, their first turns must come in rising order.</summary>
    public abstract void Update(int firstRow, int endRow);

    /// <summary>What the channel and the checks together say of the bits of a column whose rows have had a turn.</summary>
    public abstract void CopyBeliefs(int column, Span<sbyte> destination);

    /// <summary>Packs the signs of the first beliefs, the first bit highest. False if one of them is 0.</summary>
    public abstract bool TryDecide(Span<byte> message);

    protected abstract bool CoreHolds();

    // The parity checks keep the many tries from wearing a short CRC thin. Silence decides no bit, so it does not pass for the
    // block of zeros, whose checks all hold.
    private bool PassesAfterCore(Crc crc, Span<byte> message)
    {
        Update(0, LdpcCode.CoreRows);
        return CoreHolds() && TryDecide(message) && crc.Holds(message);
    }
}
