using System.Reflection;
using PureHDF;
using PureHDF.VOL.Native;

namespace Nocsi.IO;

/// <summary>
/// Where PureHDF 2.2 would misread a file without a word. Some cases show only in its private state, so tests on files
/// from h5py guard each of them across upgrades.
/// </summary>
internal static class PureHdfGaps
{
    private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>PureHDF ignores the byte order within compounds.</summary>
    public static bool IsBigEndian(IH5DataType type) =>
        Find(type) is var (owner, order) && $"{order.GetValue(owner)}" == "BigEndian";

    /// <summary>PureHDF refuses plain big-endian numbers, so the type claims to be little-endian during the read.</summary>
    public static void ReadAsStored(IH5DataType type, Action read)
    {
        if (type.Class is not (H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint) || !IsBigEndian(type))
        {
            read();
            return;
        }

        (object owner, PropertyInfo order) = Find(type);
        object? stored = order.GetValue(owner);
        order.SetValue(owner, Enum.Parse(order.PropertyType, "LittleEndian"));
        try
        {
            read();
        }
        finally
        {
            order.SetValue(owner, stored);
        }
    }

    /// <summary>
    /// The newer layout numbers chunks by the largest shape that a dataset may grow to, unless it keeps them in a tree.
    /// PureHDF finds them only where that equals their C order in the present shape.
    /// </summary>
    public static bool MisplacesChunks(NativeDataset dataset)
    {
        (ulong[] shape, ulong[] limits) = (dataset.Space.Dimensions, dataset.Space.MaxDimensions);
        bool usesTree = limits.Count(limit => limit == H5Constants.Unlimited) > 1;
        object? layout = typeof(NativeDataset).GetProperty("InternalDataLayout", AnyMember)?.GetValue(dataset);
        if (layout?.GetType().Name is "DataLayoutMessage12" or "DataLayoutMessage3" || usesTree)
            return false;

        ulong Chunks(ulong[] lengths, int axis) =>
            (lengths[axis] + dataset.Layout.Chunks[axis] - 1) / dataset.Layout.Chunks[axis];

        return Enumerable.Range(1, shape.Length - 1)
            .Any(axis => limits[axis] == H5Constants.Unlimited || Chunks(limits, axis) != Chunks(shape, axis));
    }

    private static (object Owner, PropertyInfo Order) Find(IH5DataType type)
    {
        foreach (object? message in type.GetType().GetFields(AnyMember).Select(field => field.GetValue(type)))
        {
            if (message?.GetType().GetProperty("BitField", AnyMember)?.GetValue(message) is { } bits
                && bits.GetType().GetProperty("ByteOrder", AnyMember) is { } order)
            {
                return (bits, order);
            }
        }

        throw new NotSupportedException("the byte order of a dataset is not known");
    }

    /// <summary>
    /// Keeps copies, since a chunk with only a checksum as its filter lies in a buffer that the next chunk reuses.
    /// </summary>
    public sealed class ChunkCopies : IReadingChunkCache
    {
        private readonly Dictionary<ulong, byte[]> chunks = [];

        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader) =>
            chunks.GetValueOrDefault(chunkIndex) ?? (chunks[chunkIndex] = chunkReader().ToArray());
    }
}
