using System.Collections.Concurrent;

namespace Nocsi;

/// <summary>Gives each thread of a batch a worker, and keeps the workers for the next batch.</summary>
internal sealed class WorkerPool(Func<IBlockWorker> createWorker, int maxThreads)
{
    /// <summary>In <c>ml</c>, blocks up to this length share vectors, one block per lane.</summary>
    public const int MaxLaneSlots = 32;

    // Short blocks are handed out in groups that fill the widest vector's lanes; long ones take long enough alone.
    private const int ShortBlockGroup = 16;

    private readonly ConcurrentQueue<IBlockWorker> idleWorkers = [];

    public void Run(Batch batch)
    {
        int blocks = batch.Result.Blocks;
        int threads = Math.Min(maxThreads, blocks);
        if (threads == 0)
            return;

        int group = batch.Pilots.Slots > MaxLaneSlots ? 1 : Math.Min(blocks / threads, ShortBlockGroup);
        var workers = new IBlockWorker?[threads];
        void Detect(int thread, int first, int count) => (workers[thread] ??= TakeWorker()).Detect(batch, first, count);
        OrderedLoop.RunInGroups(blocks, threads, group, Detect, batch.Cancellation);

        // After a failure a worker may be in mid-search, so none is kept.
        foreach (IBlockWorker? worker in workers)
        {
            if (worker is not null)
                idleWorkers.Enqueue(worker);
        }
    }

    private IBlockWorker TakeWorker() => idleWorkers.TryDequeue(out IBlockWorker? idle) ? idle : createWorker();
}
