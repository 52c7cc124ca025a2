namespace Nocsi.IO;

/// <summary>A B-tree of version 1, which holds the members of older groups and the chunks of older datasets.</summary>
internal sealed class OldBTree(Hdf5File file, long root, int keyLength)
{
    /// <summary>What the leaves point to, in order.</summary>
    public List<long> Children()
    {
        var (children, seen) = (new List<long>(), new HashSet<long>());
        void Walk(long address, int? level)
        {
            (Hdf5Cursor entries, int depth) = seen.Add(address) ? Node(address, level) : throw Tangled();
            while (entries.Left > 0)
            {
                long child = entries.Skip(keyLength).Address();
                if (depth > 0)
                    Walk(child, depth - 1);
                else
                    children.Add(child);
            }
        }

        Walk(root, level: null);
        return children;
    }

    /// <summary>The key and the child of the entry for which <paramref name="compare"/> gives 0, or null.</summary>
    /// <param name="compare">Whether a key is below, at or above the wanted one.</param>
    public (Hdf5Cursor Key, long Child)? Find(Func<Hdf5Cursor, int> compare)
    {
        int entryLength = keyLength + file.AddressSize;
        for ((long address, int? level) = (root, null); ;)
        {
            (Hdf5Cursor node, int depth) = Node(address, level);
            ReadOnlyMemory<byte> entries = node.Take(node.Left);
            Hdf5Cursor Entry(int index) => new(file, entries.Slice(index * entryLength, entryLength));

            int last = NewBTree.CountUpTo(entries.Length / entryLength, index => compare(Entry(index))) - 1;
            if (last < 0)
                return null;
            (address, level) = (Entry(last).Skip(keyLength).Address(), depth - 1);
            if (depth == 0)
                return compare(Entry(last)) == 0 ? (Entry(last), address) : null;
        }
    }

    private static InvalidDataException Tangled() => new("one of its trees is tangled");

    private (Hdf5Cursor Entries, int Level) Node(long address, int? expectedLevel)
    {
        int prefixLength = 8 + 2 * file.AddressSize;
        Hdf5Cursor prefix = file.Read(address, prefixLength).Expect("TREE"u8).Skip(1);
        (int level, int count) = (prefix.Byte(), prefix.Short());
        return level == (expectedLevel ?? level)
            ? (file.Read(address + prefixLength, (long)count * (keyLength + file.AddressSize)), level)
            : throw Tangled();
    }
}
