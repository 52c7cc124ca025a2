using System.Runtime.InteropServices;

namespace Nocsi.Nr;

/// <summary>
/// Decodes the rows of a batch of slots on several threads. A slot with a retransmission waits for a later wave than the slot of
/// its earlier round, so the rounds combine in their order, whatever the threads and the batches are.
/// </summary>
internal sealed class BatchDecoder
{
    private readonly int threads;
    private readonly List<SlotDecoder> decoders = [];
    private readonly List<DmrsTest> tests = [];
    private readonly List<RowOutcome> rows = [];
    private readonly Queue<RowOutcome> spare = [];
    private readonly List<Slot> slots = [];
    private readonly Dictionary<HarqBlock, int> lastWaves = [];

    public BatchDecoder(ReceiverSettings settings, int threads)
    {
        if (threads < 1)
            throw new InvalidInputException($"The number of threads is {threads}. Give at least 1.");
        Settings = settings;
        this.threads = threads;
    }

    public ReceiverSettings Settings { get; }

    /// <summary>The batch's rows, by rising block.</summary>
    public ReadOnlySpan<RowOutcome> Rows => CollectionsMarshal.AsSpan(rows);

    public BatchDecoder With(RowDetail detail) => new(Settings with { Detail = detail }, threads);

    /// <summary>Begins a batch. The rows of a result that is to be overwritten serve again.</summary>
    public void Begin(PuschResult? reuse)
    {
        rows.Clear();
        slots.Clear();
        lastWaves.Clear();
        reuse?.GiveUpRows(spare);
    }

    /// <summary>Adds the rows of a block, which must come after those added before.</summary>
    public void Add(ReadOnlySpan<ScheduledRow> slot)
    {
        int wave = 0;
        foreach (ScheduledRow row in slot)
        {
            if (row.Harq is { } block && lastWaves.TryGetValue(block, out int earlier))
                wave = Math.Max(wave, earlier + 1);
        }

        slots.Add(new Slot(wave, slot[0].Block, rows.Count, slot.Length));
        foreach (ScheduledRow row in slot)
        {
            if (row.Harq is { } block)
                lastWaves[block] = wave;
            rows.Add(spare.TryDequeue(out RowOutcome? outcome) ? outcome : new RowOutcome());
            rows[^1].Begin(row, Settings.Antennas, Settings.Detail);
        }
    }

    /// <summary>Makes now what one thread will need for the rows that were added.</summary>
    public void Prepare()
    {
        AddDecoders(1);
        foreach (Slot slot in slots)
            decoders[0].Prepare(Rows.Slice(slot.FirstRow, slot.Rows));
    }

    /// <summary>Fills the outcomes of the rows that were added, from grids that begin at this block.</summary>
    public void Decode(
        ReadOnlySpan<Complex32> grids, ReadOnlySpan<SlotOffset> removed, long firstBlock, CancellationToken cancellation)
    {
        foreach (RowOutcome row in rows)
            row.Removed = removed.IsEmpty ? default : removed[(int)(row.Row.Block - firstBlock)];
        AddDecoders(Math.Min(threads, slots.Count));
        foreach (SlotDecoder decoder in decoders)
            decoder.Cancellation = cancellation;
        if (Math.Min(threads, slots.Count) > 1)
        {
            DecodeInWaves(grids, firstBlock, cancellation);
            return;
        }

        foreach (Slot slot in slots)
        {
            cancellation.ThrowIfCancellationRequested();
            DecodeSlot(thread: 0, grids, firstBlock, slot);
        }
    }

    private void AddDecoders(int count)
    {
        while (decoders.Count < count)
        {
            decoders.Add(new SlotDecoder(Settings, threads));
            tests.Add(new DmrsTest(Settings));
        }
    }

    private unsafe void DecodeInWaves(ReadOnlySpan<Complex32> grids, long firstBlock, CancellationToken cancellation)
    {
        InvalidInputException? firstFault = null;
        int length = grids.Length;
        fixed (Complex32* pinned = grids)
        {
            Complex32* samples = pinned;
            foreach (IGrouping<int, Slot> all in slots.GroupBy(slot => slot.Wave))
            {
                // After a fault only earlier blocks matter, so that the first one is named, as with one thread.
                Slot[] wave = [.. all.Where(slot => slot.Block < (firstFault?.Block ?? long.MaxValue))];
                void DecodeOne(int thread, int item) =>
                    DecodeSlot(thread, new ReadOnlySpan<Complex32>(samples, length), firstBlock, wave[item]);
                try
                {
                    if (wave.Length > 0)
                        OrderedLoop.Run(wave.Length, threads, DecodeOne, cancellation);
                }
                catch (InvalidInputException fault)
                {
                    firstFault = fault;
                }
            }
        }

        if (firstFault is not null)
            throw firstFault;
    }

    private void DecodeSlot(int thread, ReadOnlySpan<Complex32> grids, long firstBlock, Slot slot)
    {
        try
        {
            int length = Settings.SlotLength;
            ReadOnlySpan<Complex32> grid = grids.Slice((int)(slot.Block - firstBlock) * length, length);
            decoders[thread].Decode(grid, Rows.Slice(slot.FirstRow, slot.Rows));
            tests[thread].Judge(grid, Rows.Slice(slot.FirstRow, slot.Rows));
        }
        catch (InvalidInputException fault)
        {
            throw new InvalidInputException(slot.Block, $"cannot be decoded. {fault.Advice}");
        }
    }

    private readonly record struct Slot(int Wave, long Block, int FirstRow, int Rows);
}
