using System.Buffers.Binary;
using System.Text;

namespace Nocsi.IO;

/// <summary>Reads the little-endian fields of one structure of an HDF5 file, in order, and never past its end.</summary>
internal sealed class Hdf5Cursor(Hdf5File file, ReadOnlyMemory<byte> bytes)
{
    /// <summary>An address that points nowhere, or a length with no limit. The file stores it as all ones.</summary>
    public const long Undefined = -1;

    /// <summary>No real address or length comes near this, so sums of a few cannot overflow.</summary>
    private const long MaxField = 1L << 56;

    public int Position { get; private set; }

    public int Left => bytes.Length - Position;

    public ReadOnlyMemory<byte> Take(long count)
    {
        if (count < 0 || count > Left)
            throw new InvalidDataException("one of its structures is shorter than its fields");
        Position += (int)count;
        return bytes.Slice(Position - (int)count, (int)count);
    }

    public Hdf5Cursor Skip(long count)
    {
        Take(count);
        return this;
    }

    /// <summary>The next bytes as a structure of their own.</summary>
    public Hdf5Cursor Part(long count) => new(file, Take(count));

    /// <summary>The rest, with a position of its own.</summary>
    public Hdf5Cursor Copy() => new(file, bytes[Position..]);

    public int Byte() => Take(1).Span[0];

    public int Peek() => Left > 0 ? bytes.Span[Position] : 0;

    public int Short() => BinaryPrimitives.ReadUInt16LittleEndian(Take(2).Span);

    public uint Word() => BinaryPrimitives.ReadUInt32LittleEndian(Take(4).Span);

    public long Number(int size) =>
        size <= sizeof(long) && Hdf5Number.Bits(Take(size).Span, bigEndian: false) is <= MaxField and var value
            ? (long)value
            : throw new InvalidDataException("one of its structures has an impossible address or length");

    public long Length() => Number(file.LengthSize);

    public long Address() => NumberOrUndefined(file.AddressSize);

    public long NumberOrUndefined(int size)
    {
        if (size > Left || bytes.Span.Slice(Position, size).ContainsAnyExcept(byte.MaxValue))
            return Number(size);
        Position += size;
        return Undefined;
    }

    /// <summary>Text that ends at its first zero, or fills the field.</summary>
    public string Text(long count) =>
        Take(count).Span is var field && field.IndexOf((byte)0) is >= 0 and var end
            ? Encoding.UTF8.GetString(field[..end])
            : Encoding.UTF8.GetString(field);

    /// <summary>Text with a closing zero, padded to a multiple of some bytes.</summary>
    public string Name(int alignment = 1) =>
        Text(bytes.Span[Position..].IndexOf((byte)0) is >= 0 and var end ? (end / alignment + 1) * alignment : -1);

    public Hdf5Cursor Expect(ReadOnlySpan<byte> signature) =>
        Take(signature.Length).Span.SequenceEqual(signature)
            ? this
            : throw new InvalidDataException($"a structure lacks its signature {Encoding.ASCII.GetString(signature)}");
}
