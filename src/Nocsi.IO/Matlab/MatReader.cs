using System.Text;

namespace Nocsi.IO;

/// <summary>Lists one variable of a MAT-file of version 5, 6 or 7, and the fields of its structs.</summary>
internal sealed class MatReader(ArrayFile file, MatVariable variable, ByteSource bytes)
{
    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= MatCodes.HeaderLength
        && head[124..MatCodes.HeaderLength] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I']
        && !head[..4].Contains((byte)0);

    public static void List(ArrayFile file, ByteSource bytes)
    {
        file.Format = "MATLAB v5";
        bool bigEndian = bytes.Head(MatCodes.HeaderLength)[^1] == 'I';
        for (long offset = MatCodes.HeaderLength; offset < bytes.Length;)
        {
            MatElement element = MatElement.Read(bytes, offset, bigEndian);
            var variable = new MatVariable(bytes, element, bigEndian);
            if (variable.IsCompressed)
                file.Format = "MATLAB v7";
            using ByteSource contents = variable.Open(0, verify: false);
            new MatReader(file, variable, contents).ListMatrix(0, fieldName: null, depth: 0);
            offset = element.Next;
        }
    }

    /// <summary>Lists the matrix at an offset. Returns where the next element begins.</summary>
    private long ListMatrix(long offset, string? fieldName, int depth)
    {
        MatElement matrix = Element(offset);
        if (matrix.Type != MatCodes.Matrix)
            throw new InvalidDataException("a variable has a broken tag");
        if (matrix.Length == 0)
            return matrix.Next;

        MatElement part = Element(matrix.Start);
        uint flags = (uint)part.Words(bytes, variable.BigEndian)[0];
        uint matlabClass = flags & 0xff;

        // Objects of classdef classes, such as strings and tables, have no dimensions.
        long[] shape = matlabClass == MatCodes.OpaqueClass ? [] : (part = Element(part.Next)).Words(bytes, variable.BigEndian);
        part = Element(part.Next);
        string name = fieldName ?? Name(part.Contents(bytes));

        // The one nameless variable is MATLAB's private store for objects.
        if (name.Length == 0)
            return matrix.Next;
        if (depth == 0)
            file.StartVariable(name);
        if (MatCodes.OfClass(matlabClass) is { } type)
            AddNumeric(name, shape, type, flags, part.Next);
        else if (matlabClass == MatCodes.StructClass && shape.All(length => length == 1) && depth < MatlabArrays.MaxDepth)
            return ListFields(name, part.Next, depth);
        else
            file.PassOver(name, Describe(matlabClass, depth));

        // Octave overstates the length of short text, and so of the struct around it.
        return matlabClass == MatCodes.CharClass && depth > 0 && part.Next < matrix.End ? Element(part.Next).Next : matrix.Next;
    }

    private void AddNumeric(string name, long[] shape, NumberType type, uint flags, long offset)
    {
        bool isComplex = (flags & MatCodes.ComplexFlag) != 0;
        type = (flags & MatCodes.LogicalFlag) != 0 ? NumberType.Bool : type;
        MatElement real = Element(offset);
        variable.CheckPlane(real, shape, bytes.Length);
        PackedNumbers Plane(int index) =>
            variable.OpenPlane(index == 0 ? offset : real.Next, shape, isLast: index == 1 || !isComplex);

        file.Add(MatlabArrays.Planar(name, shape, type, isComplex, Plane, isInPlace: !variable.IsCompressed));
    }

    private long ListFields(string name, long offset, int depth)
    {
        MatElement width = Element(offset);
        long nameLength = width.Words(bytes, variable.BigEndian)[0];
        MatElement names = Element(width.Next);
        offset = names.Next;
        foreach (byte[] field in names.Contents(bytes).Chunk((int)Math.Clamp(nameLength, 1, int.MaxValue)))
            offset = ListMatrix(offset, $"{name}.{Name(field)}", depth + 1);
        return offset;
    }

    private MatElement Element(long offset) => MatElement.Read(bytes, offset, variable.BigEndian);

    private static string Name(byte[] padded) => Encoding.UTF8.GetString(padded).Split('\0')[0];

    private static string Describe(uint matlabClass, int depth) => matlabClass switch
    {
        MatCodes.CellClass => MatlabArrays.Cell,
        MatCodes.StructClass => depth < MatlabArrays.MaxDepth ? MatlabArrays.StructArray : MatlabArrays.TooDeep,
        MatCodes.CharClass => MatlabArrays.Text,
        MatCodes.SparseClass => MatlabArrays.Sparse,
        _ => MatlabArrays.Object,
    };
}
