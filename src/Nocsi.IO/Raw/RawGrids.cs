using static Nocsi.IO.AxisOrder;
using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>Opens a stream of samples as the grids of slots, which follow each other with no header.</summary>
internal static class RawGrids
{
    private const int Symbols = PuschConfiguration.SymbolsPerSlot;

    private static readonly string[] Usual = [Block, Antenna, Symbol, Subcarrier];

    /// <summary>Streams <c>[block, antenna, symbol, subcarrier]</c>, and notes a last slot that is not whole.</summary>
    /// <param name="file">Gets the note.</param>
    /// <param name="array">Its array of <see cref="AxisConvention.SampleStream"/>.</param>
    /// <param name="subcarriers">The length of a stored row.</param>
    /// <param name="order">The stored order, if it is another. A file for each antenna, or SigMF, has the antennas last.</param>
    public static ArrayReader OpenRawGrids(this ArrayFile file, StoredArray array, int subcarriers, AxisOrder? order = null)
    {
        if (array.LacksAntennas)
        {
            throw new InvalidInputException(
                $"{array.Subject} has no header. Give its number of antennas with {Named("antennas")}.");
        }

        if (!array.IsComplex)
            throw new InvalidInputException($"{array.Subject} is real-valued, but a grid is complex. Give a type such as cf32.");
        order ??= array.IsOneRawFile ? new AxisOrder(Usual) : new AxisOrder(Block, Symbol, Subcarrier, Antenna);
        CheckOrder(array, order);

        (long values, long antennas) = (array.Shape[0], array.Shape[1]);
        (long blocks, long rest) = values < 0 ? (StoredArray.UnknownLength, 0) : Math.DivRem(values, Symbols * subcarriers);
        Advice slot = $"{Symbols} symbols of {subcarriers} subcarriers";
        Advice check = $"{Named("prbs")}, {Named("antennas")} and {Named("format")}";
        if (blocks == 0)
            throw new InvalidInputException($"{array.Subject} is shorter than one slot of {slot}. Check {check}.");
        if (rest > 0)
        {
            file.Note($"The last {rest} values of each antenna are no whole slot of {slot}, and were left out. " +
                $"If the file was not cut off, check {check}.");
        }

        // A complex value is two numbers.
        List<StridedAxis> axes = [new(Iq, 2, 1)];
        foreach (string name in order.Names.Reverse())
        {
            long length = name switch { Block => blocks, Antenna => antennas, Symbol => Symbols, _ => subcarriers };
            axes.Insert(0, new StridedAxis(name, length, axes[0].Stride * axes[0].Length));
        }

        return new ArrayReader(array, order, [.. axes], Usual);
    }

    private static void CheckOrder(StoredArray array, AxisOrder order)
    {
        if (order.Names[0] != Block || !order.Names.Order().SequenceEqual(Usual.Order()))
        {
            throw new InvalidInputException($"{Named("axes", order)} does not describe grids with no header. " +
                $"Name block first, and then antenna, symbol and subcarrier in their stored order.");
        }

        if (!array.IsOneRawFile && order.Names[^1] != Antenna)
        {
            throw new InvalidInputException(
                $"{array.Subject} has a stream for each antenna. Name antenna last in {Named("axes")}, or leave that out.");
        }
    }
}
