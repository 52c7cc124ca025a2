using PureHDF;

namespace Nocsi.IO;

/// <summary>How a dataset stores one value: a number, or a compound of a real and an imaginary part.</summary>
/// <param name="Encoding">The encoding of each part.</param>
/// <param name="Size">The stored size, padding included.</param>
/// <param name="Offsets">Where each part lies, the real one first.</param>
internal sealed record Hdf5Value(NumberEncoding Encoding, int Size, int[] Offsets)
{
    public bool IsComplex => Offsets.Length == 2;

    public int PackedSize => Offsets.Length * Encoding.Type.Size();

    public static Hdf5Value? Find(IH5DataType type)
    {
        if (type.Class != H5DataTypeClass.Compound)
            return FindNumber(type) is { } number ? new Hdf5Value(number, type.Size, [0]) : null;
        if (type.Compound.Members is not [var real, var imaginary])
            return null;
        if (ComplexParts.ArePair(imaginary.Name, real.Name))
            (real, imaginary) = (imaginary, real);
        return ComplexParts.ArePair(real.Name, imaginary.Name) && FindNumber(real.Type) is { } part
               && FindNumber(imaginary.Type) == part && type.Size >= 2 * part.Type.Size()
            ? new Hdf5Value(part, type.Size, [real.Offset, imaginary.Offset])
            : null;
    }

    public static string Describe(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.String or H5DataTypeClass.VariableLength => "text or a list of lists",
        H5DataTypeClass.Compound => "a compound other than r and i, or real and imag",
        H5DataTypeClass.Reference => "a list of references",
        _ => $"of an HDF5 type that is not a plain number ({type.Class}, {type.Size} bytes)",
    };

    /// <summary>Drops padding and puts each real part before its imaginary part, in place.</summary>
    public void Pack(Span<byte> values)
    {
        int partSize = Encoding.Type.Size();
        if (Size == PackedSize && Offsets[0] == 0)
            return;
        Span<byte> packed = stackalloc byte[PackedSize];
        for (int index = 0; index < values.Length / Size; index++)
        {
            for (int part = 0; part < Offsets.Length; part++)
                values.Slice(index * Size + Offsets[part], partSize).CopyTo(packed[(part * partSize)..]);
            packed.CopyTo(values[(index * PackedSize)..]);
        }
    }

    private static NumberEncoding? FindNumber(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.Enumerated => FindNumber(type.Enumeration.BaseType),
        H5DataTypeClass.FloatingPoint => Encode(type, 'f'),
        H5DataTypeClass.FixedPoint => Encode(type, type.FixedPoint.IsSigned ? 'i' : 'u'),
        _ => null,
    };

    private static NumberEncoding? Encode(IH5DataType type, char kind) =>
        NumberTypes.Find(kind, type.Size) is { } number ? new NumberEncoding(number, PureHdfGaps.IsBigEndian(type)) : null;
}
