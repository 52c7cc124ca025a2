using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Nocsi;

/// <summary>Shares the blocks of a batch among threads, and keeps their workers for the next batch.</summary>
internal sealed class BatchScheduler(Func<IBlockWorker> createWorker, int maxThreads)
{
    // Enough to fill the widest vector's lanes, and few enough that threads finish together.
    private const int MaxBlocksPerTurn = 16;

    // From this length a block takes long enough to be handed out alone.
    private const int LongBlockSlots = 33;

    private readonly ConcurrentQueue<IBlockWorker> idleWorkers = [];

    public void Run(Batch batch)
    {
        int blocks = batch.Result.Blocks;
        int threads = Math.Min(maxThreads, blocks);
        if (threads == 0)
            return;

        int blocksPerTurn = batch.Pilots.Slots >= LongBlockSlots ? 1 : Math.Clamp(blocks / threads, 1, MaxBlocksPerTurn);
        var turns = new Turns(blocks, blocksPerTurn);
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
    private sealed class Turns(int blocks, int blocksPerTurn)
    {
        private readonly Lock gate = new();
        private long taken;
        private (int Block, ExceptionDispatchInfo Error)? firstFailure;

        public bool TryTake(out int first, out int count)
        {
            first = (int)Math.Min(Interlocked.Add(ref taken, blocksPerTurn) - blocksPerTurn, blocks);
            count = Math.Min(blocksPerTurn, blocks - first);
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
