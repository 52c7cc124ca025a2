using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace Nocsi.IO;

/// <summary>Reads the text that Octave's <c>save</c> writes by default. Values are parsed once, into a spool.</summary>
internal sealed class OctaveTextReader(ArrayFile file, TextLines lines, Spool spool)
{
    private const string Fix = "Save the file again, best with: save -v7 FILE.mat";

    public static bool Recognises(string head) =>
        head.Contains("# name:", StringComparison.Ordinal) && head.Contains("# type:", StringComparison.Ordinal);

    public static void List(ArrayFile file, ByteSource bytes)
    {
        file.Format = "Octave text";
        using var lines = new TextLines(bytes, file.Path);
        var reader = new OctaveTextReader(file, lines, file.Own(new Spool()));
        while (reader.SkipTo("name"))
            reader.ReadVariable(prefix: "", depth: 0);
    }

    /// <summary>The values of a full numeric type such as <c>float complex matrix</c>, or null for any other.</summary>
    public static (NumberType Type, bool IsComplex)? ParseType(string type) => type.Split(' ') switch
    {
        ["scalar" or "matrix"] => (NumberType.Float64, false),
        ["complex", "scalar" or "matrix"] => (NumberType.Float64, true),
        ["float", "scalar" or "matrix"] => (NumberType.Float32, false),
        ["float", "complex", "scalar" or "matrix"] => (NumberType.Float32, true),
        ["bool"] or ["bool", "matrix"] => (NumberType.Bool, false),
        [var name, "scalar" or "matrix"] when MatCodes.OfClassName(name) is { } integer => (integer, false),
        _ => null,
    };

    public static string Describe(string type) => type switch
    {
        "cell" => MatlabArrays.Cell,
        "struct" => MatlabArrays.StructArray,
        _ when type.EndsWith("string", StringComparison.Ordinal) => MatlabArrays.Text,
        _ when type.StartsWith("sparse", StringComparison.Ordinal) => MatlabArrays.Sparse,
        _ => $"of Octave's type '{InputFile.Printable(type)}'",
    };

    /// <summary>Reads a variable and all within it. With no prefix, nothing is listed.</summary>
    private void ReadVariable(string? prefix, int depth)
    {
        if (depth > 4 * MatlabArrays.MaxDepth)
            throw lines.Error($"cells or structs are nested past the limit of {4 * MatlabArrays.MaxDepth} levels. {Fix}");
        string name = Required("name");
        if (depth == 0)
            file.StartVariable(name);
        string? path = prefix is null ? null : prefix + name;
        string type = Required("type").Replace("global ", "", StringComparison.Ordinal);
        if (ParseType(type) is var (numberType, isComplex))
        {
            ReadNumbers(path, numberType, isComplex, isScalar: !type.EndsWith("matrix", StringComparison.Ordinal));
            return;
        }

        bool followed = type == "scalar struct" && path is not null && depth < MatlabArrays.MaxDepth;
        if (path is not null && !followed)
            file.PassOver(path, type == "scalar struct" ? MatlabArrays.TooDeep : Describe(type));
        for (long inner = CountInnerVariables(type); inner > 0; inner--)
            ReadVariable(followed ? path + "." : null, depth + 1);
    }

    /// <summary>Reads past what a variable holds itself. Returns how many of the variables that follow belong to it.</summary>
    private long CountInnerVariables(string type)
    {
        if (type == "cell")
            return StoredArray.CountBytes(ReadShape().Lengths, 1);
        if (type.EndsWith("string", StringComparison.Ordinal))
        {
            SkipText();
            return 0;
        }

        return SkipTo("length") ? Count(Required("length")) : 0;
    }

    private void ReadNumbers(string? path, NumberType type, bool isComplex, bool isScalar)
    {
        (long[] shape, bool columnMajor) = isScalar ? ([1, 1], true) : ReadShape();
        long start = spool.Length;
        var encoding = new NumberEncoding(NumberType.Float64);
        for (long left = StoredArray.CountBytes(shape, 1); left > 0;)
            left -= ReadRow(left, isComplex, path is null ? Stream.Null : spool);
        if (path is null)
            return;
        ByteSource values = spool.Slice(start);
        file.Add(new StoredArray(path, shape, type, isComplex, () => new PackedNumbers(values.Slice(), encoding))
        {
            Convention = AxisConvention.BlockLast,
            ColumnMajor = columnMajor,
        });
    }

    private int ReadRow(long left, bool isComplex, Stream values)
    {
        string[] cells =
            (lines.Read() ?? throw new EndOfStreamException()).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (cells.Length > left)
            throw lines.Error($"there are more values than the variable's shape has room for. {Fix}");
        foreach (string cell in cells)
        {
            if (!NumberText.TryParse(cell, out Complex value, out bool hasImaginary) || (hasImaginary && !isComplex))
                throw lines.Error($"'{InputFile.Printable(cell)}' stands where the variable needs {left} more values. {Fix}");
            values.Write(MemoryMarshal.AsBytes<Complex>([value])[..(isComplex ? 16 : 8)]);
        }

        return cells.Length;
    }

    /// <summary>A matrix is written row by row, but an array with <c>ndims</c> has its first axis running fastest.</summary>
    private (long[] Lengths, bool ColumnMajor) ReadShape()
    {
        if (Optional("ndims") is not { } rank)
            return ([Count(Required("rows")), Count(Required("columns"))], false);
        SkipBlankLines();
        long[] lengths = [.. (lines.Read() ?? "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Count)];
        return lengths.Length == Count(rank) && lengths.Length <= StoredArray.MaxRank
            ? (lengths, true)
            : throw lines.Error($"the shape does not have {Count(rank)} lengths. {Fix}");
    }

    /// <summary>Text is skipped by its length, since it may itself hold lines that look like keywords.</summary>
    private void SkipText()
    {
        string? rows = Optional("elements");
        for (long row = rows is null ? 1 : Count(rows); row > 0; row--)
        {
            long left = Optional("length") is { } length ? Count(length) : StoredArray.CountBytes(ReadShape().Lengths, 1);
            while (left > 0)
                left -= 1 + Encoding.UTF8.GetByteCount(lines.Read() ?? throw new EndOfStreamException());
        }
    }

    /// <summary>Moves to a keyword, but not past the start of the next variable.</summary>
    private bool SkipTo(string keyword)
    {
        while (lines.Peek() is { } line && Value(line, keyword) is null && Value(line, "name") is null)
            lines.Read();
        return lines.Peek() is { } found && Value(found, keyword) is not null;
    }

    private void SkipBlankLines()
    {
        while (lines.Peek() is { } line && string.IsNullOrWhiteSpace(line))
            lines.Read();
    }

    private string? Optional(string keyword)
    {
        SkipBlankLines();
        string? value = lines.Peek() is { } line ? Value(line, keyword) : null;
        if (value is not null)
            lines.Read();
        return value;
    }

    private string Required(string keyword) =>
        Optional(keyword)
        ?? throw (lines.Read() is null ? new EndOfStreamException() : lines.Error($"'# {keyword}:' is missing. {Fix}"));

    private long Count(string text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long count)
            ? count
            : throw lines.Error($"'{InputFile.Printable(text)}' is not a length. {Fix}");

    private static string? Value(string line, string keyword) =>
        line.AsSpan().TrimStart() is ['#' or '%', .. var rest]
        && rest.TrimStart().StartsWith(keyword + ":", StringComparison.Ordinal)
            ? rest.TrimStart()[(keyword.Length + 1)..].Trim().ToString()
            : null;
}
