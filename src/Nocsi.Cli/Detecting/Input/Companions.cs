using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Helps to open the arrays that go with the samples.</summary>
internal static class Companions
{
    /// <summary>
    /// The orders that fit an array. Where lengths leave the block axis in doubt, it lies where the samples have theirs.
    /// </summary>
    public static IEnumerable<AxisOrder> OrdersLike(this StoredArray array, AxisOrder samples, WantedAxis[] axes) =>
        array.FittingOrders(axes).OrderBy(order =>
            samples.Names[0] == AxisOrder.Block && order.Has(AxisOrder.Block) && order.Names[0] != AxisOrder.Block);
}
