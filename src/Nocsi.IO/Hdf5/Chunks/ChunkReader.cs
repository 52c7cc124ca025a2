namespace Nocsi.IO;

/// <summary>Reads boxes of a chunked dataset.</summary>
/// <param name="file">The file.</param>
/// <param name="index">The dataset's chunks.</param>
/// <param name="filters">Its filters.</param>
/// <param name="valueSize">The bytes of one value.</param>
/// <param name="fill">The value in chunks that were never written.</param>
internal sealed class ChunkReader(Hdf5File file, ChunkIndex index, ChunkFilters filters, int valueSize, ReadOnlyMemory<byte> fill)
{
    private readonly int chunkBytes = (int)StoredArray.CountBytes(index.Lengths, valueSize);
    private byte[] chunk = [], spare = [];

    public long[] Lengths => index.Lengths;

    /// <summary>Steps an index on in C order. Returns false when it has come round to all zeros.</summary>
    public static bool Advance(Span<long> place, ReadOnlySpan<long> lengths)
    {
        for (int axis = place.Length - 1; axis >= 0; axis--)
        {
            if (++place[axis] < lengths[axis])
                return true;
            place[axis] = 0;
        }

        return false;
    }

    /// <summary>Fills a box, in C order. It starts at the corner of a chunk.</summary>
    public void Read(long[] start, long[] lengths, Span<byte> box)
    {
        int rank = start.Length;
        long[] counts = [.. lengths.Select((length, axis) => (length + Lengths[axis] - 1) / Lengths[axis])];
        long[] step = new long[rank], place = new long[rank], extent = new long[rank];
        do
        {
            long corner = 0;
            for (int axis = 0; axis < rank; axis++)
            {
                place[axis] = start[axis] / Lengths[axis] + step[axis];
                extent[axis] = Math.Min(Lengths[axis], lengths[axis] - step[axis] * Lengths[axis]);
                corner = corner * lengths[axis] + step[axis] * Lengths[axis];
            }

            Load(index.Find(place, chunkBytes));
            Copy(chunk, box[((int)corner * valueSize)..], extent, lengths, axis: 0, chunkBytes, box.Length);
        }
        while (Advance(step, counts));
    }

    /// <summary>
    /// Copies the part of a chunk that lies within the dataset. The sizes are those of the axes from this one on.
    /// </summary>
    private void Copy(ReadOnlySpan<byte> from, Span<byte> to, long[] extent, long[] box, int axis, int fromSize, int toSize)
    {
        (fromSize, toSize) = (fromSize / (int)Lengths[axis], toSize / (int)box[axis]);
        if (extent.AsSpan(axis + 1).SequenceEqual(box.AsSpan(axis + 1)) && fromSize == toSize)
        {
            from[..((int)extent[axis] * fromSize)].CopyTo(to);
            return;
        }

        for (int row = 0; row < extent[axis]; row++)
            Copy(from[(row * fromSize)..], to[(row * toSize)..], extent, box, axis + 1, fromSize, toSize);
    }

    private void Load(StoredChunk stored)
    {
        if (chunk.Length == 0)
            (chunk, spare) = (new byte[ChunkFilters.Room(chunkBytes)], new byte[ChunkFilters.Room(chunkBytes)]);
        if (stored.Address < 0)
        {
            for (int at = 0; at < chunkBytes; at += valueSize)
                fill.Span.CopyTo(chunk.AsSpan(at));
            return;
        }

        long size = stored.Size ?? chunkBytes;
        if (size > chunk.Length)
            throw new InvalidDataException($"a chunk of {chunkBytes} bytes claims {size}");
        file.Bytes.Slice(stored.Address, size).ReadExactly(chunk.AsSpan(0, (int)size));
        if (filters.Undo(ref chunk, ref spare, (int)size, stored.SkippedFilters, chunkBytes) != chunkBytes)
            throw new InvalidDataException("a chunk does not hold as many values as its shape");
    }
}
