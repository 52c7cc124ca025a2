using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>The pilots of each batch: one pattern for all blocks, or an array that is streamed beside the samples.</summary>
internal sealed class PilotSource
{
    private const int ValuesPerSurvey = 1 << 16;

    private readonly Pilots? shared;
    private readonly ArrayReader? perBlock;
    private Complex[] buffer = [];

    public PilotSource(Pilots shared) => (this.shared, Users, DataSlots) = (shared, shared.Users, shared.DataSlots);

    /// <summary>Reads the pilots once through, since the result's shape depends on the block with the most data.</summary>
    private PilotSource(ArrayReader perBlock, CancellationToken cancellation)
    {
        (this.perBlock, Users) = (perBlock, perBlock.ItemShape[0]);
        while (perBlock.Count - perBlock.Position is > 0 and long left)
        {
            cancellation.ThrowIfCancellationRequested();
            DataSlots = Math.Max(DataSlots, Next((int)Math.Min(left, ValuesPerSurvey / perBlock.ItemLength)).DataSlots);
        }

        Rewind();
    }

    public int Users { get; }

    public int DataSlots { get; }

    public static WantedAxis[] Axes(long? blocks, int? users, int slots) =>
        [new(AxisOrder.Block, blocks, Optional: true), new("user", users, Optional: users == 1), new(AxisOrder.Slot, slots)];

    /// <summary>Opens an array of pilots for these samples. The caller disposes of the reader.</summary>
    public static ArrayReader Open(StoredArray array, ArrayReader samples, int users)
    {
        WantedAxis[] axes = Axes(samples.Count, users, samples.ItemShape[1]);
        AxisOrder[] orders = [.. array.OrdersLike(samples.Order, axes)];
        if (orders.Length == 0 && UsersOf(array, samples) is { } fitting)
        {
            throw new InvalidInputException(
                $"{array.Subject} has the shape of pilots for {fitting} users. Give --users {fitting}.");
        }

        // A square array fits both ways round, but only one way has its pilots in the same slots of every block.
        AxisOrder? order = orders.Length > 1 && orders[0].Has(AxisOrder.Block)
            ? orders.FirstOrDefault(order => KeepsItsSlots(array, order, axes))
            : null;
        return (order ?? orders.FirstOrDefault()) is { } chosen ? array.Open(chosen, axes) : array.Open(axes);
    }

    /// <summary>The number of users above one for which an array has the shape of pilots, if there is one.</summary>
    public static int? UsersOf(StoredArray array, ArrayReader samples) =>
        Enumerable.Range(2, Limits.Users - 1).Cast<int?>()
            .FirstOrDefault(users => array.FittingOrders(Axes(samples.Count, users, samples.ItemShape[1])).Any());

    public static PilotSource From(ArrayReader pilots, CancellationToken cancellation) =>
        pilots.Order.Has(AxisOrder.Block) && pilots.Count > 1
            ? new PilotSource(pilots, cancellation)
            : new PilotSource(Pilots.Shared(pilots.ReadAll(), pilots.ItemShape[0]));

    public Pilots Next(int blocks)
    {
        if (perBlock is null)
            return shared!;
        (long first, int length) = (perBlock.Position, blocks * perBlock.ItemLength);
        buffer = buffer.Length < length ? new Complex[length] : buffer;
        if (perBlock.Read(buffer.AsSpan(0, length)) < blocks)
            throw Miscounted("more");
        try
        {
            return Pilots.PerBlock(buffer.AsSpan(0, length), perBlock.ItemShape[1], Users);
        }
        catch (InvalidInputException error)
        {
            throw error.CountedFrom(first);
        }
    }

    public void Rewind() => perBlock?.Position = 0;

    /// <summary>The length of a pipe shows only at its end.</summary>
    public void CheckAllUsed()
    {
        if (perBlock?.Position < perBlock?.Count)
            throw Miscounted($"{perBlock.Position}");
    }

    private static bool KeepsItsSlots(StoredArray array, AxisOrder order, WantedAxis[] axes)
    {
        using ArrayReader reader = array.Open(order, axes);
        var values = new Complex[ValuesPerSurvey];
        int length = reader.ItemLength;
        return Enumerable.Range(0, reader.Read(values) * length)
            .All(at => values[at] == Complex.Zero == (values[at % length] == Complex.Zero));
    }

    private InvalidInputException Miscounted(string inputBlocks) =>
        new($"The pilots are for {perBlock?.Count} blocks, but the input has {inputBlocks}. " +
            "Give pilots for each block, or one set for all.");
}
