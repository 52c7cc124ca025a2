namespace Nocsi.IO;

/// <summary>
/// The two indexes that list chunks by number: the fixed array, and the extensible array of a dataset that grows along one axis.
/// Long blocks of entries are cut into pages, and a bitmap tells which pages were written.
/// </summary>
internal static class ChunkArrays
{
    private const int MaxBits = 40;

    public static StoredChunk InFixed(Hdf5File file, long address, long number)
    {
        Hdf5Cursor header = file.ReadVerified(address, 8 + file.LengthSize + file.AddressSize).Expect("FAHD"u8).Skip(2);
        var blocks = new Blocks(file, EntryLength: header.Byte(), PageEntries: 1L << Math.Min(header.Byte(), MaxBits));
        (long count, long block) = (header.Length(), header.Address());
        if (number >= count)
            throw new InvalidDataException("a dataset has more chunks than its index");
        if (block < 0)
            return StoredChunk.None;
        long bitmap = blocks.BitmapLength(count);
        return bitmap > 0 && !IsSet(blocks.Open(block, "FADB"u8, bitmap), number / blocks.PageEntries)
            ? StoredChunk.None
            : blocks.Entry(block, "FADB"u8, bitmap, count, number);
    }

    /// <summary>
    /// A few entries lie in the index block. The rest lie in groups of data blocks, each group twice as large as the one before.
    /// The index block points to the data blocks of the first groups, and to a secondary block for each later group.
    /// </summary>
    public static StoredChunk InGrowing(Hdf5File file, long address, long number)
    {
        Hdf5Cursor header = file.ReadVerified(address, 12 + 6 * file.LengthSize + file.AddressSize).Expect("EAHD"u8).Skip(2);
        (int entryLength, int bits, int direct) = (header.Byte(), header.Byte(), header.Byte());
        (int smallest, int pointers) = (Math.Max(header.Byte(), 1), Math.Max(header.Byte(), 1));
        var blocks = new Blocks(file, entryLength, PageEntries: 1L << Math.Min(header.Byte(), MaxBits));
        (long written, long indexAddress) = (header.Skip(4 * file.LengthSize).Length(), header.Skip(file.LengthSize).Address());
        if (indexAddress < 0 || number >= written)
            return StoredChunk.None;

        (int nearGroups, int nearBlocks) = (2 * int.Log2(pointers), 2 * (pointers - 1));
        int farGroups = 1 + bits - int.Log2(smallest) - nearGroups;
        Hdf5Cursor index =
            blocks.Open(indexAddress, "EAIB"u8, direct * entryLength + (nearBlocks + farGroups) * file.AddressSize);
        if (number < direct)
            return StoredChunk.Parse(index.Skip(number * entryLength).Part(entryLength));

        int group = (int)long.Log2((number - direct) / smallest + 1);
        (long groupBlocks, long entries) = (1L << (group / 2), (long)smallest << ((group + 1) / 2));
        (long inGroup, long inBlock) = Math.DivRem(number - direct - smallest * ((1L << group) - 1), entries);
        int offsetLength = (bits + 7) / 8;
        index.Skip(direct * entryLength);
        if (group < nearGroups)
        {
            inGroup += Enumerable.Range(0, group).Sum(earlier => 1L << (earlier / 2));
        }
        else
        {
            long secondary = index.Skip((nearBlocks + group - nearGroups) * file.AddressSize).Address();
            if (secondary < 0)
                return StoredChunk.None;
            long bitmap = groupBlocks * blocks.BitmapLength(entries);
            index = blocks.Open(secondary, "EASB"u8, offsetLength + bitmap + groupBlocks * file.AddressSize).Skip(offsetLength);
            if (bitmap > 0 && !IsSet(index.Part(bitmap), (inGroup * entries + inBlock) / blocks.PageEntries))
                return StoredChunk.None;
        }

        long block = index.Skip(inGroup * file.AddressSize).Address();
        return block < 0 ? StoredChunk.None : blocks.Entry(block, "EADB"u8, offsetLength, entries, inBlock);
    }

    private static bool IsSet(Hdf5Cursor bitmap, long bit) => (bitmap.Skip(bit / 8).Byte() & (0x80 >> (int)(bit % 8))) != 0;

    private readonly record struct Blocks(Hdf5File File, int EntryLength, long PageEntries)
    {
        private int Prefix => 6 + File.AddressSize;

        public long BitmapLength(long entries) => entries > PageEntries ? ((entries + PageEntries - 1) / PageEntries + 7) / 8 : 0;

        /// <summary>The fields of a block, after those that all blocks begin with.</summary>
        public Hdf5Cursor Open(long address, ReadOnlySpan<byte> signature, long length) =>
            File.ReadVerified(address, Prefix + length).Expect(signature).Skip(Prefix - signature.Length);

        /// <summary>An entry of a data block that has <paramref name="fields"/> bytes before its entries or pages.</summary>
        public StoredChunk Entry(long address, ReadOnlySpan<byte> signature, long fields, long entries, long number)
        {
            (long page, long inPage) = Math.DivRem(number, PageEntries);
            long pageAddress =
                address + Prefix + fields + (page + 1) * Hdf5File.ChecksumLength + page * PageEntries * EntryLength;
            Hdf5Cursor list = entries <= PageEntries
                ? Open(address, signature, fields + entries * EntryLength).Skip(fields)
                : File.ReadVerified(pageAddress, Math.Min(PageEntries, entries - page * PageEntries) * EntryLength);
            return StoredChunk.Parse(list.Skip(inPage * EntryLength).Part(EntryLength));
        }
    }
}
