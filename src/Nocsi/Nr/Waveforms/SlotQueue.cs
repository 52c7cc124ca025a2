namespace Nocsi.Nr;

/// <summary>The slots of a waveform that have grants, as a queue into which a search can look ahead.</summary>
internal sealed class SlotQueue : IDisposable
{
    private readonly IEnumerator<SlotPilots> source;
    private readonly List<SlotPilots> ahead = [];

    public SlotQueue(PuschSchedule schedule)
    {
        // A fault in the last row should not show only after all the work.
        int perFrame = PuschConfiguration.SlotsPerFrame(schedule.SubcarrierSpacing);
        foreach ((int index, PuschTransmission row) in schedule.Rows.Index())
        {
            if (index == 0)
                FirstSlot = (int)((row.Slot - row.Block % perFrame + perFrame) % perFrame);
            long expected = (FirstSlot + row.Block % perFrame) % perFrame;
            if (row.Slot != expected)
            {
                throw new InvalidInputException(
                    $"Row {index} (counting from 0) gives block {row.Block} the slot number {row.Slot}, but by the first row " +
                    $"it is {expected}. A waveform's slots are consecutive, so count in 'block' those without a grant too.");
            }
        }

        Blocks = schedule.Blocks;
        source = schedule.Slots()
            .Select(rows => new SlotPilots(rows[0].Block, rows[0].Slot, Array.ConvertAll(rows, row => row.Grant)))
            .GetEnumerator();
    }

    public SlotQueue(PuschConfiguration configuration)
    {
        FirstSlot = configuration.Slot;
        Blocks = long.MaxValue;
        source = Endless().GetEnumerator();

        IEnumerable<SlotPilots> Endless()
        {
            for (long block = 0; block < long.MaxValue; block++)
                yield return new SlotPilots(block, configuration.SlotOf(block), configuration.Grants);
        }
    }

    /// <summary>The number of block 0 in its frame.</summary>
    public int FirstSlot { get; }

    /// <summary>One more than the last block that has a grant.</summary>
    public long Blocks { get; }

    /// <summary>The slots from the head of the queue on. Only those that are asked for are held.</summary>
    public IEnumerable<SlotPilots> Ahead()
    {
        for (int index = 0; index < ahead.Count || source.MoveNext(); index++)
        {
            if (index == ahead.Count)
                ahead.Add(source.Current);
            yield return ahead[index];
        }
    }

    /// <summary>Takes off the head of the queue.</summary>
    public void Pop() => ahead.RemoveAt(0);

    public void Dispose() => source.Dispose();
}
