using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Nocsi;

/// <summary>Shares the blocks of a batch among threads, and keeps their workers for the next batch.</summary>
internal sealed class BatchScheduler(Func<IBlockWorker> createWorker, int maxThreads)
{
    /// <summary>In <c>ml</c>, blocks up to this length share vectors, one block per lane.</summary>
    public const int MaxLaneSlots = 32;

    // Short blocks are handed out in groups that fill the widest vector's lanes; long ones take long enough alone.
    private const int ShortBlockGroup = 16;
    private const int MaxGroupsPerTurn = 8;

    private readonly ConcurrentQueue<IBlockWorker> idleWorkers = [];

    public void Run(Batch batch)
    {
        int blocks = batch.Result.Blocks;
        int threads = Math.Min(maxThreads, blocks);
        if (threads == 0)
            return;

        int group = batch.Pilots.Slots > MaxLaneSlots ? 1 : Math.Min(blocks / threads, ShortBlockGroup);
        var turns = new Turns(blocks, group, threads);
        if (threads == 1)
            Work(batch, turns);
        else
            Parallel.For(0, threads, _ => Work(batch, turns));
        turns.ThrowFirstFailure();
    }

    private void Work(Batch batch, Turns turns)
    {
        int first = 0;
        try
        {
            IBlockWorker worker = idleWorkers.TryDequeue(out IBlockWorker? idle) ? idle : createWorker();
            while (turns.TryTake(out first, out int count))
            {
                batch.Cancellation.ThrowIfCancellationRequested();
                worker.Detect(batch, first, count);
            }

            idleWorkers.Enqueue(worker);
        }
        catch (Exception failure)
        {
            turns.Fail(first, failure);
        }
    }

    /// <summary>Hands out blocks in order, so the failure in the earliest block is the same for any number of threads.</summary>
    private sealed class Turns(int blocks, int group, int threads)
    {
        private readonly Lock gate = new();
        private long taken;
        private (int Block, ExceptionDispatchInfo Error)? firstFailure;

        public bool TryTake(out int first, out int count)
        {
            // Long turns keep threads off each other's cache lines. They shorten towards the end, so that all finish together.
            int size = group * (int)Math.Clamp((blocks - Volatile.Read(ref taken)) / (2L * threads * group), 1, MaxGroupsPerTurn);
            first = (int)Math.Min(Interlocked.Add(ref taken, size) - size, blocks);
            count = Math.Min(size, blocks - first);
            return count > 0;
        }

        public void Fail(int block, Exception error)
        {
            Interlocked.Exchange(ref taken, blocks);
            lock (gate)
            {
                if (firstFailure is null || block < firstFailure.Value.Block)
                    firstFailure = (block, ExceptionDispatchInfo.Capture(error));
            }
        }

        public void ThrowFirstFailure() => firstFailure?.Error.Throw();
    }
}
