namespace Nocsi.IO;

/// <summary>A member of a group: the address of an object, or a path to it, which may be in another file.</summary>
internal sealed record Hdf5Link(string Name, long Address, string? Path = null, string? OtherFile = null)
{
    /// <summary>Whether only the program that made the link knows where it leads.</summary>
    public bool IsUserDefined { get; private init; }

    /// <summary>The members of a group, by name.</summary>
    public static Hdf5Link[] Of(Hdf5Object group)
    {
        IEnumerable<Hdf5Link> links = group.Find(Hdf5Message.SymbolTable) is { } table
            ? OfSymbolTable(group.File, table)
            : group.All(Hdf5Message.Link).Concat(InHeap(group)).Select(Parse);
        return [.. links.OrderBy(link => link.Name, StringComparer.Ordinal)];
    }

    private static IEnumerable<Hdf5Cursor> InHeap(Hdf5Object group)
    {
        Hdf5Cursor info = group.Get(Hdf5Message.LinkInfo).Skip(1);
        if (info.Skip((info.Byte() & 1) * 8).Address() is not (>= 0 and var address))
            return [];
        var heap = new FractalHeap(group.File, address);
        return new NewBTree(group.File, info.Address()).Records()
            .Select(record => heap.Find(record.Skip(4)) ?? throw new InvalidDataException("a link has an impossible size"));
    }

    private static Hdf5Link Parse(Hdf5Cursor message)
    {
        const int Hard = 0, Soft = 1, External = 64;
        int flags = message.Skip(1).Byte();
        int kind = (flags & 8) != 0 ? message.Byte() : Hard;
        string name =
            message.Text(message.Skip(((flags & 4) != 0 ? 8 : 0) + ((flags & 16) != 0 ? 1 : 0)).Number(1 << (flags & 3)));
        if (kind == Hard)
            return new Hdf5Link(name, message.Address());
        if (kind > External)
            return new Hdf5Link(name, Hdf5Cursor.Undefined) { IsUserDefined = true };
        Hdf5Cursor target = message.Part(message.Short());
        return kind == Soft
            ? new Hdf5Link(name, Hdf5Cursor.Undefined, target.Text(target.Left))
            : new Hdf5Link(name, Hdf5Cursor.Undefined, OtherFile: target.Skip(1).Name(), Path: target.Name());
    }

    private static IEnumerable<Hdf5Link> OfSymbolTable(Hdf5File file, Hdf5Cursor table)
    {
        const int NodePrefix = 8, SoftLink = 2;
        var tree = new OldBTree(file, table.Address(), keyLength: file.LengthSize);
        Hdf5Cursor heap = file.Read(table.Address(), 8 + 2 * file.LengthSize + file.AddressSize).Expect("HEAP"u8).Skip(4);
        long size = heap.Length();
        ReadOnlyMemory<byte> names = file.Read(heap.Skip(file.LengthSize).Address(), size).Take(size);
        string NameAt(long offset) => new Hdf5Cursor(file, names).Skip(offset).Name();

        int entryLength = file.LengthSize + file.AddressSize + 24;
        foreach (long node in tree.Children())
        {
            int count = file.Read(node, NodePrefix).Expect("SNOD"u8).Skip(2).Short();
            for (Hdf5Cursor entries = file.Read(node + NodePrefix, count * entryLength); entries.Left > 0;)
            {
                Hdf5Cursor entry = entries.Part(entryLength);
                yield return new Hdf5Link(
                    NameAt(entry.Length()), entry.Address(), entry.Word() == SoftLink ? NameAt(entry.Skip(4).Word()) : null);
            }
        }
    }
}
