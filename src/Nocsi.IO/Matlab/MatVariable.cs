using System.IO.Compression;

namespace Nocsi.IO;

/// <summary>
/// The bytes of one top-level variable of a version 5 MAT-file, from its matrix tag on. Version 7 deflates them.
/// </summary>
internal sealed class MatVariable
{
    private readonly ByteSource stored;

    /// <param name="file">The whole file.</param>
    /// <param name="element">The variable's element.</param>
    /// <param name="bigEndian">The file's byte order.</param>
    public MatVariable(ByteSource file, MatElement element, bool bigEndian)
    {
        (BigEndian, IsCompressed) = (bigEndian, element.Type == MatCodes.Compressed);
        long start = element.Start - (IsCompressed ? 0 : MatElement.TagLength);
        stored = file.Slice(start, element.End - start);
        Length = stored.Length;
        if (IsCompressed)
        {
            using var tag = new UnpackedBytes(Inflate, 0, MatElement.TagLength, tail: 0);
            Length = MatElement.Read(tag, 0, bigEndian).End;
            UnpackedBytes.CheckDeflatedSize(stored.Length, Length);
        }
    }

    public bool BigEndian { get; }

    public bool IsCompressed { get; }

    public long Length { get; }

    /// <summary>The bytes from an offset on. Reading them to their end verifies the checksum, if asked.</summary>
    public ByteSource Open(long start, bool verify) =>
        start > Length ? throw new EndOfStreamException()
        : IsCompressed ? new UnpackedBytes(Inflate, start, Length - start, tail: verify ? 1 : long.MinValue)
        : stored.Slice(start);

    /// <summary>
    /// The real or imaginary parts of an array. MATLAB stores each plane in the smallest type that holds its values.
    /// </summary>
    public PackedNumbers OpenPlane(long tagOffset, long[] shape, bool isLast)
    {
        ByteSource bytes = Open(tagOffset, verify: isLast);
        MatElement plane = MatElement.Read(bytes, 0, BigEndian);
        NumberEncoding encoding = CheckPlane(plane, shape, bytes.Length);
        (bytes as UnpackedBytes)?.Shorten(plane.End);
        return new PackedNumbers(bytes, encoding, plane.Start);
    }

    public NumberEncoding CheckPlane(MatElement plane, long[] shape, long end) =>
        MatCodes.OfElement(plane.Type) is { } type && plane.End <= end
        && plane.Length == StoredArray.CountBytes(shape, type.Size())
            ? new NumberEncoding(type, BigEndian)
            : throw new InvalidDataException($"an array of shape {string.Join(" x ", shape)} does not have that many values");

    private ZLibStream Inflate() => new(new BufferedStream(stored.Slice(), 1 << 16), CompressionMode.Decompress);
}
