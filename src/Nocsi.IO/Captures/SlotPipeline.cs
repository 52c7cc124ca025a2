using System.Runtime.CompilerServices;

namespace Nocsi.IO;

/// <summary>
/// Reads one batch of slots while the one before it is decoded. The receiver shares a batch among its own threads, since only it
/// knows which slots wait for an earlier round.
/// </summary>
internal sealed class SlotPipeline(CaptureSource source, CaptureOptions options, long? mostBlocks, Action<SlotBatch> decode)
    : OrderedPipeline<SlotBatch>(threads: Math.Min(options.Threads, 2), mostBatches: Math.Min(options.Threads, 2))
{
    // Slots differ in cost, so each thread gets several in a batch, as far as the memory allows.
    private const int SlotsPerThread = 16;
    private const long BytesPerThread = 8_000_000;
    private const long MostBatchBytes = 512_000_000;

    private readonly int batchSlots = BatchSlots(source.Shape, options);
    private long position;

    public void Run(CancellationToken cancellation) => RunAll(cancellation);

    protected override bool Claim(SlotBatch batch, CancellationToken cancellation)
    {
        if (position == mostBlocks)
            return false;
        batch.FirstBlock = options.FirstBlock + position;
        source.Read(batch, (int)Math.Min(batchSlots, mostBlocks - position ?? batchSlots), cancellation);
        position += batch.Grids.Length / source.Shape.Length;
        return !batch.Grids.IsEmpty;
    }

    protected override void Deliver(SlotBatch batch) => decode(batch);

    private static int BatchSlots(SlotShape shape, CaptureOptions options)
    {
        // A lone thread takes one slot at a time, which then is still in its cache. Details take a slot's memory for each layer.
        long slotBytes = (long)shape.Length * Unsafe.SizeOf<Complex32>();
        long each = options.Threads == 1 || options.Details ? 1 : Math.Clamp(BytesPerThread / slotBytes, 1, SlotsPerThread);
        return (int)Math.Max(1, Math.Min(each * options.Threads, MostBatchBytes / slotBytes));
    }
}
