using PureHDF;
using PureHDF.VOL.Native;

namespace Nocsi.IO;

/// <summary>Lists HDF5 files, among them MATLAB's version 7.3 and Octave's <c>-hdf5</c>, which store shapes reversed.</summary>
internal sealed class Hdf5Reader(ArrayFile file, Hdf5Guard guard, bool isMatlab)
{
    public static bool Recognises(byte[] head) => HasMatlabHeader(head) || FindSuperblock(head) is not null;

    public static void List(ArrayFile file, ByteSource bytes)
    {
        byte[] head = bytes.Head(PipeBytes.HeadLength);
        bool isMatlab = HasMatlabHeader(head);
        file.Format = isMatlab ? "MATLAB v7.3" : "HDF5";
        var guard = new Hdf5Guard(bytes, FindSuperblock(head) ?? 0, file.Path);
        var reader = new Hdf5Reader(file, guard, isMatlab);
        guard.Run(() => reader.ListGroup(file.Own(H5File.Open(guard)), prefix: "", depth: 0, reversed: isMatlab));
    }

    /// <summary>The signature may follow a user block, as it follows MATLAB's header.</summary>
    private static int? FindSuperblock(byte[] head) => Array.Find<int?>([0, 512, 1024, 2048], offset =>
        head.AsSpan(Math.Min(offset ?? 0, head.Length)) is [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10, ..]);

    /// <summary>The version word decides. Early files of version 7.3 call themselves 7.0 in their text.</summary>
    private static bool HasMatlabHeader(byte[] head) =>
        head.Length >= MatCodes.HeaderLength && head.AsSpan().StartsWith("MATLAB"u8)
        && head[124..MatCodes.HeaderLength] is [0, 2, (byte)'I', (byte)'M'] or [2, 0, (byte)'M', (byte)'I'];

    private void ListGroup(IH5Group group, string prefix, int depth, bool reversed)
    {
        // MATLAB keeps the contents of cells and objects in #refs# and #subsystem#.
        foreach (IH5Object child in group.Children().Where(child => !(isMatlab && child.Name.StartsWith('#'))))
        {
            if (child is IH5Group wrapper && wrapper.AttributeExists("OCTAVE_NEW_FORMAT"))
                ListOctaveVariable(wrapper, prefix + child.Name, depth);
            else
                ListObject(child, prefix + child.Name, depth, reversed);
        }
    }

    private void ListOctaveVariable(IH5Group wrapper, string name, int depth)
    {
        file.Format = "Octave HDF5";
        string type = wrapper.Dataset("type").Read<string>();
        if (type == "scalar struct" || OctaveTextReader.ParseType(type) is not null)
            ListObject(wrapper.Get("value"), name, depth, reversed: true);
        else
            file.PassOver(name, OctaveTextReader.Describe(type));
    }

    private void ListObject(IH5Object entry, string name, int depth, bool reversed)
    {
        if (entry is IH5UnresolvedLink)
            file.PassOver(name, "a link to something that is not in the file");
        else if (isMatlab && DescribeMatlab(entry) is { } reason)
            file.PassOver(name, reason);
        else if (entry is IH5Group && depth == MatlabArrays.MaxDepth)
            file.PassOver(name, MatlabArrays.TooDeep);
        else if (entry is IH5Group group)
            ListGroup(group, name + ".", depth + 1, reversed);
        else if (entry is NativeDataset dataset)
            AddDataset(dataset, name, reversed);
    }

    private void AddDataset(NativeDataset dataset, string name, bool reversed)
    {
        if (Hdf5Value.Find(dataset.Type) is not { } value)
            file.PassOver(name, Hdf5Value.Describe(dataset.Type));
        else if (Hdf5Values.Obstacle(dataset, value, guard.Length) is { } obstacle)
            file.PassOver(name, obstacle);
        else
            AddArray(dataset, value, name, reversed);
    }

    private void AddArray(NativeDataset dataset, Hdf5Value value, string name, bool reversed)
    {
        long[] stored = [.. dataset.Space.Dimensions.Select(length => (long)length)];
        long bytes = StoredArray.CountBytes(stored, value.PackedSize);
        NumberType type = isMatlab && MatlabClass(dataset) == "logical" ? NumberType.Bool : value.Encoding.Type;
        file.Add(new StoredArray(name, reversed ? [.. stored.Reverse()] : stored, type, value.IsComplex, () =>
            new PackedNumbers(new UnpackedBytes(() => new Hdf5Values(guard, dataset, value), 0, bytes, tail: 0), value.Encoding))
        {
            Convention = reversed ? AxisConvention.BlockLast : AxisConvention.BlockFirst,
            ColumnMajor = reversed,
            IsInPlace = false,
        });
    }

    /// <summary>Why a MATLAB variable is neither numeric nor a single struct, or null if it is one of them.</summary>
    private static string? DescribeMatlab(IH5Object entry) => MatlabClass(entry) switch
    {
        _ when entry.AttributeExists("MATLAB_sparse") => MatlabArrays.Sparse,
        "char" => MatlabArrays.Text,
        "cell" => MatlabArrays.Cell,
        _ when entry.AttributeExists("MATLAB_empty") => "empty",
        "struct" when entry is IH5Group group && group.Children().Any(field => MatlabClass(field) is null) =>
            MatlabArrays.StructArray,
        null or "struct" => null,
        var name => MatCodes.OfClassName(name) is null ? MatlabArrays.Object : null,
    };

    private static string? MatlabClass(IH5Object entry) =>
        entry.AttributeExists("MATLAB_class") ? entry.Attribute("MATLAB_class").Read<string>() : null;
}
