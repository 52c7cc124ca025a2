using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>How stored bytes become numbers.</summary>
/// <param name="Type">The stored type.</param>
/// <param name="BigEndian">Whether the most significant byte comes first.</param>
/// <param name="FullScale">Whether integers are converter readings, whose whole range maps to [-1, 1).</param>
internal readonly record struct NumberEncoding(NumberType Type, bool BigEndian = false, bool FullScale = false)
{
    /// <summary>Whether the bytes already are values of <typeparamref name="T"/>, apart from their order.</summary>
    public bool Is<T>() => Type == (typeof(T) == typeof(float) ? NumberType.Float32 : NumberType.Float64);

    public void ToMachineOrder(Span<byte> bytes)
    {
        if (BigEndian != BitConverter.IsLittleEndian)
            return;
        if (Type.Size() == 2)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes));
        else if (Type.Size() == 4)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
        else if (Type.Size() == 8)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
    }

    /// <summary>Converts bytes that are in the machine's order.</summary>
    public void Decode<T>(ReadOnlySpan<byte> bytes, Span<T> numbers)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        switch (Type)
        {
            case NumberType.Int8: Convert<sbyte, T>(bytes, numbers); break;
            case NumberType.Int16: Convert<short, T>(bytes, numbers); break;
            case NumberType.UInt16: Convert<ushort, T>(bytes, numbers); break;
            case NumberType.Int32: Convert<int, T>(bytes, numbers); break;
            case NumberType.UInt32: Convert<uint, T>(bytes, numbers); break;
            case NumberType.Int64: Convert<long, T>(bytes, numbers); break;
            case NumberType.UInt64: Convert<ulong, T>(bytes, numbers); break;
            case NumberType.Float16: Convert<Half, T>(bytes, numbers); break;
            case NumberType.Float32: Convert<float, T>(bytes, numbers); break;
            case NumberType.Float64: Convert<double, T>(bytes, numbers); break;
            default: Convert<byte, T>(bytes, numbers); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convert<TStored, T>(ReadOnlySpan<byte> bytes, Span<T> numbers)
        where TStored : unmanaged, INumberBase<TStored>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        bool scaled = FullScale && Type.Kind() != 'f';
        T scale = scaled ? T.ScaleB(T.One, 1 - 8 * Type.Size()) : T.One;
        T middle = scaled && Type.Kind() == 'u' ? T.One : T.Zero;
        ReadOnlySpan<TStored> stored = MemoryMarshal.Cast<byte, TStored>(bytes);
        for (int index = 0; index < stored.Length; index++)
            numbers[index] = T.CreateTruncating(stored[index]) * scale - middle;
    }
}
