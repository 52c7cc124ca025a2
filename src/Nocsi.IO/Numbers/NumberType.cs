namespace Nocsi.IO;

/// <summary>How one real number, or one part of a complex one, is stored.</summary>
internal enum NumberType
{
    Bool,
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float16,
    Float32,
    Float64,
}

internal static class NumberTypes
{
    public static int Size(this NumberType type) => type switch
    {
        NumberType.Bool or NumberType.Int8 or NumberType.UInt8 => 1,
        NumberType.Int16 or NumberType.UInt16 or NumberType.Float16 => 2,
        NumberType.Int32 or NumberType.UInt32 or NumberType.Float32 => 4,
        _ => 8,
    };

    /// <summary>
    /// The letter that NumPy and SigMF use: <c>f</c>loat, signed <c>i</c>nteger, <c>u</c>nsigned or <c>b</c>oolean.
    /// </summary>
    public static char Kind(this NumberType type) => type switch
    {
        NumberType.Bool => 'b',
        NumberType.Int8 or NumberType.Int16 or NumberType.Int32 or NumberType.Int64 => 'i',
        NumberType.Float16 or NumberType.Float32 or NumberType.Float64 => 'f',
        _ => 'u',
    };

    public static NumberType? Find(char kind, int size) =>
        Enum.GetValues<NumberType>().Cast<NumberType?>().FirstOrDefault(type => type?.Kind() == kind && type?.Size() == size);

    /// <summary>Whether single precision would round some value of the type.</summary>
    public static bool NeedsDouble(this NumberType type) => type.Size() >= 4 && type != NumberType.Float32;

    /// <summary>
    /// NumPy's name where it has one, such as <c>complex64</c>; otherwise in the style of <c>complex int16</c>.
    /// </summary>
    public static string Name(this NumberType type, bool isComplex) => (type, isComplex) switch
    {
        (NumberType.Float32, true) => "complex64",
        (NumberType.Float64, true) => "complex128",
        _ => (isComplex ? "complex " : "") + type.ToString().ToLowerInvariant(),
    };
}
