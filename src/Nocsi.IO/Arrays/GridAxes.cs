using static Nocsi.IO.AxisOrder;
using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>Opens an array of received samples as resource grids.</summary>
internal static class GridAxes
{
    private static readonly string[] Usual = [Block, Antenna, Symbol, Subcarrier];

    /// <summary>Streams <c>[block, antenna, symbol, subcarrier]</c>. The options are null where the user gave none.</summary>
    public static ArrayReader OpenGrids(this StoredArray array, AxisOrder? order = null, int? antennas = null)
    {
        if (array.Convention == AxisConvention.SampleStream)
        {
            throw new InvalidInputException(
                $"{array.Subject} is a stream of samples in time, but a grid is needed. " +
                "Save an array [antenna, symbol, subcarrier] of the values after the FFT.");
        }

        if (!array.IsComplex && order?.Has(Iq) != true)
        {
            throw new InvalidInputException(
                $"{array.Subject} is real-valued, but a grid is complex. " +
                $"If I and Q lie along an axis, name it iq, as in {Named("axes", "antenna,symbol,subcarrier,iq")}.");
        }

        order ??= DefaultOrder(array);
        order.Forbid("Name the axes of a grid block, antenna, symbol and subcarrier.", Slot, Time);
        if (!order.Has(Symbol) || !order.Has(Subcarrier))
        {
            throw new InvalidInputException(
                $"{Named("axes", order)} must name symbol and subcarrier, as in antenna,symbol,subcarrier.");
        }

        StridedAxis[] axes = order.Bind(array);
        SampleAxes.CheckAntennas(array, order, axes, antennas);
        return new ArrayReader(array, order, axes, Usual);
    }

    private static AxisOrder DefaultOrder(StoredArray array)
    {
        if (array.Shape.Count is < 2 or > 4)
        {
            throw new InvalidInputException(
                $"{array.Subject} has {array.Shape.Count} axes, but grids have two to four. " +
                $"Name its axes with {Named("axes")}, as in block,1,antenna,symbol,subcarrier.");
        }

        string[] names = Usual[^array.Shape.Count..];
        return new AxisOrder(array.Convention == AxisConvention.BlockLast ? [.. Enumerable.Reverse(names)] : names);
    }
}
