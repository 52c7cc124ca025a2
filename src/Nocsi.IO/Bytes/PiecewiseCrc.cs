using System.IO.Hashing;

namespace Nocsi.IO;

/// <summary>
/// The CRC-32 of some bytes, from pieces that come in any order and from any thread. A CRC is linear: that of the whole is the
/// exclusive or of each piece's, multiplied by x to the power of the number of bits after it. A byte that comes twice counts
/// once.
/// </summary>
internal sealed class PiecewiseCrc(long length)
{
    /// <summary>The generator, with the lowest power of x in the highest bit.</summary>
    private const uint Polynomial = 0xedb88320;

    private const uint One = 1u << 31;

    /// <summary>Entry k is x^(8 * 2^k): the factor for 2^k bytes.</summary>
    private static readonly uint[] BytePowers = Squares(One >> 8);

    private readonly Lock gate = new();

    // The ranges that are taken, in order, as start, end, start, end.
    private readonly List<long> edges = [];
    private long counted;
    private uint sum;

    /// <summary>The checksum, once every byte has come.</summary>
    public uint? Value
    {
        get
        {
            lock (gate)
                return counted == length ? sum : null;
        }
    }

    public void Add(long offset, ReadOnlySpan<byte> bytes)
    {
        for (long at = offset, end = offset + bytes.Length; at < end;)
        {
            (long from, at) = Take(at, end);
            uint term = Shift(Crc32.HashToUInt32(bytes[(int)(from - offset)..(int)(at - offset)]), length - at);
            lock (gate)
                (sum, counted) = (sum ^ term, counted + at - from);
        }
    }

    /// <summary>Takes the first stretch of a range that is still free. It is empty if there is none.</summary>
    private (long Start, long End) Take(long start, long end)
    {
        lock (gate)
        {
            int next = edges.BinarySearch(start) is var found && found >= 0 ? found + 1 : ~found;
            if (next % 2 == 1)
                start = edges[next++];
            if (start >= end)
                return (end, end);
            end = Math.Min(end, next < edges.Count ? edges[next] : end);
            (bool joinsLeft, bool joinsRight) = (next > 0 && edges[next - 1] == start, next < edges.Count && edges[next] == end);
            if (joinsLeft && joinsRight)
                edges.RemoveRange(next - 1, 2);
            else if (joinsLeft || joinsRight)
                edges[joinsLeft ? next - 1 : next] = joinsLeft ? end : start;
            else
                edges.InsertRange(next, start, end);
            return (start, end);
        }
    }

    private static uint Shift(uint checksum, long bytes)
    {
        for (; bytes != 0; bytes &= bytes - 1)
            checksum = Multiply(checksum, BytePowers[long.TrailingZeroCount(bytes)]);
        return checksum;
    }

    private static uint Multiply(uint left, uint right)
    {
        uint product = 0;
        for (; left != 0; left <<= 1)
        {
            product ^= (left >> 31) * right;
            right = (right >> 1) ^ ((right & 1) * Polynomial);
        }

        return product;
    }

    private static uint[] Squares(uint first)
    {
        var powers = new uint[63];
        for (int index = 0; index < powers.Length; index++)
            powers[index] = index == 0 ? first : Multiply(powers[index - 1], powers[index - 1]);
        return powers;
    }
}
