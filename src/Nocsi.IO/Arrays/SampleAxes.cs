using static Nocsi.IO.AxisOrder;
using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>Opens an array of received samples, as blocks or as one long recording.</summary>
internal static class SampleAxes
{
    /// <summary>Streams <c>[block, antenna, slot]</c>. The options are the user's, and null where none was given.</summary>
    public static ArrayReader OpenBlocks(
        this StoredArray array, AxisOrder? order = null, int? antennas = null, int? blockLength = null)
    {
        RequireSamples(array, order);
        order ??= DefaultOrder(array, antennas, blockLength);
        if (array.Convention == AxisConvention.SampleStream && !order.Has(Time))
        {
            throw new InvalidInputException(
                $"{array.Subject} is a stream of samples, with the axes time,antenna. Leave out {Unset("axes")}.");
        }

        if (order.Has(Time) ? order.Has(Block) || order.Has(Slot) : !order.Has(Slot))
        {
            throw new InvalidInputException(
                $"{Named("axes", order)} must name either slot, or time in place of block and slot.");
        }

        StridedAxis[] axes = order.Bind(array);
        long leftOver = 0;
        if (order.Has(Time))
            (axes, leftOver) = CutTime(array, axes, blockLength);
        else if (antennas is > 0 && !order.Has(Block) && Length(axes, Antenna) % antennas == 0 && order.Has(Antenna))
            axes = Cut(axes, Antenna, Antenna, antennas.Value);

        CheckAntennas(array, order, axes, antennas);
        if (!array.IsEmpty)
            Limits.CheckSlots(Length(axes, Slot));
        CheckOption(array, order, "block_length", blockLength, Length(axes, Slot));
        return new ArrayReader(array, order, axes, Block, Antenna, Slot) { LeftOver = leftOver };
    }

    /// <summary>Streams <c>[time, antenna]</c>. With no order given, the longer of two axes is time.</summary>
    public static ArrayReader OpenRecording(this StoredArray array, AxisOrder? order = null, int? antennas = null)
    {
        RequireSamples(array, order);
        order = (order ?? array.StatedOrder ?? DefaultRecordingOrder(array, antennas)).WithTimeForSlot();
        if (!order.Has(Time) || order.Has(Block) || order.Has(Slot))
        {
            throw new InvalidInputException(
                $"{Named("axes", order)} does not describe a recording. Use antenna,time or time,antenna.");
        }

        StridedAxis[] axes = order.Bind(array);
        CheckAntennas(array, order, axes, antennas);
        return new ArrayReader(array, order, axes, Time, Antenna);
    }

    public static void CheckAntennas(StoredArray array, AxisOrder order, StridedAxis[] axes, int? antennas)
    {
        if (!array.IsEmpty)
            Limits.CheckAntennas(Length(axes, Antenna));
        CheckOption(array, order, "antennas", antennas, Length(axes, Antenna));
    }

    private static void RequireSamples(StoredArray array, AxisOrder? order)
    {
        order?.Forbid($"Such axes are for grids: add {Set("grid", true)}, or name them slot and block.", Symbol, Subcarrier);
        if (array.LacksAntennas)
        {
            throw new InvalidInputException(
                $"{array.Subject} is raw samples. Give the number of interleaved antennas with {Named("antennas")}.");
        }

        if (array.IsComplex || order?.Has(Iq) == true)
            return;
        Advice fix = array.SuggestIq() is { } axes
            ? (Advice)$"If I and Q lie along an axis, name it iq, as in {Set("axes", axes)}."
            : (Advice)$"Save complex values, or put I and Q on a last axis of length 2 and use {Named("axes", "...,iq")}.";
        throw new InvalidInputException($"{array.Subject} is real-valued, but samples are complex. {fix}");
    }

    private static AxisOrder DefaultOrder(StoredArray array, int? antennas, int? blockLength)
    {
        if (array.Convention == AxisConvention.SampleStream)
            return new AxisOrder(Time, Antenna);
        if (array.StatedOrder is { } stated)
            return blockLength is null || stated.Has(Block) ? stated : stated.WithTimeForSlot();
        if (array.Shape is [var rows, var columns] && rows != columns && RowsAreInDoubt(rows, columns, antennas, blockLength))
        {
            throw new InvalidInputException(
                $"{array.Subject} could have a row for each antenna or for each instant. " +
                $"Give {Named("axes", "antenna,slot")} or slot,antenna, " +
                $"or with {Named("block_length")}, antenna,time or time,antenna.");
        }

        bool isRecording =
            blockLength is not null && (array.Shape is [_] || (array.Shape is [_, var last] && last != blockLength));
        return array.Shape switch
        {
            _ when isRecording => DefaultRecordingOrder(array, antennas),
            [_, _] => new AxisOrder(Antenna, Slot),
            [_, _, _] when array.Convention == AxisConvention.BlockLast => new AxisOrder(Antenna, Slot, Block),
            [_, _, _] => new AxisOrder(Block, Antenna, Slot),
            [_] => throw new InvalidInputException(
                $"{array.Subject} has one axis, but blocks have two or three. " +
                $"If it comes from one antenna, give {Named("block_length")}."),
            _ => throw new InvalidInputException(
                $"{array.Subject} has {array.Shape.Count} axes, but blocks have two or three. " +
                $"Name its axes with {Named("axes")}, in which block may stand more than once, and 1 for an axis of length 1."),
        };
    }

    /// <summary>
    /// An option matches the other axis than the default order gives it, and the second option does not settle it.
    /// </summary>
    private static bool RowsAreInDoubt(long rows, long columns, int? antennas, int? blockLength) =>
        (antennas == columns && (blockLength is null || blockLength == columns)) || (blockLength == rows && antennas is null);

    private static AxisOrder DefaultRecordingOrder(StoredArray array, int? antennas) => array.Shape switch
    {
        _ when array.Convention == AxisConvention.SampleStream => new AxisOrder(Time, Antenna),
        [_] => new AxisOrder(Time),
        [var rows, var columns] when rows != columns => RecordingOrder(rows, columns, antennas),
        _ => throw new InvalidInputException(
            $"{array.Subject} does not show which axis is time. Give {Named("axes")}, such as antenna,time or time,antenna."),
    };

    private static AxisOrder RecordingOrder(long rows, long columns, int? antennas) =>
        antennas == rows || (antennas != columns && rows < columns) ? new AxisOrder(Antenna, Time) : new AxisOrder(Time, Antenna);

    private static (StridedAxis[] Axes, long LeftOver) CutTime(StoredArray array, StridedAxis[] axes, int? blockLength)
    {
        int slots = blockLength ?? throw new InvalidInputException(
            $"{array.Subject} is a stream of samples. Give the number of slots in a block with {Named("block_length")}.");
        Limits.CheckSlots(slots);
        long samples = Length(axes, Time);
        if (samples >= 0 && samples < slots)
        {
            throw new InvalidInputException(
                $"{array.Subject} has {samples} samples per antenna, too few for a block of {slots}. " +
                $"Check {Named("block_length")} and {Named("antennas")}.");
        }

        return (Cut(axes, Time, Slot, slots), Math.Max(samples, 0) % slots);
    }

    /// <summary>Cuts an axis into blocks of a given length.</summary>
    private static StridedAxis[] Cut(StridedAxis[] axes, string name, string partName, int length)
    {
        StridedAxis whole = axes.First(axis => axis.Name == name);
        return
        [
            .. axes.Where(axis => axis.Name != name),
            new StridedAxis(Block, whole.Length < 0 ? whole.Length : whole.Length / length, whole.Stride * length),
            new StridedAxis(partName, length, whole.Stride),
        ];
    }

    private static void CheckOption(StoredArray array, AxisOrder order, string option, int? given, long found)
    {
        if (given is not null && given != found)
        {
            throw new InvalidInputException(
                $"{array.Subject} has {found} in the order {order}, where {Named(option)} says {given}. " +
                $"Check {Named(option)} and {Named("axes")}.");
        }
    }

    private static long Length(StridedAxis[] axes, string name) =>
        axes.Where(axis => axis.Name == name).Select(axis => axis.Length).DefaultIfEmpty(1).First();
}
