namespace Nocsi.Nr;

/// <summary>
/// The last transport block of each user's HARQ processes. Past its limits it forgets those that were used longest ago.
/// It goes by the schedule alone, so what is combined depends neither on a CRC nor on the order of the work.
/// </summary>
internal sealed class HarqProcesses
{
    /// <summary>128 users with 16 processes each.</summary>
    public const int MaxProcesses = 2048;

    /// <summary>64 of the largest blocks. A failed block's soft bits take 3 to 5 bytes for each of its bits.</summary>
    public const long MaxBits = 64 * 1_277_992;

    private readonly LruCache<(int Rnti, int Process), HarqBlock> blocks = new(MaxProcesses, MaxBits);

    /// <summary>Takes the rows in the order in which they were sent.</summary>
    public ScheduledRow Follow(long row, PuschTransmission transmission)
    {
        (long block, int slot, PuschGrant grant) = transmission;
        var alone = new ScheduledRow(row, block, slot, grant, grant);
        if (grant.HarqProcess is not { } process)
            return alone;

        // A row that states another size is of another block, whose first round is missing.
        if (!grant.NewData && blocks.Find((grant.Rnti, process)) is { } earlier
            && (grant.GivenSizeBits ?? earlier.SizeBits) == earlier.SizeBits)
        {
            return alone with { Grant = grant.Repeating(earlier.First), Harq = earlier, Round = earlier.Rounds++ };
        }

        blocks.Remove((grant.Rnti, process));
        if (!alone.HasCode)
            return alone;
        var begun = new HarqBlock(grant) { Rounds = 1 };
        blocks.Add((grant.Rnti, process), begun, begun.SizeBits);
        blocks.Trim();
        return alone with { Harq = begun };
    }
}
