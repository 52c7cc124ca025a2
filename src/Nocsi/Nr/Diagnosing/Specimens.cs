namespace Nocsi.Nr;

/// <summary>
/// The few failed rows of a run that promise the most. The best of the whole run are among the best of their batches, so the
/// choice depends neither on the batches nor on the threads.
/// </summary>
internal sealed class Specimens
{
    // So many are kept of one user's rows that failed in one way, and so many in all, within this many samples.
    private const int MostAlike = 4;
    private const int Most = 32;
    private const int MostSamples = 1 << 22;

    private readonly List<Specimen> kept = [];
    private readonly Stack<Specimen> spare = [];

    /// <summary>Those of one user that failed in one way, the most promising first.</summary>
    public Specimen[] Of(int user, Failure failure) =>
    [
        .. kept.Where(specimen => (specimen.Label.User, specimen.Label.Failure) == (user, failure))
            .OrderByDescending(specimen => specimen.Label.Promise).ThenBy(specimen => specimen.Row.Row),
    ];

    /// <summary>Starts afresh with the rows of a batch, which are in the order of their blocks.</summary>
    public void Collect(PuschResult result, ReadOnlySpan<RowOutcome> rows, ReadOnlySpan<Complex32> grids, long firstBlock)
    {
        foreach (Specimen specimen in kept)
            spare.Push(specimen);
        kept.Clear();
        int length = result.Settings.SlotLength;
        for (int at = 0, slotStart = 0; at < rows.Length; at++)
        {
            long block = rows[at].Row.Block;
            slotStart = rows[slotStart].Row.Block == block ? slotStart : at;
            if (SpecimenLabel.Of(rows[at], result.UserOf(rows[at].Row)) is not { } label
                || Offer(label, grids.Slice((int)(block - firstBlock) * length, length)) is not { } specimen)
            {
                continue;
            }

            for (int other = slotStart; other < rows.Length && rows[other].Row.Block == block; other++)
            {
                if (other != at)
                    specimen.Others.Add(rows[other].Grant);
            }
        }
    }

    public void Add(Specimens batch)
    {
        foreach (Specimen specimen in batch.kept)
            Offer(specimen.Label, specimen.Grid)?.Others.AddRange(specimen.Others);
    }

    /// <summary>The specimen that now holds the row, or null if the row is not among the best.</summary>
    private Specimen? Offer(SpecimenLabel label, ReadOnlySpan<Complex32> slot)
    {
        Specimen? worst = null, worstAlike = null;
        int alike = 0;
        foreach (Specimen specimen in kept)
        {
            worst = Worse(worst, specimen);
            if (specimen.Label.User != label.User || specimen.Label.Failure != label.Failure)
                continue;
            worstAlike = Worse(worstAlike, specimen);
            alike++;
        }

        Specimen? place = alike == MostAlike ? worstAlike
            : kept.Count == Math.Clamp(MostSamples / slot.Length, 2, Most) ? worst
            : null;
        if (place is null)
            kept.Add(place = spare.TryPop(out Specimen? used) ? used : new Specimen());
        else if (place.Label.Beats(label))
            return null;
        place.Keep(label, slot);
        return place;
    }

    private static Specimen Worse(Specimen? one, Specimen other) => one is null || one.Label.Beats(other.Label) ? other : one;
}
