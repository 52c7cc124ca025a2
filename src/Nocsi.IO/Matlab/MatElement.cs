using System.Buffers.Binary;

namespace Nocsi.IO;

/// <summary>The place and type of one tagged element of a version 5 MAT-file.</summary>
/// <param name="Type">One of <see cref="MatCodes"/>.</param>
/// <param name="Start">Where its contents begin.</param>
/// <param name="Length">Their length.</param>
/// <param name="Next">Where the next element begins, after the padding.</param>
/// <param name="Inline">Contents of up to four bytes, where the tag itself holds them.</param>
internal sealed record MatElement(uint Type, long Start, long Length, long Next, byte[]? Inline)
{
    public const int TagLength = 8;

    private const int MaxDescriptionLength = 1 << 22;

    public long End => Start + Length;

    public static MatElement Read(ByteSource bytes, long offset, bool bigEndian)
    {
        var tag = new byte[TagLength];
        if (bytes.ReadAt(offset, tag) < TagLength)
            throw new EndOfStreamException();
        uint first = Word(tag, bigEndian);
        if (first >> 16 is > 0 and var small)
        {
            return small <= 4
                ? new MatElement(first & 0xffff, offset + 4, small, offset + TagLength, tag[4..(4 + (int)small)])
                : throw new InvalidDataException("a variable has a broken tag");
        }

        long length = Word(tag.AsSpan(4), bigEndian);
        long padding = first == MatCodes.Compressed ? 0 : -length & 7;
        return new MatElement(first, offset + TagLength, length, offset + TagLength + length + padding, Inline: null);
    }

    /// <summary>The contents of an element that describes an array, such as its name.</summary>
    public byte[] Contents(ByteSource bytes)
    {
        if (Inline is not null)
            return Inline;
        if (Length > Math.Min(MaxDescriptionLength, bytes.Length - Start))
            throw new InvalidDataException($"the description of a variable claims {Length} bytes");
        return bytes.Slice(Start, Length).ReadBytes((int)Length);
    }

    public long[] Words(ByteSource bytes, bool bigEndian) =>
        Length > 0 && Length % 4 == 0 && Length / 4 <= StoredArray.MaxRank
            ? [.. Contents(bytes).Chunk(4).Select(word => (long)Word(word, bigEndian))]
            : throw new InvalidDataException("a variable has broken flags or dimensions");

    private static uint Word(ReadOnlySpan<byte> bytes, bool bigEndian) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
}
