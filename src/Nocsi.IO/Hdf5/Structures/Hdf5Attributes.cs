namespace Nocsi.IO;

/// <summary>The attributes of an object, as far as MATLAB's and Octave's marks need them: their names, and text.</summary>
internal sealed class Hdf5Attributes(Hdf5Object owner)
{
    private readonly (string Name, ReadOnlyMemory<byte> Type, ReadOnlyMemory<byte> Value)[] attributes =
        [.. owner.All(Hdf5Message.Attribute).Concat(InHeap(owner)).Select(Parse)];

    public bool Has(string name) => attributes.Any(attribute => attribute.Name == name);

    public string? Text(string name)
    {
        const int VariableLength = 9;
        if (attributes.FirstOrDefault(attribute => attribute.Name == name) is not (not null, var typeBytes, var valueBytes))
            return null;
        (Hdf5Cursor type, Hdf5Cursor value) = (new(owner.File, typeBytes), new(owner.File, valueBytes));
        return (type.Byte() & 15) == VariableLength ? InGlobalHeap(value) : value.Text(type.Skip(3).Word());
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

    private static (string, ReadOnlyMemory<byte>, ReadOnlyMemory<byte>) Parse(Hdf5Cursor message)
    {
        int version = message.Byte();
        int Padded() => version == 1 ? (message.Short() + 7) & ~7 : message.Short();

        message.Skip(1);
        (int name, int type, int space) = (Padded(), Padded(), Padded());
        return (message.Skip(version == 3 ? 1 : 0).Text(name), message.Take(type), message.Skip(space).Take(message.Left));
    }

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
}
