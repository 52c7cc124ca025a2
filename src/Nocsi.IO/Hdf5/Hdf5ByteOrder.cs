using System.Reflection;
using PureHDF;

namespace Nocsi.IO;

/// <summary>
/// PureHDF does not tell a type's byte order. It ignores the order within compounds, which would misread them, and refuses plain
/// big-endian numbers. So the order is taken from its private datatype message. A test on big-endian files guards each upgrade.
/// </summary>
internal static class Hdf5ByteOrder
{
    private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    public static bool IsBigEndian(IH5DataType type) =>
        Find(type) is var (owner, order) && $"{order.GetValue(owner)}" == "BigEndian";

    /// <summary>Runs a read while the type claims to be little-endian, so that its bytes arrive as they are stored.</summary>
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
}
