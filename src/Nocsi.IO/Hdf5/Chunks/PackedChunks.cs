namespace Nocsi.IO;

/// <summary>Two simple ways in which chunks are packed, beside gzip. Each returns the unpacked length.</summary>
internal static class PackedChunks
{
    /// <summary>The N-bit filter keeps only the bits in use of each number, the highest first, with no gaps.</summary>
    public static int UnpackBits(ReadOnlySpan<byte> stored, Span<byte> plain, Hdf5Value value)
    {
        if (value.Parts.All(part => part.Number.Precision == 8 * part.Number.Size))
            return stored.TryCopyTo(plain) ? stored.Length : throw Broken();
        long at = 0;
        for (int start = 0; start < plain.Length; start += value.Size)
        {
            foreach ((Hdf5Number number, int offset) in value.Parts)
            {
                ulong bits = TakeBits(stored, ref at, number.Precision);
                Hdf5Number.Store(bits << number.Offset, plain.Slice(start + offset, number.Size), number.BigEndian);
            }
        }

        return plain.Length;
    }

    /// <summary>
    /// LZF, which comes with h5py. A control byte below 32 counts the literal bytes that follow. Any other gives, with one or two
    /// more bytes, the length of a copy from earlier output and the distance back to it.
    /// </summary>
    public static int UnpackLzf(ReadOnlySpan<byte> stored, Span<byte> plain)
    {
        int length = 0;
        while (stored is [var control, .. var rest])
        {
            (int count, int high) = (control >> 5, control & 31);
            int follows = count == 0 ? control + 1 : count == 7 ? 2 : 1;
            if (follows > rest.Length)
                throw Broken();
            stored = rest[follows..];
            if (count == 0)
            {
                length += rest[..follows].TryCopyTo(plain[length..]) ? follows : throw Broken();
                continue;
            }

            (int end, int distance) = (length + count + 2 + (count == 7 ? rest[0] : 0), (high << 8) + rest[follows - 1] + 1);
            if (distance > length || end > plain.Length)
                throw Broken();
            for (; length < end; length++)
                plain[length] = plain[length - distance];
        }

        return length;
    }

    /// <summary>The next bits of a stream in which each byte begins with its highest.</summary>
    public static ulong TakeBits(ReadOnlySpan<byte> stored, ref long at, int count)
    {
        ulong bits = 0;
        for (long end = at + count <= 8L * stored.Length ? at + count : throw Broken(); at < end; at++)
            bits = bits << 1 | (uint)(stored[(int)(at / 8)] >> (int)(7 - at % 8) & 1);
        return bits;
    }

    public static InvalidDataException Broken() => new("its compressed data cannot be unpacked");
}
