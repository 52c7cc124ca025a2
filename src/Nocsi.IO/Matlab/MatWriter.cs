using System.Runtime.InteropServices;
using System.Text;

namespace Nocsi.IO;

/// <summary>Writes an uncompressed version 5 MAT-file, with the block axis last, and the axes of a grid reversed.</summary>
internal sealed class MatWriter(string path) : ArrayWriter(path)
{
    /// <summary>MATLAB loads no variable of 2 GiB or more from this version. The margin is for the variable's header.</summary>
    private const long MaxBytes = int.MaxValue - 1024;

    protected override IValueSink OpenValues(OutputArray array)
    {
        InvalidInputException TooLarge() => new(
            $"The array {array.Name} is past the limit of 2 GiB for a variable in '{Destination}'. Write a .npz file instead.");

        array.Limit = (MaxBytes, TooLarge);
        bool willOutgrow = array.PerBlock && (double?)ExpectedBlocks * array.BlockLength * array.ValueBytes > MaxBytes;
        return willOutgrow ? throw TooLarge() : base.OpenValues(array);
    }

    protected override void Write(long blocks)
    {
        Output.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by Nocsi".PadRight(116)));
        Output.Write([0, 0, 0, 0, 0, 0, 0, 0, 0x00, 0x01, (byte)'I', (byte)'M']);
        foreach (OutputArray array in Arrays)
            WriteArray(array, blocks);
        foreach ((string name, string text) in Texts)
        {
            byte[] letters = Encoding.Unicode.GetBytes(text);
            StartVariable(name, MatCodes.CharClass, [text.Length > 0 ? 1 : 0, text.Length], ElementLength(letters.Length));
            WriteElement(MatCodes.Utf16, letters);
        }
    }

    private void WriteArray(OutputArray array, long blocks)
    {
        List<int> shape = [.. array.Axes.Select(axis => axis.Length)];
        if (IsReversed(array))
            shape.Reverse();
        if (array.PerBlock)
            shape.Add((int)blocks);
        while (shape.Count < 2)
            shape.Insert(0, 1);

        (uint element, uint matlabClass) = MatCodes.Of(array.Type);
        uint flags = (array.IsComplex ? MatCodes.ComplexFlag : 0) | (array.Type == NumberType.Bool ? MatCodes.LogicalFlag : 0);
        int parts = array.IsComplex ? 2 : 1;
        long partLength = array.Bytes / parts;
        StartVariable(array.Name, matlabClass | flags, [.. shape], parts * ElementLength(partLength));
        for (int part = 0; part < parts; part++)
        {
            WriteTag(element, partLength);
            WritePart(array, part);
            Pad(partLength);
        }
    }

    /// <summary>Writes the real or the imaginary parts, turning each block so that its first axis runs fastest.</summary>
    private void WritePart(OutputArray array, int part)
    {
        int size = array.Type.Size();
        int[] places = IsReversed(array) ? [.. Enumerable.Range(0, array.BlockLength)] : ColumnMajorPlaces(array.Axes);
        var stored = new byte[places.Length * array.ValueBytes];
        var turned = new byte[places.Length * size];
        array.Values.Position = 0;
        for (long done = 0; done < array.Bytes; done += stored.Length)
        {
            array.Values.ReadExactly(stored);
            for (int index = 0; index < places.Length; index++)
                stored.AsSpan(places[index] * array.ValueBytes + part * size, size).CopyTo(turned.AsSpan(index * size));
            Output.Write(turned);
        }
    }

    /// <summary>A grid, or the rows of a schedule, which come last as blocks do.</summary>
    private static bool IsReversed(OutputArray array) =>
        array.Axes is [.., { Name: AxisOrder.Symbol }, { Name: AxisOrder.Subcarrier }] or [{ Name: "row" }, _];

    /// <summary>The C-order index of each value, listed in MATLAB's order.</summary>
    private static int[] ColumnMajorPlaces(IEnumerable<OutputAxis> axes) =>
        axes.Aggregate((int[])[0], (places, axis) =>
            [.. Enumerable.Range(0, axis.Length).SelectMany(step => places.Select(place => place * axis.Length + step))]);

    private void StartVariable(string name, uint flags, int[] shape, long valuesLength)
    {
        WriteTag(MatCodes.Matrix, ElementLength(8) + ElementLength(4 * shape.Length) + ElementLength(name.Length) + valuesLength);
        WriteElement(MatCodes.UInt32, MemoryMarshal.AsBytes<uint>([flags, 0]));
        WriteElement(MatCodes.Int32, MemoryMarshal.AsBytes<int>(shape));
        WriteElement(MatCodes.Int8, Encoding.ASCII.GetBytes(name));
    }

    private void WriteElement(uint type, ReadOnlySpan<byte> bytes)
    {
        WriteTag(type, bytes.Length);
        Output.Write(bytes);
        Pad(bytes.Length);
    }

    private void WriteTag(uint type, long length) => Output.Write(MemoryMarshal.AsBytes<uint>([type, (uint)length]));

    private void Pad(long length) => Output.Write(new byte[-length & 7]);

    private static long ElementLength(long length) => MatElement.TagLength + length + (-length & 7);
}
