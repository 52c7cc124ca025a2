using System.Globalization;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>Reads NumPy's <c>.npy</c> files.</summary>
internal static partial class NpyReader
{
    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith(NpyHeader.Magic);

    public static void List(ArrayFile file, ByteSource bytes)
    {
        file.Format = "NumPy .npy";
        NpyHeader header = NpyHeader.Read(bytes.Slice());
        long unused = Add(file, file.Stem, header, bytes.Length, length => bytes.Slice(header.Length, length));
        if (unused > 0)
            file.Note($"{unused} bytes follow the array and were left out. Only the first array of a .npy file is read.");
    }

    /// <summary>
    /// Lists the array of a <c>.npy</c> file of <paramref name="size"/> bytes. Returns how many bytes follow its values.
    /// </summary>
    /// <param name="file">The listing.</param>
    /// <param name="name">The array's name.</param>
    /// <param name="header">Its header.</param>
    /// <param name="size">The size of the header and all after it.</param>
    /// <param name="openValues">Opens the given number of bytes after the header.</param>
    /// <param name="isInPlace">Whether those bytes can be read from any place.</param>
    public static long Add(
        ArrayFile file, string name, NpyHeader header, long size, Func<long, ByteSource> openValues, bool isInPlace = true)
    {
        if ((ParseScalar(header.Descriptor) ?? ParsePair(header.Descriptor)) is not var (encoding, isComplex))
        {
            file.PassOver(name, Describe(header.Descriptor));
            return 0;
        }

        long length = StoredArray.CountBytes(header.Shape, encoding.Type.Size() * (isComplex ? 2 : 1));
        PackedNumbers Open() => new(openValues(length), encoding);
        var array = new StoredArray(name, header.Shape, encoding.Type, isComplex, Open)
        {
            ColumnMajor = header.FortranOrder,
            IsInPlace = isInPlace,
        };
        if (length > size - header.Length)
            throw new InvalidDataException($"the array {array} needs {length} bytes, but only {size - header.Length} are there");
        file.Add(array);
        return size - header.Length - length;
    }

    private static (NumberEncoding Encoding, bool IsComplex)? ParseScalar(string descriptor)
    {
        if (Scalar().Match(descriptor) is not { Success: true, Groups: var parts })
            return null;
        (char kind, int size) = (parts["kind"].Value[0], int.Parse(parts["size"].Value, CultureInfo.InvariantCulture));
        NumberType? type = kind == 'c' ? (size % 8 == 0 ? NumberTypes.Find('f', size / 2) : null) : NumberTypes.Find(kind, size);
        return type is null ? null : (new NumberEncoding(type.Value, BigEndian: parts["order"].Value == ">"), kind == 'c');
    }

    /// <summary>
    /// A record of two like fields, such as <c>re</c> and <c>im</c>: NumPy's only way to hold complex integers.
    /// </summary>
    private static (NumberEncoding Encoding, bool IsComplex)? ParsePair(string descriptor) =>
        Pair().Match(descriptor) is { Success: true, Groups: var parts }
        && ComplexParts.ArePair(parts["real"].Value, parts["imaginary"].Value)
        && ParseScalar(parts["type"].Value) is (var encoding, false)
            ? (encoding, true)
            : null;

    private static string Describe(string descriptor) => descriptor.Trim('\'', '"', '<', '>', '|', '=') switch
    {
        ['O', ..] => "an array of pickled Python objects",
        ['U' or 'S', ..] => "text",
        ['M' or 'm', ..] => "an array of dates or times",
        ['[', ..] => "an array of records",
        "f12" or "f16" or "c24" or "c32" => "in extended precision, which differs between machines (save it as complex128)",
        var other => $"of the unknown type '{InputFile.Printable(other)}'",
    };

    [GeneratedRegex("""^['"](?<order>[<>|=]?)(?<kind>[biufc])(?<size>[0-9]{1,2})['"]$""")]
    private static partial Regex Scalar();

    [GeneratedRegex("""^\[\('(?<real>\w+)', ?(?<type>'[^']+')\), ?\('(?<imaginary>\w+)', ?\k<type>\)\]$""")]
    private static partial Regex Pair();
}
