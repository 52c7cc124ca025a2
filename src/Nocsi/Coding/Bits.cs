using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>Bits that are held one in each byte.</summary>
internal static class Bits
{
    // A product with this adds eight copies, nine bits apart. That moves bit i of a byte to the top of byte 7 - i.
    private const ulong Spread = 0x8040201008040201;
    private const ulong LowBits = 0x0101010101010101;

    /// <summary>Spreads each byte over eight, the highest bit first.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Unpack(ReadOnlySpan<byte> packed, Span<byte> bits)
    {
        for (int index = 0; index < packed.Length; index++)
        {
            ulong spread = ((packed[index] * Spread) >> 7) & LowBits;
            BinaryPrimitives.WriteUInt64LittleEndian(bits[(8 * index)..], spread);
        }
    }

    /// <summary>Gathers the signs of eight values in each byte, the first highest. A negative value is a 1.</summary>
    [MethodImpl(Jit.Hot)]
    public static void PackSigns(ReadOnlySpan<sbyte> values, Span<byte> packed)
    {
        ReadOnlySpan<Vector128<sbyte>> sixteens = MemoryMarshal.Cast<sbyte, Vector128<sbyte>>(values);
        Span<ushort> pairs = MemoryMarshal.Cast<byte, ushort>(packed);
        var reversal = Vector128.Create((sbyte)7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
        for (int index = 0; index < pairs.Length; index++)
            pairs[index] = (ushort)Vector128.Shuffle(sixteens[index], reversal).ExtractMostSignificantBits();
        for (int bit = 16 * pairs.Length; bit < 8 * packed.Length; bit++)
            packed[^1] = (byte)(2 * packed[^1] + ((byte)values[bit] >> 7));
    }

    [MethodImpl(Jit.Hot)]
    public static void Xor(Span<byte> sum, ReadOnlySpan<byte> other)
    {
        int at = 0;
        for (; at <= sum.Length - Vector128<byte>.Count; at += Vector128<byte>.Count)
            (Vector128.Create<byte>(sum[at..]) ^ Vector128.Create(other[at..])).CopyTo(sum[at..]);
        for (; at < sum.Length; at++)
            sum[at] ^= other[at];
    }
}
