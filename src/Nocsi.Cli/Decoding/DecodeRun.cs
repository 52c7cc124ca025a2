using System.Diagnostics;
using System.Runtime.CompilerServices;
using Nocsi.Grids;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Streams slots through the receiver. Each thread reads and decodes batches of its own, so the two overlap.</summary>
internal sealed class DecodeRun : OrderedPipeline<DecodeRun.Slots>
{
    // Small slots come several to a batch, which still stays in a thread's cache.
    private const int MostSlots = 16;
    private const long CachedBytes = 800_000;
    private const long MostBytes = 512_000_000;

    private readonly SlotReader reader;
    private readonly Func<PuschReceiver> createReceiver;
    private readonly (PuschReceiver? Receiver, TimeSpan Time)[] byThread;
    private readonly int slotLength, batchSlots;
    private Action<PuschResult>? deliver;
    private long position;

    public DecodeRun(ArrayReader grids, PuschConfiguration configuration, GridMethod method, int threads)
        : base(threads, (int)Math.Clamp(MostBytes / SlotBytes(grids), 1, 2L * threads))
    {
        reader = new SlotReader(grids);
        slotLength = grids.ItemLength;
        batchSlots = (int)Math.Clamp(Math.Min(CachedBytes / SlotBytes(grids), grids.Count / threads ?? 1), 1, MostSlots);
        createReceiver = () =>
            new PuschReceiver(configuration, grids.ItemShape[0], grids.ItemShape[1], grids.ItemShape[2], method);
        byThread = new (PuschReceiver?, TimeSpan)[threads];
        byThread[0].Receiver = createReceiver();
    }

    /// <summary>The longest time that a thread spent in the receiver.</summary>
    public TimeSpan DecodeTime => byThread.Max(thread => thread.Time);

    /// <summary>Hands over the results in order. Each is overwritten later.</summary>
    public void Run(Action<PuschResult> take, CancellationToken cancellation)
    {
        deliver = take;
        RunAll(cancellation);
    }

    protected override bool Claim(Slots batch, CancellationToken cancellation)
    {
        batch.Samples ??= new Complex32[batchSlots * slotLength];
        batch.First = position;
        batch.Count = reader.Read(batch.Samples);
        position += batch.Count;
        return batch.Count > 0;
    }

    protected override void Work(Slots batch, int thread, CancellationToken cancellation)
    {
        PuschReceiver receiver = byThread[thread].Receiver ??= createReceiver();
        long start = Stopwatch.GetTimestamp();
        batch.Result = receiver.Decode(batch.Samples.AsSpan(0, batch.Count * slotLength), batch.First, batch.Result, cancellation);
        byThread[thread].Time += Stopwatch.GetElapsedTime(start);
    }

    protected override void Deliver(Slots batch) => deliver!(batch.Result!);

    private static long SlotBytes(ArrayReader grids) => (long)grids.ItemLength * Unsafe.SizeOf<Complex32>();

    /// <summary>Consecutive slots, and what was found in them.</summary>
    internal sealed class Slots
    {
        public Complex32[]? Samples { get; set; }

        public long First { get; set; }

        public int Count { get; set; }

        public PuschResult? Result { get; set; }
    }
}
