namespace Nocsi.IO;

/// <summary>The numbers by which a version 5 MAT-file names the types of its elements and the classes of its arrays.</summary>
internal static class MatCodes
{
    public const int HeaderLength = 128;

    public const uint Int8 = 1;
    public const uint Int32 = 5;
    public const uint UInt32 = 6;
    public const uint Matrix = 14;
    public const uint Compressed = 15;
    public const uint Utf16 = 17;

    public const uint CellClass = 1;
    public const uint StructClass = 2;
    public const uint CharClass = 4;
    public const uint SparseClass = 5;
    public const uint OpaqueClass = 17;

    public const uint ComplexFlag = 0x800;
    public const uint LogicalFlag = 0x200;

    private static readonly (NumberType Type, uint Element, uint Class, string ClassName)[] Numeric =
    [
        (NumberType.Float64, 9, 6, "double"),
        (NumberType.Float32, 7, 7, "single"),
        (NumberType.Int8, 1, 8, "int8"),
        (NumberType.UInt8, 2, 9, "uint8"),
        (NumberType.Int16, 3, 10, "int16"),
        (NumberType.UInt16, 4, 11, "uint16"),
        (NumberType.Int32, 5, 12, "int32"),
        (NumberType.UInt32, 6, 13, "uint32"),
        (NumberType.Int64, 12, 14, "int64"),
        (NumberType.UInt64, 13, 15, "uint64"),
        (NumberType.Bool, 2, 9, "logical"),
    ];

    public static NumberType? OfElement(uint code) => Find(Array.FindIndex(Numeric, entry => entry.Element == code));

    public static NumberType? OfClass(uint code) => Find(Array.FindIndex(Numeric, entry => entry.Class == code));

    public static NumberType? OfClassName(string name) => Find(Array.FindIndex(Numeric, entry => entry.ClassName == name));

    public static (uint Element, uint Class) Of(NumberType type) =>
        Numeric.Where(entry => entry.Type == type).Select(entry => (entry.Element, entry.Class)).First();

    private static NumberType? Find(int index) => index < 0 ? null : Numeric[index].Type;
}
