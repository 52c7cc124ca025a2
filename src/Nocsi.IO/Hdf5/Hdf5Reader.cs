namespace Nocsi.IO;

/// <summary>Lists HDF5 files, among them MATLAB's version 7.3 and Octave's <c>-hdf5</c>, which store shapes reversed.</summary>
internal sealed class Hdf5Reader(ArrayFile file, Hdf5Paths paths, bool isMatlab)
{
    private readonly Stack<(Hdf5File, long)> ancestors = [];
    private readonly List<string> unreadable = [];
    private readonly List<string> unwritten = [];

    public static bool Recognises(ByteSource bytes, byte[] head) =>
        HasMatlabHeader(head) || Hdf5File.FindStart(bytes) is not null;

    public static void List(ArrayFile file, ByteSource bytes)
    {
        bool isMatlab = HasMatlabHeader(bytes.Head(MatCodes.HeaderLength));
        file.Format = isMatlab ? "MATLAB v7.3" : "HDF5";
        var paths = new Hdf5Paths(file);
        var reader = new Hdf5Reader(file, paths, isMatlab);
        reader.ListGroup(paths.OpenRoot(file.Path, bytes), prefix: "", reversed: isMatlab);
        paths.EndListing();
        if (reader.unreadable.Count > 0)
            file.Note($"Left out as damaged or unreadable: {ArrayChoice.List(reader.unreadable)}.");
        if (reader.unwritten.Count > 0)
            file.Note($"The fill value stands where nothing was written: {ArrayChoice.List(reader.unwritten)}.");
    }

    /// <summary>The version word decides. Early files of version 7.3 call themselves 7.0 in their text.</summary>
    private static bool HasMatlabHeader(byte[] head) =>
        head.Length >= MatCodes.HeaderLength && head.AsSpan().StartsWith("MATLAB"u8)
        && head[124..MatCodes.HeaderLength] is [0, 2, (byte)'I', (byte)'M'] or [2, 0, (byte)'M', (byte)'I'];

    private void ListGroup(Hdf5Object group, string prefix, bool reversed)
    {
        // MATLAB keeps the contents of cells and objects in #refs# and #subsystem#.
        Hdf5Link[] links = [.. Hdf5Link.Of(group).Where(link => !(isMatlab && link.Name.StartsWith('#')))];
        ancestors.Push((group.File, group.Address));
        foreach (Hdf5Link link in links)
        {
            try
            {
                if (link.IsUserDefined)
                    file.PassOver(prefix + link.Name, "a user-defined link, which only its writer can follow", Unread.Unknown);
                else
                    ListObject(paths.Follow(group, link), prefix + link.Name, reversed);
            }
            catch (Exception error) when (InputFile.IsDamage(error) && group.File.Allowance >= 0)
            {
                file.PassOver(prefix + link.Name, $"damaged or unreadable: {InputFile.Cause(error)}");
                unreadable.Add($"'{InputFile.Printable(prefix + link.Name)}'");
            }
        }

        ancestors.Pop();
    }

    private void ListObject(Hdf5Object? entry, string name, bool reversed)
    {
        if (entry is { IsGroup: true } && new Hdf5Attributes(entry) is var marks && marks.Has("OCTAVE_NEW_FORMAT"))
            ListOctaveVariable(entry, marks, name);
        else
            ListValue(entry, name, reversed);
    }

    private void ListOctaveVariable(Hdf5Object wrapper, Hdf5Attributes marks, string name)
    {
        file.Format = "Octave HDF5";
        string type = new Hdf5Dataset(paths.Member(wrapper, "type") ?? throw new InvalidDataException("it has no type")).Text();
        if (type != "scalar struct" && OctaveTextReader.ParseType(type) is null)
            file.PassOver(name, OctaveTextReader.Describe(type));
        else if (marks.Has("OCTAVE_EMPTY_MATRIX"))
            file.PassOver(name, "empty");
        else
            ListValue(paths.Member(wrapper, "value"), name, reversed: true);
    }

    private void ListValue(Hdf5Object? entry, string name, bool reversed)
    {
        if (entry is null)
            file.PassOver(name, "a link to something that is not there", Unread.Unknown);
        else if (ancestors.Contains((entry.File, entry.Address)))
            file.PassOver(name, "a link back to a group that holds it");
        else if (isMatlab && DescribeMatlab(entry) is { } reason)
            file.PassOver(name, reason);
        else if (entry.IsGroup && ancestors.Count > MatlabArrays.MaxDepth)
            file.PassOver(name, MatlabArrays.TooDeep);
        else if (entry.IsGroup)
            ListGroup(entry, name + ".", reversed);
        else if (entry.IsDataset)
            AddDataset(entry, name, reversed);
    }

    private void AddDataset(Hdf5Object header, string name, bool reversed)
    {
        (Hdf5Value? value, string reason) = Hdf5Value.Parse(header.Get(Hdf5Message.Datatype));
        var dataset = new Hdf5Dataset(header);
        if (value is null)
        {
            bool isText = Hdf5Value.IsText(header.Get(Hdf5Message.Datatype));
            file.PassOver(name, reason, isText || dataset.IsEmpty ? Unread.Other : Unread.Unknown);
            return;
        }

        long[] shape = [.. dataset.Shape, .. value.InnerShape];
        if (shape.Length > StoredArray.MaxRank)
            throw new InvalidDataException($"a dataset claims {shape.Length} axes");
        var attributes = new Hdf5Attributes(header);
        if ((dataset.Obstacle(value) ?? NetCdfCoding.Obstacle(attributes)) is { } obstacle)
        {
            file.PassOver(name, obstacle, dataset.IsEmpty ? Unread.Other : UnreadArrays.OfShape(shape, value.IsComplex));
            return;
        }

        NetCdfCoding? coding = NetCdfCoding.Of(attributes, dataset, value);
        INumberSource Open()
        {
            string subject = $"'{InputFile.Printable(name)}' in {file.Subject}";
            INumberSource numbers = value.Open(dataset.Open(value, subject));
            return coding?.Decode(numbers, shape, value.Parts.Length, subject) ?? numbers;
        }

        NumberType type = isMatlab && attributes.Text("MATLAB_class") == "logical" ? NumberType.Bool : coding?.Type ?? value.Type;
        file.Add(new StoredArray(name, reversed ? [.. Enumerable.Reverse(shape)] : shape, type, value.IsComplex, Open)
        {
            Convention = reversed ? AxisConvention.BlockLast : AxisConvention.BlockFirst,
            ColumnMajor = reversed,
            IsInPlace = !dataset.IsChunked,
        });

        // NetCDF stores each of its dimensions as a vector that is never written.
        if (attributes.Text("CLASS") != "DIMENSION_SCALE" && dataset.Shortfall() is { } shortfall)
            unwritten.Add($"'{InputFile.Printable(name)}' is {shortfall}");
    }

    /// <summary>Why a MATLAB variable is neither numeric nor a single struct, or null if it is one of them.</summary>
    private string? DescribeMatlab(Hdf5Object entry)
    {
        var marks = new Hdf5Attributes(entry);
        bool HasBareField() =>
            Hdf5Link.Of(entry).Any(field => paths.Follow(entry, field) is { } value && MatlabClass(value) is null);

        return marks.Text("MATLAB_class") switch
        {
            _ when marks.Has("MATLAB_sparse") => MatlabArrays.Sparse,
            "char" => MatlabArrays.Text,
            "cell" => MatlabArrays.Cell,
            _ when marks.Has("MATLAB_empty") => "empty",
            "struct" when entry.IsGroup && HasBareField() => MatlabArrays.StructArray,
            null or "struct" => null,
            var name => MatCodes.OfClassName(name) is null ? MatlabArrays.Object : null,
        };
    }

    private static string? MatlabClass(Hdf5Object entry) => new Hdf5Attributes(entry).Text("MATLAB_class");
}
