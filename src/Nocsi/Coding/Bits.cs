using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>Bits that are held one in each byte.</summary>
internal static class Bits
{
    // A product with this adds eight copies, nine bits apart. That moves bit i of a byte to byte 7 - i, and back.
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
        ReadOnlySpan<ulong> eights = MemoryMarshal.Cast<sbyte, ulong>(values)[..packed.Length];
        for (int index = 0; index < packed.Length; index++)
            packed[index] = (byte)((((eights[index] >> 7) & LowBits) * Spread) >> 56);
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
