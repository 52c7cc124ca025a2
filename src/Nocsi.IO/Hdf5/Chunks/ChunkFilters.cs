using System.Buffers.Binary;
using System.IO.Compression;

namespace Nocsi.IO;

/// <summary>Undoes the filters of a dataset on one chunk at a time.</summary>
internal sealed class ChunkFilters
{
    private readonly List<(Filter Kind, uint[] Settings)> filters = [];
    private readonly Hdf5Value value;
    private readonly string subject;

    /// <param name="message">The dataset's list of filters, if it has one.</param>
    /// <param name="value">Its type.</param>
    /// <param name="subject">Its name in messages.</param>
    public ChunkFilters(Hdf5Cursor? message, Hdf5Value value, string subject)
    {
        const int FirstOfOthers = 256;
        (this.value, this.subject) = (value, subject);
        if (message is null)
            return;
        bool isOld = message.Byte() == 1;
        for (int left = message.Part(isOld ? 7 : 1).Byte(); left > 0; left--)
        {
            int number = message.Short();
            (int nameLength, int settings) = (isOld || number >= FirstOfOthers ? message.Short() : 0, message.Skip(2).Short());
            Hdf5Cursor words = message.Skip(nameLength).Part(4 * (isOld ? settings + settings % 2 : settings));
            filters.Add(((Filter)number, [.. Enumerable.Range(0, settings).Select(_ => words.Word())]));
        }
    }

    private enum Filter
    {
        Gzip = 1,
        Shuffle = 2,
        Fletcher32 = 3,
        Szip = 4,
        NBit = 5,
        ScaleOffset = 6,
        Lzf = 32000,
        Blosc = 32001,
        Bitshuffle = 32008,
        Zstandard = 32015,
    }

    /// <summary>Room for a chunk between two filters, since one may add a checksum or fail to compress.</summary>
    public static int Room(int chunkBytes) => chunkBytes + chunkBytes / 8 + 1024;

    /// <summary>Turns the first <paramref name="length"/> bytes of a buffer into values. Returns their length.</summary>
    /// <param name="bytes">The chunk, before and after.</param>
    /// <param name="spare">Another buffer of that size.</param>
    /// <param name="length">The stored size.</param>
    /// <param name="skipped">A bit for each filter that was not applied.</param>
    /// <param name="chunkBytes">The size of the values.</param>
    public int Undo(ref byte[] bytes, ref byte[] spare, int length, uint skipped, int chunkBytes)
    {
        for (int index = filters.Count - 1; index >= 0; index--)
        {
            if ((skipped >> index & 1) != 0)
                continue;
            ReadOnlySpan<byte> stored = bytes.AsSpan(0, length);
            length = filters[index].Kind switch
            {
                Filter.Gzip => Inflate(new MemoryStream(bytes, 0, length), spare),
                Filter.Shuffle => Unshuffle(stored, spare),
                Filter.Fletcher32 => Verify(stored, spare),
                Filter.NBit => PackedChunks.UnpackBits(stored, spare.AsSpan(0, chunkBytes), value),
                Filter.ScaleOffset => ScaleOffset.Unpack(stored, spare.AsSpan(0, chunkBytes), value, filters[index].Settings),
                Filter.Lzf => PackedChunks.UnpackLzf(stored, spare),
                var other => throw new InvalidInputException(
                    $"{subject} is stored with the HDF5 filter {other}, which cannot be read. " +
                    "Save it again with compression='gzip', or convert the file with: h5repack -f GZIP=4 FILE NEW.h5"),
            };
            (bytes, spare) = (spare, bytes);
        }

        return length;
    }

    private static int Inflate(Stream stored, Span<byte> plain)
    {
        using var inflater = new ZLibStream(stored, CompressionMode.Decompress);
        return inflater.ReadAtLeast(plain, plain.Length, throwOnEndOfStream: false);
    }

    /// <summary>Versions before 1.6.3 stored the checksum with the bytes of each half exchanged.</summary>
    private static int Verify(ReadOnlySpan<byte> stored, Span<byte> plain)
    {
        if (stored.Length < sizeof(uint))
            throw new EndOfStreamException();
        (uint given, uint sum) = (BinaryPrimitives.ReadUInt32LittleEndian(stored[^4..]), Hdf5Checksums.Fletcher32(stored[..^4]));
        if (given != sum && given != uint.RotateLeft(BinaryPrimitives.ReverseEndianness(sum), 16))
            throw new InvalidDataException("a chunk does not match its checksum");
        stored[..^4].CopyTo(plain);
        return stored.Length - sizeof(uint);
    }

    /// <summary>Shuffling stores the first bytes of all values, then their second bytes, and so on.</summary>
    private int Unshuffle(ReadOnlySpan<byte> stored, Span<byte> plain)
    {
        (int size, int count) = (value.ElementSize, stored.Length / value.ElementSize);
        for (int part = 0; part < size; part++)
        {
            ReadOnlySpan<byte> plane = stored.Slice(part * count, count);
            for (int index = 0; index < plane.Length; index++)
                plain[index * size + part] = plane[index];
        }

        stored[(count * size)..].CopyTo(plain[(count * size)..]);
        return stored.Length;
    }
}
