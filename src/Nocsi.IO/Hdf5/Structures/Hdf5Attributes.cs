namespace Nocsi.IO;

/// <summary>The attributes of an object, which hold the marks of MATLAB, Octave and NetCDF.</summary>
internal sealed class Hdf5Attributes(Hdf5Object owner)
{
    private readonly Entry[] attributes = [.. owner.All(Hdf5Message.Attribute).Concat(InHeap(owner)).Select(Parse)];

    public bool Has(string name) => Find(name) is not null;

    public string? Text(string name)
    {
        const int VariableLength = 9;
        if (Find(name) is not { } attribute || !Hdf5Value.IsText(attribute.Type.Copy()))
            return null;
        (Hdf5Cursor type, Hdf5Cursor value) = (attribute.Type.Copy(), attribute.Value.Copy());
        return (type.Byte() & 15) == VariableLength ? InGlobalHeap(value) : value.Text(type.Skip(3).Word());
    }

    /// <summary>The numbers of an attribute: none where it is absent or holds something else.</summary>
    public double[] Numbers(string name)
    {
        if (Find(name) is not { HasNamedType: false } attribute || Hdf5Value.Parse(attribute.Type.Copy()).Value is not { } value)
            return [];
        var space = Hdf5Space.Parse(owner.File, attribute.Space.Copy());
        long length = space.IsNull ? 0 : StoredArray.CountBytes(space.Shape, value.ElementSize);
        return value.Decode(attribute.Value.Copy().Take(length));
    }

    private static IEnumerable<Hdf5Cursor> InHeap(Hdf5Object owner)
    {
        if (owner.Find(Hdf5Message.AttributeInfo)?.Skip(1) is not { } info
            || info.Skip((info.Byte() & 1) * 2).Address() is not (>= 0 and var address))
        {
            return [];
        }

        var heap = new FractalHeap(owner.File, address);
        return new NewBTree(owner.File, info.Address()).Records().Select(heap.Find).OfType<Hdf5Cursor>();
    }

    private static Entry Parse(Hdf5Cursor message)
    {
        int version = message.Byte();
        int Padded() => version == 1 ? (message.Short() + 7) & ~7 : message.Short();

        bool hasNamedType = (message.Byte() & 1) != 0 && version > 1;
        (int name, int type, int space) = (Padded(), Padded(), Padded());
        message.Skip(version == 3 ? 1 : 0);
        return new Entry(message.Text(name), hasNamedType, message.Part(type), message.Part(space), message);
    }

    private Entry? Find(string name) => Array.Find(attributes, attribute => attribute.Name == name);

    private string InGlobalHeap(Hdf5Cursor reference)
    {
        (long address, uint wanted) = (reference.Skip(4).Address(), reference.Word());
        int prefix = 8 + owner.File.LengthSize;
        Hdf5Cursor heap =
            owner.File.Read(address, owner.File.Read(address, prefix).Expect("GCOL"u8).Skip(4).Length()).Skip(prefix);
        while (true)
        {
            (int index, long length) = (heap.Short(), heap.Skip(6).Length());
            if (index == wanted)
                return heap.Text(length);
            heap.Skip((length + 7) & ~7);
        }
    }

    private sealed record Entry(string Name, bool HasNamedType, Hdf5Cursor Type, Hdf5Cursor Space, Hdf5Cursor Value);
}
