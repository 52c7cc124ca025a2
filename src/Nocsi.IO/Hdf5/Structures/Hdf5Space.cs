namespace Nocsi.IO;

/// <summary>The shape of a dataset or an attribute.</summary>
/// <param name="Shape">Its lengths.</param>
/// <param name="Limits">The lengths to which it may grow.</param>
/// <param name="IsNull">Whether it has no values at all, unlike a scalar.</param>
internal sealed record Hdf5Space(long[] Shape, long[] Limits, bool IsNull)
{
    public static Hdf5Space Parse(Hdf5File file, Hdf5Cursor message)
    {
        (int version, int rank, int flags) = (message.Byte(), message.Byte(), message.Byte());
        bool isNull = message.Part(version == 1 ? 5 : 1).Byte() == 2 && version > 1;
        if (rank > StoredArray.MaxRank)
            throw new InvalidDataException($"a dataset claims {rank} axes");
        long[] shape = [.. Enumerable.Range(0, rank).Select(_ => message.Length())];
        long[] limits = (flags & 1) == 0 ? shape : [.. shape.Select(_ => message.NumberOrUndefined(file.LengthSize))];
        return new Hdf5Space(shape, limits, isNull);
    }
}
