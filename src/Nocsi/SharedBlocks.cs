namespace Nocsi;

/// <summary>Shares slow blocks among threads, one at a time.</summary>
internal static class SharedBlocks
{
    /// <summary>Blocks are handed out in order, so the earliest fault is among those found, for any number of threads.</summary>
    /// <param name="blocks">How many there are.</param>
    /// <param name="threads">How many work on them.</param>
    /// <param name="work">Gets a thread's number and a block's. Its faults must name their block.</param>
    /// <param name="cancellation">Checked before each block.</param>
    public static void Run(int blocks, int threads, Action<int, int> work, CancellationToken cancellation)
    {
        int taken = -1;
        var faults = new InvalidInputException?[threads];
        Parallel.For(0, threads, thread =>
        {
            try
            {
                for (int block; !cancellation.IsCancellationRequested && (block = Interlocked.Increment(ref taken)) < blocks;)
                    work(thread, block);
            }
            catch (InvalidInputException fault)
            {
                faults[thread] = fault;
                Volatile.Write(ref taken, blocks);
            }
        });

        cancellation.ThrowIfCancellationRequested();
        if (faults.OfType<InvalidInputException>().MinBy(fault => fault.Block) is { } earliest)
            throw earliest;
    }
}
