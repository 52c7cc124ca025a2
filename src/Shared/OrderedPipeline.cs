using System.Runtime.ExceptionServices;

namespace Nocsi;

/// <summary>
/// Takes a stream of batches through three steps: claiming in order, work on several threads, and delivery in order. Where it
/// can, a thread keeps its batch through all of them, and so in its cache. The failure that surfaces is that of the
/// earliest batch, as with one thread.
/// </summary>
/// <param name="threads">The most threads, the caller's included. Each starts only once there is work for the one before.</param>
/// <param name="mostBatches">The most batches in existence. Spare ones let threads go on while an earlier batch is slow.</param>
internal abstract class OrderedPipeline<TBatch>(int threads, int mostBatches)
    where TBatch : class, new()
{
    private readonly object gate = new();
    private readonly Lock claimGate = new();
    private readonly Stack<TBatch> idle = [];
    private readonly Dictionary<long, (TBatch Batch, Exception? Failure)> waiting = [];
    private readonly List<Thread> helpers = [];
    private long claimed, delivered;
    private int batches;
    private bool isDelivering;
    private volatile bool hasEnded;
    private Exception? failure;

    /// <summary>Fills in which input a batch stands for. False at the end. One thread at a time, in order.</summary>
    protected abstract bool Claim(TBatch batch, CancellationToken cancellation);

    /// <summary>Any number of threads at once, each with its own number from 0.</summary>
    protected virtual void Work(TBatch batch, int thread, CancellationToken cancellation)
    {
        // With nothing here, a second thread still claims the next batch while one is delivered.
    }

    /// <summary>One thread at a time, in order.</summary>
    protected abstract void Deliver(TBatch batch);

    protected void RunAll(CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Serve(thread: 0, stop);
        lock (claimGate)
            hasEnded = true;
        helpers.ForEach(helper => helper.Join());
        if (failure is not null)
            ExceptionDispatchInfo.Throw(failure);
    }

    private void Serve(int thread, CancellationTokenSource stop)
    {
        while (Take() is { } batch)
        {
            long number = -1;
            Exception? error = null;
            try
            {
                lock (claimGate)
                {
                    if (hasEnded)
                        break;
                    number = claimed++;
                    stop.Token.ThrowIfCancellationRequested();
                    if (!Claim(batch, stop.Token))
                        break;
                    AddHelper(stop);
                }

                Work(batch, thread, stop.Token);
            }
            catch (Exception caught)
            {
                error = caught;
                hasEnded = true;
            }

            HandOver(number, batch, error, stop);
        }

        lock (gate)
        {
            hasEnded = true;
            Monitor.PulseAll(gate);
        }
    }

    private void AddHelper(CancellationTokenSource stop)
    {
        int thread = helpers.Count + 1;
        if (thread == threads)
            return;
        var helper = new Thread(() => Serve(thread, stop)) { IsBackground = true };
        helper.Start();
        helpers.Add(helper);
    }

    /// <summary>A batch to fill, or null at the end.</summary>
    private TBatch? Take()
    {
        lock (gate)
        {
            while (!hasEnded && idle.Count == 0 && batches == mostBatches)
                Monitor.Wait(gate);
            if (hasEnded)
                return null;
            batches += idle.Count == 0 ? 1 : 0;
            return idle.TryPop(out TBatch? batch) ? batch : new TBatch();
        }
    }

    /// <summary>Delivers every batch whose turn has come, unless another thread is doing that.</summary>
    private void HandOver(long number, TBatch batch, Exception? error, CancellationTokenSource stop)
    {
        lock (gate)
        {
            waiting[number] = (batch, error);
            if (isDelivering)
                return;
            isDelivering = true;
        }

        for (TBatch? done = null; NextToDeliver(done) is var (next, cause); done = next)
        {
            try
            {
                if (cause is null)
                    Deliver(next);
            }
            catch (Exception caught)
            {
                cause = caught;
            }

            if (cause is not null)
            {
                failure = cause;
                hasEnded = true;
                stop.Cancel();
                return;
            }
        }
    }

    private (TBatch, Exception?)? NextToDeliver(TBatch? done)
    {
        lock (gate)
        {
            if (done is not null)
            {
                idle.Push(done);
                delivered++;
                Monitor.Pulse(gate);
            }

            isDelivering = waiting.Remove(delivered, out (TBatch, Exception?) next);
            return isDelivering ? next : null;
        }
    }
}
