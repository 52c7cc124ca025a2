namespace Nocsi.IO;

/// <summary>
/// Where the links or attributes of an object lie once they are many. Its address space is a table whose rows of blocks double
/// in size from the third on, and a block past a certain size is such a table itself.
/// </summary>
internal sealed class FractalHeap
{
    private readonly Hdf5File file;
    private readonly int width;
    private readonly long firstBlock, largestBlock, root;
    private readonly int offsetLength, sizeLength;
    private readonly bool rootIsTable;

    public FractalHeap(Hdf5File file, long address)
    {
        this.file = file;
        (int addresses, int lengths) = (file.AddressSize, file.LengthSize);
        Hdf5Cursor header = file.ReadVerified(address, 22 + 3 * addresses + 12 * lengths).Expect("FRHP"u8).Skip(6);
        long largestObject = header.Word();
        (width, firstBlock, largestBlock) = (header.Skip(2 * addresses + 10 * lengths).Short(), header.Length(), header.Length());
        offsetLength = (header.Short() + 7) / 8;
        (root, rootIsTable) = (header.Skip(2).Address(), header.Short() > 0);
        sizeLength = Math.Min(((int)long.Log2(largestBlock) + 7) / 8, NewBTree.BytesFor(largestObject));
        if (width == 0 || firstBlock is 0 or > int.MaxValue || largestBlock < firstBlock)
            throw new InvalidDataException("one of its heaps has an impossible shape");
    }

    /// <summary>The object with an identifier, or null for one so large or so small that it lies outside the blocks.</summary>
    public Hdf5Cursor? Find(Hdf5Cursor identifier)
    {
        if (identifier.Byte() != 0)
            return null;
        (long offset, long length, long block) = (identifier.Number(offsetLength), identifier.Number(sizeLength), root);
        for (bool isTable = rootIsTable; isTable;)
        {
            (long size, int row) = (firstBlock, 0);
            for (; offset / width >= size; row++)
                (offset, size) = (offset - width * size, row == 0 ? size : 2 * size);
            long entry = (long)row * width + offset / size;
            file.Read(block, 4).Expect("FHIB"u8);
            block = file.Read(block + 5 + offsetLength + (entry + 1) * file.AddressSize, file.AddressSize).Address();
            (offset, isTable) = (offset % size, size > largestBlock);
        }

        file.Read(block, 4).Expect("FHDB"u8);
        return file.Read(block + offset, length);
    }
}
