using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>An axis of an array that is being written.</summary>
internal readonly record struct OutputAxis(string Name, int Length)
{
    public static implicit operator OutputAxis((string Name, int Length) axis) => new(axis.Name, axis.Length);
}

/// <summary>An array that is being written. Its values wait in a stream, in C order, until the file is committed.</summary>
internal abstract class OutputArray(string name, OutputAxis[] axes, bool perBlock, (NumberType Type, bool IsComplex) value)
{
    public string Name => name;

    /// <summary>The axes of one block, or of the whole array if it has no block axis.</summary>
    public IReadOnlyList<OutputAxis> Axes => axes;

    public bool PerBlock => perBlock;

    public NumberType Type => value.Type;

    public bool IsComplex => value.IsComplex;

    public int ValueBytes { get; } = value.Type.Size() * (value.IsComplex ? 2 : 1);

    /// <summary>The number of values in one block.</summary>
    public int BlockLength { get; } = axes.Aggregate(1, (product, axis) => checked(product * axis.Length));

    public long Bytes { get; protected set; }

    public required Stream Values { get; init; }
}

/// <inheritdoc/>
internal sealed class OutputArray<T>(string name, OutputAxis[] axes, bool perBlock, Action<OutputArray> checkSize)
    : OutputArray(name, axes, perBlock, Describe())
    where T : unmanaged
{
    /// <summary>Adds the values of some blocks, with the last axis running fastest.</summary>
    public void Append(ReadOnlySpan<T> values)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values);
        Bytes += bytes.Length;
        checkSize(this);
        Values.Write(bytes);
    }

    private static (NumberType, bool) Describe() => default(T) switch
    {
        Complex => (NumberType.Float64, true),
        Complex32 => (NumberType.Float32, true),
        double => (NumberType.Float64, false),
        float => (NumberType.Float32, false),
        long => (NumberType.Int64, false),
        int => (NumberType.Int32, false),
        short => (NumberType.Int16, false),
        sbyte => (NumberType.Int8, false),
        byte => (NumberType.UInt8, false),
        bool => (NumberType.Bool, false),
        _ => throw new NotSupportedException($"Arrays of {typeof(T).Name} cannot be written."),
    };
}
