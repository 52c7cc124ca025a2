namespace Nocsi.IO;

/// <summary>
/// A B-tree of version 2: the index of a large group, of many attributes, or of chunks that grow along two axes.
/// </summary>
internal sealed class NewBTree
{
    private const int NodePrefix = 6;
    private const int MaxDepth = 32;

    private readonly Hdf5File file;
    private readonly int recordLength;
    private readonly int countLength;

    // By depth: the length of a pointer to a child.
    private readonly int[] pointerLengths;
    private readonly Place root;

    public NewBTree(Hdf5File file, long address)
    {
        this.file = file;
        Hdf5Cursor header = file.ReadVerified(address, 18 + file.AddressSize + file.LengthSize).Expect("BTHD"u8).Skip(2);
        (long room, recordLength, int depth) =
            (header.Word() - NodePrefix - Hdf5File.ChecksumLength, header.Short(), header.Short());
        root = new Place(header.Skip(2).Address(), header.Short(), depth);
        if (recordLength == 0 || room < recordLength || depth > MaxDepth)
            throw new InvalidDataException("one of its trees has an impossible shape");

        // A pointer holds the child's count of records and, above the lowest level, the count of all records below it.
        long below = room / recordLength;
        (countLength, pointerLengths) = (BytesFor(below), new int[depth + 1]);
        for (int level = 1; level <= depth; level++)
        {
            pointerLengths[level] = file.AddressSize + countLength + (level > 1 ? BytesFor(below) : 0);
            long most = (room - pointerLengths[level]) / (recordLength + pointerLengths[level]);
            below = (most + 1) * below + most;
        }
    }

    /// <summary>The fewest bytes that hold a number.</summary>
    public static int BytesFor(long value) => (int)(ulong.Log2((ulong)value) / 8 + 1);

    /// <summary>How many of some sorted entries are not above the wanted one.</summary>
    public static int CountUpTo(int count, Func<int, int> compare)
    {
        (int low, int high) = (0, count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = compare(middle) <= 0 ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>All records, in no order.</summary>
    public IEnumerable<Hdf5Cursor> Records()
    {
        var (waiting, seen) = (new Stack<Place>(root.Count > 0 ? [root] : []), new HashSet<long>());
        while (waiting.TryPop(out Place place))
        {
            if (!seen.Add(place.Address))
                throw new InvalidDataException("one of its trees is tangled");
            Hdf5Cursor node = Node(place);
            for (int index = 0; index < place.Count; index++)
                yield return node.Part(recordLength);
            for (int index = 0; index <= place.Count && place.Depth > 0; index++)
                waiting.Push(Child(place, index));
        }
    }

    /// <inheritdoc cref="OldBTree.Find"/>
    public Hdf5Cursor? Find(Func<Hdf5Cursor, int> compare)
    {
        for (Place place = root; place.Count > 0;)
        {
            int count = CountUpTo(place.Count, index => compare(Record(place, index)));
            if (count > 0 && compare(Record(place, count - 1)) == 0)
                return Record(place, count - 1);
            place = place.Depth > 0 ? Child(place, count) : default;
        }

        return null;
    }

    private Hdf5Cursor Node(Place place)
    {
        long length = NodePrefix + (long)place.Count * recordLength + (place.Count + 1L) * pointerLengths[place.Depth];
        return file.ReadVerified(place.Address, length).Expect(place.Depth > 0 ? "BTIN"u8 : "BTLF"u8).Skip(2);
    }

    private Hdf5Cursor Record(Place place, int index) => Node(place).Skip((long)index * recordLength).Part(recordLength);

    private Place Child(Place place, int index)
    {
        Hdf5Cursor pointer = Node(place).Skip((long)place.Count * recordLength + (long)index * pointerLengths[place.Depth]);
        return new Place(pointer.Address(), (int)Math.Min(pointer.Number(countLength), ushort.MaxValue), place.Depth - 1);
    }

    private readonly record struct Place(long Address, int Count, int Depth);
}
