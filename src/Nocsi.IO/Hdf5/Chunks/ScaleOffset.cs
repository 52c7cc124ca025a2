using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>
/// The scale-offset filter. A chunk holds its smallest value, and then each value's distance from that in as few bits as will do.
/// Floating-point distances count units of a decimal place. All ones stand for the fill value.
/// </summary>
internal static class ScaleOffset
{
    private const int HeaderLength = 21, SmallestAt = 5;
    private const uint DecimalScale = 0, WholeNumbers = 2;

    public static int Unpack(ReadOnlySpan<byte> stored, Span<byte> plain, Hdf5Value value, uint[] settings)
    {
        if (settings is not [(DecimalScale or WholeNumbers) and var method, var factor, _, _, _, _, _, var hasFill, _, _, ..]
            || value.Parts is not [({ } number, _)])
        {
            throw PackedChunks.Broken();
        }

        if (method == WholeNumbers && factor == 8 * number.Size)
            return stored.TryCopyTo(plain) ? stored.Length : throw PackedChunks.Broken();
        if (stored.Length < HeaderLength || stored[0] > 8 * number.Size)
            throw PackedChunks.Broken();
        (int width, ulong smallest) = (stored[0], BinaryPrimitives.ReadUInt64LittleEndian(stored[SmallestAt..]));
        ulong fill = MemoryMarshal.Read<ulong>(MemoryMarshal.AsBytes(settings.AsSpan(8, 2)));
        double unit = Math.Pow(10, (int)factor);
        long at = 8 * HeaderLength;
        for (int start = 0; start < plain.Length; start += number.Size)
        {
            ulong bits = PackedChunks.TakeBits(stored, ref at, width);

            // At full width, the values are stored as they were in the writer's memory.
            bits = width == 8 * number.Size ? BinaryPrimitives.ReverseEndianness(bits << (64 - width))
                : hasFill != 0 && bits == (1UL << width) - 1 ? fill
                : method == WholeNumbers ? smallest + bits
                : number.Size == sizeof(float)
                    ? BitConverter.SingleToUInt32Bits((int)bits / (float)unit + BitConverter.UInt32BitsToSingle((uint)smallest))
                    : BitConverter.DoubleToUInt64Bits((long)bits / unit + BitConverter.UInt64BitsToDouble(smallest));
            Hdf5Number.Store(bits, plain.Slice(start, number.Size), number.BigEndian);
        }

        return plain.Length;
    }
}
