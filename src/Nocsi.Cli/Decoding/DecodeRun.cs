using System.Diagnostics;
using System.Runtime.CompilerServices;
using Nocsi.Grids;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Streams slots through the receiver, in two buffers: one is read while the other is decoded.</summary>
internal sealed class DecodeRun
{
    // Slots differ in cost, so each thread gets several in a batch, as far as the memory allows.
    private const int SlotsPerThread = 16;
    private const long BytesPerThread = 8_000_000;
    private const long MaxBatchBytes = 512_000_000;

    private readonly SlotReader reader;
    private readonly PuschReceiver receiver;
    private readonly int slotLength, batchSlots;
    private readonly bool readsAhead;

    public DecodeRun(ArrayReader grids, PuschConfiguration configuration, GridMethod method, int threads)
    {
        (reader, slotLength, readsAhead) = (new SlotReader(grids), grids.ItemLength, threads > 1);
        receiver = new PuschReceiver(configuration, grids.ItemShape[0], grids.ItemShape[1], grids.ItemShape[2], method, threads);
        long slotBytes = (long)slotLength * Unsafe.SizeOf<Complex32>();

        // A lone thread takes one slot at a time, which then is still in its cache.
        long slots = readsAhead ? threads * Math.Clamp(BytesPerThread / slotBytes, 1, SlotsPerThread) : 1;
        batchSlots = (int)Math.Max(1, Math.Min(Math.Min(slots, MaxBatchBytes / slotBytes), grids.Count ?? slots));
    }

    /// <summary>The time in the receiver so far.</summary>
    public TimeSpan DecodeTime { get; private set; }

    /// <summary>The results in order. Each overwrites the one before it.</summary>
    public IEnumerable<PuschResult> Batches(CancellationToken cancellation)
    {
        Complex32[] current = new Complex32[batchSlots * slotLength], next = readsAhead ? [.. current] : current;
        PuschResult? result = null;
        int slots = reader.Read(current);
        for (long first = 0; slots > 0; first += result.Blocks)
        {
            Task<int>? reading = readsAhead ? ReadAhead(next) : null;
            try
            {
                long start = Stopwatch.GetTimestamp();
                result = receiver.Decode(current.AsSpan(0, slots * slotLength), first, result, cancellation);
                DecodeTime += Stopwatch.GetElapsedTime(start);
                yield return result;
            }
            finally
            {
                // The file must outlive the read, also after a fault.
                if (reading is not null)
                    Task.WaitAny([reading], CancellationToken.None);
            }

            slots = reading?.GetAwaiter().GetResult() ?? reader.Read(next);
            (current, next) = (next, current);
        }
    }

    private Task<int> ReadAhead(Complex32[] buffer) => Task.Run(() => reader.Read(buffer));
}
