using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>Numbers of one type that follow each other with no gaps, from byte <paramref name="start"/> on.</summary>
internal sealed class PackedNumbers(ByteSource bytes, NumberEncoding encoding, long start = 0) : INumberSource
{
    private const int ScratchBytes = 1 << 16;

    private byte[] scratch = [];

    public bool HasRemnant { get; private set; }

    public int Read<T>(long first, Span<T> numbers)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int size = encoding.Type.Size();
        int filled = 0;
        while (filled < numbers.Length)
        {
            // Numbers that need no conversion go straight into the caller's memory.
            int wanted = Math.Min(numbers.Length - filled, (encoding.Is<T>() ? 1 << 30 : ScratchBytes) / size);
            Span<byte> stored = encoding.Is<T>() ? MemoryMarshal.AsBytes(numbers.Slice(filled, wanted)) : Scratch(wanted * size);
            (int count, int remnant) = Math.DivRem(bytes.ReadAt(start + (first + filled) * size, stored), size);
            HasRemnant |= remnant > 0;
            encoding.ToMachineOrder(stored[..(count * size)]);
            if (!encoding.Is<T>())
                encoding.Decode(stored[..(count * size)], numbers[filled..]);
            filled += count;
            if (count < wanted)
                break;
        }

        return filled;
    }

    public void Dispose() => bytes.Dispose();

    private Span<byte> Scratch(int length)
    {
        if (scratch.Length < length)
            scratch = new byte[length];
        return scratch.AsSpan(0, length);
    }
}
