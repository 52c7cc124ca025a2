using System.Runtime.Intrinsics;

namespace Nocsi.Coding;

/// <summary>A vector of bytes, so that the decoder is written once and compiled for every width.</summary>
internal interface IByteSimd<TSelf>
    where TSelf : unmanaged, IByteSimd<TSelf>
{
    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator ^(TSelf left, TSelf right);

    static abstract TSelf Splat(byte value);

    /// <summary>Repeats 16 bytes across the vector.</summary>
    static abstract TSelf Repeat(Vector128<byte> part);

    /// <summary>Of signed bytes, saturating.</summary>
    static abstract TSelf AddSigned(TSelf left, TSelf right);

    /// <summary>Of signed bytes, saturating.</summary>
    static abstract TSelf SubtractSigned(TSelf left, TSelf right);

    /// <summary>Of unsigned bytes, saturating.</summary>
    static abstract TSelf AddUnsigned(TSelf left, TSelf right);

    /// <summary>Of unsigned bytes, saturating.</summary>
    static abstract TSelf SubtractUnsigned(TSelf left, TSelf right);

    /// <summary>From signed bytes to unsigned ones.</summary>
    static abstract TSelf Abs(TSelf value);

    /// <summary>Of unsigned bytes.</summary>
    static abstract TSelf Min(TSelf left, TSelf right);

    /// <summary>Of unsigned bytes.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract TSelf SelectEqual(TSelf left, TSelf right, TSelf whereEqual, TSelf elsewhere);

    /// <summary>Negates the lanes in which <paramref name="sign"/> is negative.</summary>
    static abstract TSelf NegateBy(TSelf value, TSelf sign);

    /// <summary>Looks up indices that carry <see cref="ByteLookup.Bias"/> in a table made by <see cref="Repeat"/>.</summary>
    static abstract TSelf Lookup(TSelf table, TSelf index);

    /// <summary>The top bit of each lane, the first lane lowest.</summary>
    static abstract ulong Signs(TSelf value);
}

/// <summary>Tables of 16 bytes whose last entry is 0, as is everything past it.</summary>
internal static class ByteLookup
{
    /// <summary>With this added, an index past the table has its top bit set, for which an x86 shuffle gives 0.</summary>
    public const byte Bias = 128 - 16;

    public const byte LastIndex = 15;
}
