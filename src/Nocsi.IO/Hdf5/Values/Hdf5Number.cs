using System.Buffers.Binary;

namespace Nocsi.IO;

/// <summary>Where the fields of a floating-point number lie among its bits.</summary>
internal readonly record struct FloatFields(int Sign, int Exponent, int ExponentBits, int Mantissa, int MantissaBits, long Bias)
{
    public static FloatFields Ieee(int size) => size switch
    {
        2 => new(15, 10, 5, 0, 10, 15),
        4 => new(31, 23, 8, 0, 23, 127),
        _ => new(63, 52, 11, 0, 52, 1023),
    };

    public double Decode(ulong bits)
    {
        (ulong exponent, ulong mantissa) = (Field(bits, Exponent, ExponentBits), Field(bits, Mantissa, MantissaBits));
        int scale = (int)((long)Math.Max(exponent, 1) - Bias - MantissaBits);
        double size = exponent == Field(ulong.MaxValue, 0, ExponentBits) ? (mantissa == 0 ? double.PositiveInfinity : double.NaN)
            : Math.ScaleB(mantissa + (exponent == 0 ? 0 : 1UL << MantissaBits), scale);
        return Field(bits, Sign, 1) == 1 ? -size : size;
    }

    public static ulong Field(ulong bits, int offset, int count) => bits << (64 - offset - count) >> (64 - count);
}

/// <summary>An integer, bit field or float of HDF5, of any width: a converter's 12 bits in 16, say, or bfloat16.</summary>
/// <param name="Size">Its bytes.</param>
/// <param name="BigEndian">Whether the most significant byte comes first.</param>
/// <param name="Kind">As in <see cref="NumberTypes.Kind"/>.</param>
/// <param name="Offset">The lowest bit that is in use.</param>
/// <param name="Precision">The number of bits in use.</param>
/// <param name="Fields">For a floating-point type, its fields.</param>
internal sealed record Hdf5Number(int Size, bool BigEndian, char Kind, int Offset, int Precision, FloatFields Fields = default)
{
    /// <summary>Whether the bytes are those of <see cref="Type"/>, apart from their order.</summary>
    public bool IsStandard { get; } =
        Precision == 8 * Size && NumberTypes.Find(Kind, Size) is not null && (Kind != 'f' || Fields == FloatFields.Ieee(Size));

    /// <summary>A standard type that holds every value.</summary>
    public NumberType Type => IsStandard || Kind != 'f' ? NumberTypes.Find(Kind, Size > 4 ? 8 : Size > 2 ? 4 : Size)!.Value
        : Fields is { ExponentBits: <= 8, MantissaBits: <= 23 } && Fields.Bias == (1 << (Fields.ExponentBits - 1)) - 1
            ? NumberType.Float32
            : NumberType.Float64;

    /// <summary>Reads a type's description, or gives null if it is not a number of up to 64 bits.</summary>
    public static Hdf5Number? Parse(Hdf5Cursor type)
    {
        const int Integer = 0, Float = 1, BitField = 4, Enumeration = 8, ImpliedLeadingOne = 0x20;
        (int kind, int flags, int sign, uint size) = (type.Byte() & 15, type.Byte(), type.Byte(), type.Skip(1).Word());
        if (kind == Enumeration)
            (kind, flags, sign, size) = (type.Byte() & 15, type.Byte(), type.Byte(), type.Skip(1).Word());
        if (kind is not (Integer or Float or BitField) || size > 8 || (kind == Float && (flags & 0x70) != ImpliedLeadingOne))
            return null;
        (int offset, int precision) = (type.Short(), type.Short());
        FloatFields fields = kind == Float ? new(sign, type.Byte(), type.Byte(), type.Byte(), type.Byte(), type.Word()) : default;
        bool Fits(int start, int count) => count > 0 && start + count <= 8 * size;

        bool fieldsFit = Fits(sign, 1) && Fits(fields.Exponent, fields.ExponentBits) && Fits(fields.Mantissa, fields.MantissaBits)
            && fields is { ExponentBits: <= 16, MantissaBits: < 63, Bias: <= ushort.MaxValue };
        char letter = kind == Float ? 'f' : kind == Integer && (flags & 8) != 0 ? 'i' : 'u';
        return Fits(offset, precision) && (kind != Float || fieldsFit)
            ? new Hdf5Number((int)size, (flags & 1) != 0, letter, offset, precision, fields)
            : throw new InvalidDataException("a dataset has an impossible type");
    }

    public static ulong Bits(ReadOnlySpan<byte> bytes, bool bigEndian)
    {
        ulong bits = 0;
        for (int index = 0; index < bytes.Length; index++)
            bits = bits << 8 | bytes[bigEndian ? index : bytes.Length - 1 - index];
        return bits;
    }

    /// <summary>Writes the lowest bytes of some bits.</summary>
    public static void Store(ulong bits, Span<byte> bytes, bool bigEndian)
    {
        Span<byte> all = stackalloc byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64LittleEndian(all, bits);
        all[..bytes.Length].CopyTo(bytes);
        if (bigEndian)
            bytes.Reverse();
    }

    /// <summary>Turns one stored number into one of <see cref="Type"/>, little-endian.</summary>
    public void Convert(ReadOnlySpan<byte> stored, Span<byte> standard)
    {
        ulong bits = Bits(stored[..Size], BigEndian);
        bits = IsStandard ? bits : Kind switch
        {
            'u' => FloatFields.Field(bits, Offset, Precision),
            'i' => (ulong)((long)(bits << (64 - Offset - Precision)) >> (64 - Precision)),
            _ when standard.Length == sizeof(float) => BitConverter.SingleToUInt32Bits((float)Fields.Decode(bits)),
            _ => BitConverter.DoubleToUInt64Bits(Fields.Decode(bits)),
        };
        Store(bits, standard, bigEndian: false);
    }
}
