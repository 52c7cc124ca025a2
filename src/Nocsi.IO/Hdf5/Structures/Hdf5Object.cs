namespace Nocsi.IO;

/// <summary>The kinds of message in an object's header that matter here.</summary>
internal enum Hdf5Message
{
    Dataspace = 1,
    LinkInfo = 2,
    Datatype = 3,
    FillValue = 5,
    Link = 6,
    ExternalFiles = 7,
    Layout = 8,
    Filters = 11,
    Attribute = 12,
    Continuation = 16,
    SymbolTable = 17,
    AttributeInfo = 21,
}

/// <summary>A group, dataset or named type: the messages of its header.</summary>
internal sealed class Hdf5Object
{
    private const int SharedFlag = 2;

    private readonly List<(Hdf5Message Kind, bool IsShared, ReadOnlyMemory<byte> Body)> messages = [];
    private readonly HashSet<long> continuations = [];
    private readonly bool isOld;
    private readonly bool hasOrder;

    public Hdf5Object(Hdf5File file, long address)
    {
        const int OldPrefix = 16, LongestPrefix = 34;
        (File, Address) = (file, address);
        Hdf5Cursor prefix = file.ReadUpTo(address, LongestPrefix);
        isOld = prefix.Byte() == 1;
        if (isOld)
        {
            AddMessages(file.Read(address + OldPrefix, prefix.Skip(7).Word()));
        }
        else
        {
            prefix = file.ReadUpTo(address, LongestPrefix).Expect("OHDR"u8).Skip(1);
            int flags = prefix.Byte();
            hasOrder = (flags & 4) != 0;
            long length = prefix.Skip(((flags & 0x20) != 0 ? 16 : 0) + ((flags & 0x10) != 0 ? 4 : 0)).Number(1 << (flags & 3));
            AddMessages(file.ReadVerified(address, prefix.Position + length).Skip(prefix.Position));
        }

        for (int index = 0; index < messages.Count; index++)
        {
            if (messages[index].Kind == Hdf5Message.Continuation)
                Continue(new Hdf5Cursor(file, messages[index].Body));
        }
    }

    public Hdf5File File { get; }

    public long Address { get; }

    public bool IsGroup => Has(Hdf5Message.SymbolTable) || Has(Hdf5Message.LinkInfo);

    public bool IsDataset => Has(Hdf5Message.Layout) || Has(Hdf5Message.Dataspace);

    public bool Has(Hdf5Message kind) => messages.Exists(message => message.Kind == kind);

    /// <summary>The messages of a kind that the header holds itself.</summary>
    public IEnumerable<Hdf5Cursor> All(Hdf5Message kind) =>
        messages.Where(message => message.Kind == kind && !message.IsShared)
            .Select(message => new Hdf5Cursor(File, message.Body));

    /// <summary>The message of a kind, also where it lies in another object, as a named type does.</summary>
    public Hdf5Cursor? Find(Hdf5Message kind)
    {
        if (messages.Find(message => message.Kind == kind) is not { IsShared: true } shared)
            return All(kind).FirstOrDefault();
        var reference = new Hdf5Cursor(File, shared.Body);
        (int version, int place) = (reference.Byte(), reference.Byte());
        if (version == 3 && place == 1)
            throw new InvalidDataException("it uses a table of shared messages, which cannot be read; copy it with h5repack");
        return new Hdf5Object(File, reference.Skip(version == 1 ? 6 + File.LengthSize : 0).Address()).All(kind).FirstOrDefault();
    }

    public Hdf5Cursor Get(Hdf5Message kind) =>
        Find(kind) ?? throw new InvalidDataException($"an object lacks its {kind} message");

    private void Continue(Hdf5Cursor place)
    {
        (long address, long length) = (place.Address(), place.Length());
        if (!continuations.Add(address))
            throw new InvalidDataException("an object's header continues in a loop");
        AddMessages(isOld
            ? File.Read(address, length)
            : File.ReadVerified(address, length - Hdf5File.ChecksumLength).Expect("OCHK"u8));
    }

    private void AddMessages(Hdf5Cursor block)
    {
        int unused = isOld ? 3 : hasOrder ? 2 : 0;
        while (block.Left >= (isOld ? 5 : 4) + unused)
        {
            (var kind, int length, int flags) =
                ((Hdf5Message)(isOld ? block.Short() : block.Byte()), block.Short(), block.Byte());
            ReadOnlyMemory<byte> body = block.Skip(unused).Take(length);
            if (Enum.IsDefined(kind))
                messages.Add((kind, (flags & SharedFlag) != 0, body));
        }
    }
}
