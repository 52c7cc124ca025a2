using System.Buffers.Binary;
using System.Numerics;

namespace Nocsi.IO;

internal static class Hdf5Checksums
{
    /// <summary>Bob Jenkins's lookup3 hash, which guards the newer structures.</summary>
    public static uint Lookup3(ReadOnlySpan<byte> bytes)
    {
        const int Round = 12;
        ReadOnlySpan<int> mixing = [4, 6, 8, 16, 19, 4], closing = [14, 11, 25, 16, 4, 14, 24];
        Span<byte> words = stackalloc byte[Round];
        uint a, b, c;
        a = b = c = 0xdeadbeef + (uint)bytes.Length;
        while (!bytes.IsEmpty)
        {
            words.Clear();
            bytes[..Math.Min(Round, bytes.Length)].CopyTo(words);
            bytes = bytes[Math.Min(Round, bytes.Length)..];
            a += BinaryPrimitives.ReadUInt32LittleEndian(words);
            b += BinaryPrimitives.ReadUInt32LittleEndian(words[4..]);
            c += BinaryPrimitives.ReadUInt32LittleEndian(words[8..]);

            // Each step treats the three words alike, one place further round.
            foreach (int turn in bytes.IsEmpty ? closing : mixing)
            {
                (a, b, c) = bytes.IsEmpty
                    ? (b, (c ^ b) - BitOperations.RotateLeft(b, turn), a)
                    : (b, c + b, (a - c) ^ BitOperations.RotateLeft(c, turn));
            }
        }

        return b;
    }

    /// <summary>Fletcher's checksum over big-endian 16-bit words, with each sum from 1 to 65,535 unless all are zero.</summary>
    public static uint Fletcher32(ReadOnlySpan<byte> bytes)
    {
        // The second sum grows with the square of the words, and stays within 64 bits for this many bytes.
        const int BytesPerFold = 1 << 20;
        static ulong Fold(ulong sum) => sum == 0 ? 0 : (sum - 1) % ushort.MaxValue + 1;

        (ulong first, ulong second) = (0, 0);
        for (int at = 0; at < bytes.Length; at += 2)
        {
            first += (ulong)(bytes[at] << 8 | (at + 1 < bytes.Length ? bytes[at + 1] : 0));
            second += first;
            if (at % BytesPerFold == 0)
                (first, second) = (Fold(first), Fold(second));
        }

        return (uint)(Fold(second) << 16 | Fold(first));
    }
}
