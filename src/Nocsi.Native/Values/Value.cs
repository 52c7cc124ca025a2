using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.Native;

internal enum ValueType
{
    Text,
    Bool,
    Int8,
    UInt8,
    Int32,
    Int64,
    Float,
    Double,
    FloatComplex,
    DoubleComplex,
}

/// <summary>A <c>nocsi_value</c>, field for field: a named text or array. A list of them ends at one with no name.</summary>
internal unsafe struct Value
{
    public const int MaxRank = 6;

    private static readonly Type[] Types =
    [
        typeof(string), typeof(bool), typeof(sbyte), typeof(byte), typeof(int), typeof(long), typeof(float), typeof(double),
        typeof(Complex32), typeof(Complex),
    ];

    public byte* Name;
    public void* Data;
    public ValueType Type;
    public int Rank;
    public fixed long Shape[MaxRank];

    public static ValueType TypeOf<T>() => Array.IndexOf(Types, typeof(T)) is >= 0 and var index
        ? (ValueType)index
        : throw new NotSupportedException($"The C interface has no arrays of {typeof(T).Name}.");

    public static string? ReadText(void* text) => Marshal.PtrToStringUTF8((nint)text);
}
