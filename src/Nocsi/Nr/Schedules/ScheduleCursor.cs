namespace Nocsi.Nr;

/// <summary>Walks through a schedule by rising block.</summary>
internal sealed class ScheduleCursor(PuschSchedule schedule) : IDisposable
{
    private readonly IEnumerator<ScheduledRow[]> slots = schedule.Slots().GetEnumerator();
    private ScheduledRow[]? next;

    /// <summary>The rows of the next block that has any, if it lies before this one.</summary>
    public ScheduledRow[]? TakeBefore(long endBlock)
    {
        next ??= slots.MoveNext() ? slots.Current : null;
        if (next is not { } slot || slot[0].Block >= endBlock)
            return null;
        next = null;
        return slot;
    }

    public void Dispose() => slots.Dispose();
}
