namespace Nocsi.IO;

/// <summary>How a dataset stores one value: a number, or a real and an imaginary part.</summary>
/// <param name="Size">The stored size, padding included.</param>
/// <param name="Parts">The type and the place of each part, in the order in which the file lists them.</param>
/// <param name="IsSwapped">Whether the imaginary part is listed first.</param>
internal sealed record Hdf5Value(int Size, (Hdf5Number Number, int Offset)[] Parts, bool IsSwapped = false)
{
    private const int Text = 3, Compound = 6, Reference = 7, Enumeration = 8, VariableLength = 9, Array = 10, Complex = 11;
    private const int MaxSize = 64;

    public bool IsComplex => Parts.Length == 2;

    public NumberType Type => Parts[0].Number.Type;

    /// <summary>Where each element of the dataset is an array of such values: its axes, which follow the dataset's.</summary>
    public long[] InnerShape { get; private init; } = [];

    /// <summary>The stored size of one element of the dataset.</summary>
    public int ElementSize => (int)StoredArray.CountBytes(InnerShape, Size);

    /// <summary>Whether a type is a string, of fixed or of variable length.</summary>
    public static bool IsText(Hdf5Cursor type) => (type.Byte() & 15, type.Byte() & 15) is (Text, _) or (VariableLength, 1);

    /// <summary>Reads a type. With no value, the reason completes "it is ...".</summary>
    public static (Hdf5Value? Value, string Reason) Parse(Hdf5Cursor type)
    {
        var axes = new List<long>();
        long? outerSize = null;
        while ((type.Peek() & 15) == Array && axes.Count <= StoredArray.MaxRank)
        {
            bool isOld = type.Byte() >> 4 < 3;
            uint size = type.Skip(3).Word();
            outerSize ??= size;
            int rank = type.Part(isOld ? 4 : 1).Byte();
            axes.AddRange(Enumerable.Range(0, rank).Select(_ => (long)type.Word()));
            type.Skip(isOld ? 4 * rank : 0);
        }

        (Hdf5Value? value, string reason) = ParseElement(type);
        if (value is null || outerSize is null)
            return (value, reason);
        return outerSize is > 0 and <= int.MaxValue && StoredArray.CountBytes([.. axes], value.Size) == outerSize
            ? (value with { InnerShape = [.. axes] }, reason)
            : throw new InvalidDataException("a dataset has an impossible type");
    }

    /// <summary>The numbers of values that lie one after another in some bytes.</summary>
    public PackedNumbers Open(ByteSource stored)
    {
        Hdf5Number first = Parts[0].Number;
        bool isPlain = first.IsStandard && !IsSwapped && Size == Parts.Length * first.Size
            && Parts.Index().All(part => part.Item == (first, part.Index * first.Size));
        return isPlain
            ? new PackedNumbers(stored, new NumberEncoding(Type, first.BigEndian))
            : new PackedNumbers(new ConvertedBytes(stored, this), new NumberEncoding(Type));
    }

    /// <summary>The numbers of the few values of an attribute or a fill value.</summary>
    public double[] Decode(ReadOnlyMemory<byte> stored)
    {
        var numbers = new double[stored.Length / Size * Parts.Length];
        using PackedNumbers source = Open(new RepeatedBytes(stored, stored.Length));
        source.Read(0, numbers.AsSpan());
        return numbers;
    }

    private static (Hdf5Value? Value, string Reason) ParseElement(Hdf5Cursor type)
    {
        Hdf5Cursor whole = type.Copy();
        (int first, int flags, int size) = (type.Byte(), type.Short(), (int)Math.Min(type.Skip(1).Word(), int.MaxValue));
        int kind = first & 15;
        Hdf5Value? value = size > MaxSize ? null : kind switch
        {
            Compound => flags == 2 ? ParsePair(type, version: first >> 4, size) : null,

            // The flags say that both parts have one type, and are not a size and an angle.
            Complex => flags == 1 && Hdf5Number.Parse(type) is { } part ? new(size, [(part, 0), (part, part.Size)]) : null,
            _ => Hdf5Number.Parse(whole) is { } number ? new(size, [(number, 0)]) : null,
        };
        if (value?.Parts.Any(part => part.Offset + part.Number.Size > size) == true)
            throw new InvalidDataException("a dataset has an impossible type");
        return (value, kind switch
        {
            Text or VariableLength => "text or a list of lists",
            Compound => "a compound other than r and i, or real and imag",
            Reference => "a list of references",
            _ => $"of an HDF5 type that is not a plain number (class {kind}, {size} bytes)",
        });
    }

    private static Hdf5Value? ParsePair(Hdf5Cursor type, int version, int size)
    {
        (string Name, Hdf5Number Number, int Offset)? Member()
        {
            const int OldArrayFields = 27;
            string name = type.Name(alignment: version < 3 ? 8 : 1);
            int offset = (int)Math.Min(type.Number(version < 3 ? 4 : 1), MaxSize);
            bool isArray = version == 1 && type.Part(1 + OldArrayFields).Byte() > 0;
            bool isPlain = !isArray && (type.Peek() & 15) != Enumeration;
            return isPlain && Hdf5Number.Parse(type) is { } number ? (name, number, offset) : null;
        }

        if (Member() is not { } one || Member() is not { } other || one.Number.Type != other.Number.Type)
            return null;
        bool isSwapped = ComplexParts.ArePair(other.Name, one.Name);
        return isSwapped || ComplexParts.ArePair(one.Name, other.Name)
            ? new Hdf5Value(size, [(one.Number, one.Offset), (other.Number, other.Offset)], isSwapped)
            : null;
    }

    /// <summary>
    /// The values in a standard type, with no padding and the real part first. Reads begin and end on a number.
    /// </summary>
    private sealed class ConvertedBytes(ByteSource stored, Hdf5Value value) : ByteSource
    {
        private const int ValuesAtOnce = 1024;

        private readonly byte[] scratch = new byte[ValuesAtOnce * value.Size];
        private readonly int size = value.Type.Size();

        public override long Length => stored.Length / value.Size * value.Parts.Length * size;

        public override int ReadAt(long offset, Span<byte> buffer)
        {
            buffer = Clip(offset, buffer);
            (int parts, long loaded) = (value.Parts.Length, -ValuesAtOnce);
            long end = ((offset + buffer.Length) / size + parts - 1) / parts;
            for (int done = 0; done < buffer.Length; done += size)
            {
                (long index, long part) = Math.DivRem((offset + done) / size, parts);
                if (index >= loaded + ValuesAtOnce)
                {
                    loaded = index;
                    stored.ReadAt(index * value.Size, scratch.AsSpan(0, (int)Math.Min(ValuesAtOnce, end - index) * value.Size));
                }

                (Hdf5Number number, int place) = value.Parts[value.IsSwapped ? 1 - part : part];
                number.Convert(scratch.AsSpan((int)(index - loaded) * value.Size + place), buffer.Slice(done, size));
            }

            return buffer.Length;
        }

        protected override void Dispose(bool disposing)
        {
            stored.Dispose();
            base.Dispose(disposing);
        }
    }
}
