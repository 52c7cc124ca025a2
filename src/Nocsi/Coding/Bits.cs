using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>Bits that are held one in each byte.</summary>
internal static class Bits
{
    /// <summary>Spreads each byte over eight, the highest bit first.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Unpack(ReadOnlySpan<byte> packed, Span<byte> bits)
    {
        // The product holds eight copies of the byte, nine bits apart, so each byte's top bit is a different one of its bits.
        for (int index = 0; index < packed.Length; index++)
        {
            ulong spread = ((packed[index] * 0x8040201008040201UL) >> 7) & 0x0101010101010101UL;
            BinaryPrimitives.WriteUInt64LittleEndian(bits[(8 * index)..], spread);
        }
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
