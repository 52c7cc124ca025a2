using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>A cyclic redundancy check of TS 38.212, 5.1, over bytes whose first bit is the highest.</summary>
internal sealed class Crc
{
    private const int BytesPerStep = 8;

    // [zero bytes that follow, byte]: the remainder, in the highest bits.
    private readonly uint[] remainders = new uint[BytesPerStep * 256];

    private Crc(int bits, uint polynomial)
    {
        Bytes = bits / 8;
        for (int at = 0; at < remainders.Length; at++)
        {
            uint remainder = at < 256 ? (uint)at << 24 : remainders[at - 256];
            for (int bit = 0; bit < 8; bit++)
                remainder = (remainder << 1) ^ ((remainder >> 31) * (polynomial << (32 - bits)));
            remainders[at] = remainder;
        }
    }

    /// <summary>CRC24A.</summary>
    public static Crc LongTransportBlock { get; } = new(24, 0x864CFB);

    /// <summary>CRC16.</summary>
    public static Crc ShortTransportBlock { get; } = new(16, 0x1021);

    /// <summary>CRC24B.</summary>
    public static Crc CodeBlock { get; } = new(24, 0x800063);

    public int Bytes { get; }

    /// <summary>Sets the last <see cref="Bytes"/> to the check of what precedes them.</summary>
    public void Attach(Span<byte> block) => Write(block[..^Bytes], block[^Bytes..]);

    public void Write(ReadOnlySpan<byte> message, Span<byte> check)
    {
        uint remainder = Remainder(message);
        for (int index = 0; index < Bytes; index++)
            check[index] = (byte)(remainder >> (24 - 8 * index));
    }

    /// <summary>Whether a block ends in its check. A block of zeros does.</summary>
    public bool Holds(ReadOnlySpan<byte> block) => Remainder(block) == 0;

    [MethodImpl(Jit.Hot)]
    private uint Remainder(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<uint> table = remainders.AsSpan(0, BytesPerStep * 256);
        uint remainder = 0;
        for (; bytes.Length >= BytesPerStep; bytes = bytes[BytesPerStep..])
        {
            uint head = remainder ^ BinaryPrimitives.ReadUInt32BigEndian(bytes);
            remainder = table[768 + bytes[4]] ^ table[512 + bytes[5]] ^ table[256 + bytes[6]] ^ table[bytes[7]]
                ^ (table[1792 + (byte)(head >> 24)] ^ table[1536 + (byte)(head >> 16)])
                ^ (table[1280 + (byte)(head >> 8)] ^ table[1024 + (byte)head]);
        }

        foreach (byte next in bytes)
            remainder = (remainder << 8) ^ table[(byte)(remainder >> 24) ^ next];
        return remainder;
    }
}
