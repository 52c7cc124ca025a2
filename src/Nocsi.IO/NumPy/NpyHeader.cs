using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>
/// The start of a <c>.npy</c> file: a Python dictionary with the type, order and shape of the values that follow.
/// </summary>
/// <param name="Descriptor">The type as Python source, such as <c>'&lt;c8'</c>.</param>
/// <param name="FortranOrder">Whether the first axis runs fastest.</param>
/// <param name="Shape">The lengths of the axes.</param>
/// <param name="Length">The number of bytes before the values.</param>
internal sealed partial record NpyHeader(string Descriptor, bool FortranOrder, long[] Shape, int Length)
{
    private const int MaxLength = 1 << 20;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static NpyHeader Read(Stream stream)
    {
        byte[] start = stream.ReadBytes(Magic.Length + 2);
        if (!start.AsSpan().StartsWith(Magic) || start[^2] is < 1 or > 3)
            throw new InvalidDataException("an array does not start like a .npy file of version 1, 2 or 3");
        byte[] size = stream.ReadBytes(start[^2] == 1 ? 2 : 4);
        uint length =
            size.Length == 2 ? BinaryPrimitives.ReadUInt16LittleEndian(size) : BinaryPrimitives.ReadUInt32LittleEndian(size);
        if (length > MaxLength)
            throw new InvalidDataException($"an array's header claims {length} bytes");

        string text = Encoding.UTF8.GetString(stream.ReadBytes((int)length));
        string Entry(Regex pattern, string key) =>
            pattern.Match(text) is { Success: true } match
                ? match.Groups[1].Value
                : throw new InvalidDataException($"an array's header has no valid '{key}'");

        return new NpyHeader(
            Entry(DescriptorEntry(), "descr"),
            Entry(OrderEntry(), "fortran_order") == "True",
            ParseShape(Entry(ShapeEntry(), "shape")),
            start.Length + size.Length + (int)length);
    }

    /// <summary>A version 1 header. Its length depends only on the number of axes, so it can be rewritten in place.</summary>
    public static byte[] Write(string descriptor, IReadOnlyList<long> shape)
    {
        const int PrefixLength = 10, Alignment = 64, FixedRoom = 80, AxisRoom = 21;
        string lengths = string.Join(", ", shape) + (shape.Count == 1 ? "," : "");
        string text = $"{{'descr': '{descriptor}', 'fortran_order': False, 'shape': ({lengths}), }}";
        int length = (FixedRoom + AxisRoom * shape.Count + Alignment - 1) / Alignment * Alignment - PrefixLength;
        return [.. Magic, 1, 0, (byte)length, (byte)(length >> 8), .. Encoding.ASCII.GetBytes(text.PadRight(length - 1) + "\n")];
    }

    private static long[] ParseShape(string tuple)
    {
        // Python 2 wrote an L after long integers.
        string[] lengths = tuple.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return lengths.Length <= StoredArray.MaxRank ? [.. lengths.Select(Parse)] : throw Bad();

        long Parse(string text) =>
            long.TryParse(text.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long size) ? size : throw Bad();

        InvalidDataException Bad() => new($"an array has the impossible shape ({InputFile.Printable(tuple)})");
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*('[^']*'|"[^"]*"|\[[^]]*\]?)""")]
    private static partial Regex DescriptorEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(([^()]*)\)""")]
    private static partial Regex ShapeEntry();
}
