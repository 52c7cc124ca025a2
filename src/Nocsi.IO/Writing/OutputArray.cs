using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>An axis of an array that is being written.</summary>
internal readonly record struct OutputAxis(string Name, int Length)
{
    public static implicit operator OutputAxis((string Name, int Length) axis) => new(axis.Name, axis.Length);
}

/// <summary>An array that is being written, in C order.</summary>
internal abstract class OutputArray(string name, OutputAxis[] axes, bool perBlock, (NumberType Type, bool IsComplex) value)
{
    /// <summary>Short appends are gathered up to this size: worth a call to the system, and still in the cache.</summary>
    private const int GatheredBytes = 1 << 18;

    private readonly ArrayBufferWriter<byte> gathered = new();
    private long bytes;

    public string Name => name;

    /// <summary>The axes of one block, or of the whole array if it has no block axis.</summary>
    public IReadOnlyList<OutputAxis> Axes => axes;

    public bool PerBlock => perBlock;

    public NumberType Type => value.Type;

    public bool IsComplex => value.IsComplex;

    public int ValueBytes { get; } = value.Type.Size() * (value.IsComplex ? 2 : 1);

    /// <summary>The number of values in one block.</summary>
    public int BlockLength { get; } = axes.Aggregate(1, (product, axis) => checked(product * axis.Length));

    /// <summary>The size of the values given so far.</summary>
    public long Bytes => bytes;

    /// <summary>The size past which the array is refused, and how. The writer sets it.</summary>
    public (long Bytes, Func<Exception>? Refusal) Limit { get; set; } = (long.MaxValue, null);

    /// <summary>Set by the writer before the first value.</summary>
    public IValueSink Sink { get; set; } = null!;

    /// <summary>The values, in the formats that spool them until the file is committed.</summary>
    public Stream Values => (Spool)Sink;

    public void Flush()
    {
        if (gathered.WrittenCount > 0)
            Sink.WriteAt(bytes - gathered.WrittenCount, gathered.WrittenSpan);
        gathered.ResetWrittenCount();
    }

    protected void AppendBytes(ReadOnlySpan<byte> values)
    {
        if (gathered.WrittenCount + values.Length > GatheredBytes)
            Flush();
        if (values.Length > GatheredBytes)
        {
            WriteBytes(bytes, values);
            return;
        }

        Count(bytes, values.Length);
        gathered.Write(values);
    }

    protected void WriteBytes(long offset, ReadOnlySpan<byte> values)
    {
        Count(offset, values.Length);
        Sink.WriteAt(offset, values);
    }

    private void Count(long offset, int length)
    {
        if (offset + length > Limit.Bytes)
            throw Limit.Refusal?.Invoke() ?? new InvalidOperationException($"The array {name} has more blocks than expected.");
        Interlocked.Add(ref bytes, length);
    }
}

/// <inheritdoc/>
internal sealed class OutputArray<T>(string name, OutputAxis[] axes, bool perBlock)
    : OutputArray(name, axes, perBlock, Describe())
    where T : unmanaged
{
    /// <summary>Adds values after those so far, with the last axis running fastest.</summary>
    public void Append(ReadOnlySpan<T> values) => AppendBytes(MemoryMarshal.AsBytes(values));

    /// <summary>
    /// In place of <see cref="Append"/>: writes some blocks, in any order and from any thread, each block once.
    /// </summary>
    public void Write(long firstBlock, ReadOnlySpan<T> values) =>
        WriteBytes(firstBlock * BlockLength * ValueBytes, MemoryMarshal.AsBytes(values));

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
