using System.Runtime.ExceptionServices;

namespace Nocsi;

/// <summary>
/// Shares the items of a batch in memory among threads. They are handed out in order, so the failure that surfaces is that of
/// the earliest item, as with one thread. A stream needs an <see cref="OrderedPipeline{TBatch}"/>, whose locks and threads of
/// its own would cost more than a small batch of microsecond blocks does.
/// </summary>
internal sealed class OrderedLoop
{
    private const int MostGroupsPerTurn = 8;

    private readonly int items, threads, group, mostGroups;
    private readonly Lock gate = new();
    private long taken;
    private (int Item, ExceptionDispatchInfo Error)? firstFailure;

    private OrderedLoop(int items, int threads, int group, int mostGroups)
    {
        this.items = items;
        this.threads = Math.Min(threads, items);
        this.group = group;
        this.mostGroups = mostGroups;
    }

    /// <summary>Works on the <paramref name="count"/> items from <paramref name="first"/>, in order.</summary>
    public delegate void Turn(int thread, int first, int count);

    /// <summary>Hands out slow items one at a time.</summary>
    /// <param name="items">How many there are.</param>
    /// <param name="threads">The most threads, the caller's included.</param>
    /// <param name="work">Gets a thread's number, which is below both of those, and an item's.</param>
    /// <param name="cancellation">Checked before each item.</param>
    public static void Run(int items, int threads, Action<int, int> work, CancellationToken cancellation) =>
        new OrderedLoop(items, threads, group: 1, mostGroups: 1).Run((thread, item, _) => work(thread, item), cancellation);

    /// <summary>Hands out quick items in turns of whole groups. The token is checked before each turn.</summary>
    public static void RunInGroups(int items, int threads, int group, Turn work, CancellationToken cancellation) =>
        new OrderedLoop(items, threads, group, MostGroupsPerTurn).Run(work, cancellation);

    private void Run(Turn work, CancellationToken cancellation)
    {
        if (threads == 1)
            Serve(0, work, cancellation);
        else
            ServeOnThreads(work, cancellation);
        firstFailure?.Error.Throw();
    }

    private void ServeOnThreads(Turn work, CancellationToken cancellation) =>
        Parallel.For(0, threads, thread => Serve(thread, work, cancellation));

    private void Serve(int thread, Turn work, CancellationToken cancellation)
    {
        int first = 0;
        try
        {
            while (TryTake(out first, out int count))
            {
                cancellation.ThrowIfCancellationRequested();
                work(thread, first, count);
            }
        }
        catch (Exception failure)
        {
            Fail(first, failure);
        }
    }

    private bool TryTake(out int first, out int count)
    {
        // Long turns keep threads off each other's cache lines. They shorten towards the end, so that all finish together.
        int size = group * (int)Math.Clamp((items - Volatile.Read(ref taken)) / (2L * threads * group), 1, mostGroups);
        first = (int)Math.Min(Interlocked.Add(ref taken, size) - size, items);
        count = Math.Min(size, items - first);
        return count > 0;
    }

    private void Fail(int item, Exception error)
    {
        Interlocked.Exchange(ref taken, items);
        lock (gate)
        {
            if (firstFailure is null || item < firstFailure.Value.Item)
                firstFailure = (item, ExceptionDispatchInfo.Capture(error));
        }
    }
}
