using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>The pseudo-random sequence of TS 38.211, 5.2.1, which scrambles the data and makes the DM-RS.</summary>
internal struct GoldSequence
{
    /// <summary>The registers have 31 bits and their taps reach 3 ahead, so this many new bits follow from one state.</summary>
    public const int MaxBits = 28;

    private const int WarmUpBits = 1600;

    private uint first = 1, second;

    /// <summary>Starts at <c>c(skip)</c> of the sequence whose <c>c_init</c> is the seed modulo 2^31.</summary>
    public GoldSequence(long seed, int skip = 0)
    {
        second = (uint)(seed & int.MaxValue);
        for (int left = WarmUpBits + skip; left > 0; left -= MaxBits)
            Next(Math.Min(left, MaxBits));
    }

    /// <summary>What scrambles a user's coded bits, laid out as they are: <c>[bit of a symbol, symbol]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static byte[] Scrambling(int rnti, int scramblingId, int bitsPerSymbol, int symbols)
    {
        var sequence = new GoldSequence(((long)rnti << 15) + scramblingId);
        var planes = new byte[bitsPerSymbol * symbols];
        for (int symbol = 0; symbol < symbols; symbol++)
        {
            uint bits = sequence.Next(bitsPerSymbol);
            for (int at = symbol; at < planes.Length; at += symbols, bits >>= 1)
                planes[at] = (byte)(bits & 1);
        }

        return planes;
    }

    /// <summary>The next bits, the first lowest.</summary>
    public uint Next(int count)
    {
        uint mask = (1u << count) - 1, bits = (first ^ second) & mask;
        first = (first >> count) | (((first ^ (first >> 3)) & mask) << (31 - count));
        second = (second >> count) | (((second ^ (second >> 1) ^ (second >> 2) ^ (second >> 3)) & mask) << (31 - count));
        return bits;
    }
}
