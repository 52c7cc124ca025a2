namespace Nocsi.Nr;

/// <summary>A guess at what is wrong with a grant whose DM-RS was not found.</summary>
/// <param name="Change">Undoes the mistake in a grant.</param>
/// <param name="Clue">What to say if it fits.</param>
/// <param name="View">Undoes the mistake in the grid.</param>
internal sealed record SequenceSuspect(Func<PuschGrant, PuschGrant> Change, Func<Clue> Clue, GridView View = default);

/// <summary>Weighs guesses at the DM-RS of one user's specimens, on a part of their band.</summary>
internal sealed class SequenceSearch(ReceiverSettings settings, Specimen[] specimens)
{
    // A guess is weighed on the middle of a grant: on this many resource blocks times antennas, and at least on this many.
    private const int WeighedSize = 1024, LeastWeighedPrbs = 16;

    // Where there are hundreds of guesses, each first gets a look at this much.
    private const int ScreenedSize = 64, LeastScreenedPrbs = 3;

    // Only the evidence past this counts, so that a sequence which is a little like the right one cannot add up over specimens.
    private const double Toll = 12;

    // With the toll, chance names one of a list of guesses less than once in exp(9), which is 8,000 lists.
    private const double Nats = 3;

    private readonly DmrsTest test = new(settings);

    public Specimen[] Specimens => specimens;

    /// <summary>Whether the surplus of the best of so many guesses, summed over some specimens, is no chance.</summary>
    public static bool IsDecisive(double surplus, int guesses, int specimens) =>
        surplus / 2 > Math.Log(guesses * specimens) + Nats;

    public double Surplus(Specimen specimen, PuschGrant grant, int slot, GridView view = default) =>
        Math.Max(Evidence(specimen, grant, slot, view) - Toll, 0);

    public double Evidence(Specimen specimen, PuschGrant grant, int slot, GridView view = default) =>
        Evidence(specimen, grant, slot, view, Math.Max(WeighedSize / settings.Antennas, LeastWeighedPrbs));

    /// <summary>The guess that fits, if one does.</summary>
    public SequenceSuspect? Best(IReadOnlyList<SequenceSuspect> suspects) => Best(suspects, suspects.Count);

    /// <summary>The same for a long list, of which only the best on a few resource blocks of one specimen is weighed.</summary>
    public SequenceSuspect? BestOfMany(IReadOnlyList<SequenceSuspect> suspects)
    {
        int prbs = Math.Max(ScreenedSize / settings.Antennas, LeastScreenedPrbs);
        Specimen first = specimens[0];
        double Screen(SequenceSuspect suspect) =>
            Evidence(first, suspect.Change(first.Grant), first.Row.Slot, suspect.View, prbs);
        return suspects.MaxBy(Screen) is { } nominee ? Best([nominee], suspects.Count) : null;
    }

    private SequenceSuspect? Best(IEnumerable<SequenceSuspect> suspects, int guesses)
    {
        double Weigh(SequenceSuspect suspect) =>
            specimens.Sum(specimen => Surplus(specimen, suspect.Change(specimen.Grant), specimen.Row.Slot, suspect.View));

        (SequenceSuspect? best, double evidence) =
            suspects.Select(suspect => (suspect, Evidence: Weigh(suspect))).DefaultIfEmpty().MaxBy(each => each.Evidence);
        return best is not null && IsDecisive(evidence, guesses, specimens.Length) ? best : null;
    }

    private double Evidence(Specimen specimen, PuschGrant grant, int slot, GridView view, int prbs)
    {
        // A DM-RS that is another row's proves nothing about this one.
        bool isOthers = view == default && slot == specimen.Row.Slot && specimen.Others.Exists(other => Shares(other, grant));
        if (isOthers || GrantRules.FirstFault(grant) is not null)
            return 0;

        // A low-PAPR sequence depends on its length.
        if (grant.Prbs > prbs && !grant.TransformPrecoding)
            grant = grant with { FirstPrb = grant.FirstPrb + (grant.Prbs - prbs) / 2, Prbs = prbs };

        // Layers that share a comb each look like noise to the other, so their evidence is added.
        return Enumerable.Range(0, grant.Layers)
            .Select(layer => test.Evidence(specimen.Grid, grant, layer, slot, view))
            .Sum(evidence => evidence > DmrsTest.Found ? evidence : evidence / grant.Layers);
    }

    private static bool Shares(PuschGrant one, PuschGrant other) =>
        one.Overlaps(other) && one.DmrsPorts.Contains(other.DmrsPorts[0])
        && one.DmrsScramblingId == other.DmrsScramblingId && one.NScid == other.NScid
        && one.TransformPrecoding == other.TransformPrecoding;
}
