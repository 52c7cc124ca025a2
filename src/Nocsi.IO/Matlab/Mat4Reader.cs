using System.Runtime.InteropServices;
using System.Text;

namespace Nocsi.IO;

/// <summary>Reads version 4 MAT-files: matrices one after another, each behind five integers and a name.</summary>
internal static class Mat4Reader
{
    private const int FixedLength = 20;
    private const int MaxNameLength = 256;

    private static readonly NumberType[] Precisions =
    [
        NumberType.Float64, NumberType.Float32, NumberType.Int32, NumberType.Int16, NumberType.UInt16, NumberType.UInt8,
    ];

    /// <summary>The format has no signature, so the first header must make sense.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) => Parse(head) is not null;

    public static void List(ArrayFile file, ByteSource bytes)
    {
        file.Format = "MATLAB v4";
        for (long offset = 0; offset < bytes.Length;)
        {
            Header header = Parse(bytes.Slice(offset).Head(FixedLength + MaxNameLength))
                ?? throw new InvalidDataException($"the variable at byte {offset} has a broken header");
            long planeLength = StoredArray.CountBytes(header.Shape, header.Encoding.Type.Size());
            ByteSource values = bytes.Slice(offset + header.Length, planeLength * (header.IsComplex ? 2 : 1));
            offset += header.Length + values.Length;

            PackedNumbers Plane(int index) => new(values.Slice(index * planeLength, planeLength), header.Encoding);

            file.StartVariable(header.Name);
            if (header.Kind != 0)
                file.PassOver(header.Name, header.Kind == 1 ? MatlabArrays.Text : MatlabArrays.Sparse);
            else
                file.Add(MatlabArrays.Planar(header.Name, header.Shape, header.Encoding.Type, header.IsComplex, Plane));
        }
    }

    private static Header? Parse(ReadOnlySpan<byte> head) => Parse(head, bigEndian: false) ?? Parse(head, bigEndian: true);

    private static Header? Parse(ReadOnlySpan<byte> head, bool bigEndian)
    {
        if (head.Length < FixedLength)
            return null;
        byte[] start = [.. head[..FixedLength]];
        new NumberEncoding(NumberType.Int32, bigEndian).ToMachineOrder(start);
        Span<int> words = MemoryMarshal.Cast<byte, int>(start.AsSpan());
        (int type, int rows, int columns, int nameLength) = (words[0], words[1], words[2], words[4]);
        if (words.ContainsAnyInRange(int.MinValue, -1) || words[3] > 1 || nameLength is < 2 or > MaxNameLength)
            return null;

        // The type's decimal digits are the byte order, a zero, the precision and the kind of matrix.
        (int order, int precision, int kind) = (type / 1000, type % 1000 / 10, type % 10);
        if (order != (bigEndian ? 1 : 0) || precision >= Precisions.Length || kind > 2 || head.Length < FixedLength + nameLength)
            return null;
        ReadOnlySpan<byte> name = head.Slice(FixedLength, nameLength).TrimEnd((byte)0);
        if (name.IsEmpty || name.Length == nameLength || name.ContainsAnyExceptInRange((byte)' ', (byte)'~'))
            return null;
        var encoding = new NumberEncoding(Precisions[precision], bigEndian);
        return new Header(
            Encoding.ASCII.GetString(name), [rows, columns], encoding, words[3] == 1, kind, FixedLength + nameLength);
    }

    private sealed record Header(string Name, long[] Shape, NumberEncoding Encoding, bool IsComplex, int Kind, int Length);
}
