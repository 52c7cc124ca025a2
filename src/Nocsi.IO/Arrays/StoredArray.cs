namespace Nocsi.IO;

/// <summary>A numeric array of an open <see cref="ArrayFile"/>. Its values stay in the file until they are read.</summary>
public sealed class StoredArray
{
    /// <summary>The length of the time axis of a pipe.</summary>
    internal const long UnknownLength = -1;

    internal const int MaxRank = 32;

    private readonly Func<INumberSource> open;

    internal StoredArray(string name, long[] shape, NumberType type, bool isComplex, Func<INumberSource> open) =>
        (Name, Shape, Type, IsComplex, this.open) = (InputFile.Printable(name, maxLength: 1000), shape, type, isComplex, open);

    /// <summary>The name, with dots between the levels of structs and groups, as in <c>rx.iq</c>.</summary>
    public string Name { get; internal set; }

    /// <summary>The shape as the tool that wrote the file shows it. A pipe's length, which is unknown, is -1.</summary>
    public IReadOnlyList<long> Shape { get; }

    /// <summary>Whether the values are stored as complex numbers.</summary>
    public bool IsComplex { get; }

    internal NumberType Type { get; }

    internal AxisConvention Convention { get; init; }

    /// <summary>Whether the first axis runs fastest in the file.</summary>
    internal bool ColumnMajor { get; init; }

    /// <summary>Whether the values can be read from any place without unpacking those before it, by several threads.</summary>
    internal bool IsInPlace { get; init; } = true;

    /// <summary>The names of the real and the imaginary part, where the file holds them as two arrays.</summary>
    internal IReadOnlyList<string> PartNames { get; init; } = [];

    /// <summary>The axis order that the file states itself, as the header of a table can.</summary>
    internal AxisOrder? StatedOrder { get; init; }

    /// <summary>Whether these are raw samples, listed as one antenna for want of <c>--antennas</c>.</summary>
    internal bool LacksAntennas { get; init; }

    /// <summary>Whether the samples are those of one file with no header, whose antennas may thus lie in any order.</summary>
    internal bool IsOneRawFile { get; init; }

    /// <summary>In Hz, where the file states it.</summary>
    internal double? SampleRate { get; init; }

    /// <summary>In Hz, where the file states it.</summary>
    internal double? CarrierFrequency { get; init; }

    /// <summary>The path of the file, for messages.</summary>
    internal string Path { get; set; } = "";

    internal string TypeName => Type.Name(IsComplex);

    internal string ShapeText =>
        Shape.Count == 0 ? "scalar" : string.Join(" x ", Shape.Select(length => length < 0 ? "?" : $"{length}"));

    internal bool IsEmpty => Shape.Contains(0);

    /// <summary>The subject of a message about the array.</summary>
    internal string Subject => $"The array {this} in {(Path == InputFile.StandardInput ? "standard input" : $"'{Path}'")}";

    /// <summary>The name, shape and type, such as <c>'rx.iq' (4 x 20 x 100, complex64)</c>.</summary>
    public override string ToString() => $"'{Name}' ({ShapeText}, {TypeName})";

    /// <summary>The size of an array by its header, refusing one that no file could hold.</summary>
    internal static long CountBytes(ReadOnlySpan<long> shape, int valueBytes)
    {
        const long MaxBytes = 1L << 56;
        long bytes = valueBytes;
        foreach (long length in shape)
        {
            if (length < 0 || length > MaxBytes / Math.Max(bytes, 1))
                throw new InvalidDataException($"an array has an impossible shape, with an axis of length {length}");
            bytes *= Math.Max(length, 1);
        }

        return shape.Contains(0) ? 0 : bytes;
    }

    internal INumberSource OpenNumbers() => open();
}
