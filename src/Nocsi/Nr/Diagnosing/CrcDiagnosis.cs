namespace Nocsi.Nr;

/// <summary>Says why a row failed its CRC though its DM-RS was found. It names a value only if the CRC passes with it.</summary>
internal sealed class CrcDiagnosis(ReceiverSettings settings, RunForm form, Specimen specimen)
{
    // The SNR is ample if a right grant would decode on LLRs of this size, which takes 2 to 4 dB more than the least. It is too
    // low if a right grant would fail even on LLRs of the second.
    private const double AmpleFactor = 0.55;
    private const double HopelessFactor = 1.25;

    // In dB above Shannon's limit. Below the first no SNR is ample, and above the second the pilots are not short of any.
    private const double LeastPromise = 2;
    private const double StrongPilots = 6;

    private readonly Retrial retrial = new(settings, specimen);
    private readonly LayoutSuspects layouts = new(settings, specimen);

    private PuschGrant Given => specimen.Grant;

    /// <summary>Whether the row needs an earlier one, or should have decoded if its grant were right.</summary>
    public bool IsSuspicious => specimen.Row.LacksEarlierRounds || IsAmple || CannotDecodeAlone;

    private bool IsAmple => specimen.Label.Promise > LeastPromise && retrial.WouldDecode(AmpleFactor);

    private bool CannotDecodeAlone => Given.Rv != 0 && !retrial.WouldDecode(double.PositiveInfinity);

    /// <summary>The mistake that is undone by a trial, if one is.</summary>
    /// <param name="othersPass">Whether other rows of the same user passed, which makes control information likelier.</param>
    public Clue? Search(bool othersPass)
    {
        if (!specimen.Row.HasCode)
            return null;
        bool isAmple = IsAmple, isStrong = isAmple || PilotMargin() > LeastPromise;
        IEnumerable<PuschGrant> Suspects()
        {
            IEnumerable<PuschGrant> control = isStrong ? CodingSuspects.Control(Given) : [];
            IEnumerable<PuschGrant> scrambling = isStrong ? CodingSuspects.Scrambling(Given, retrial.DataLlr()) : [];

            // Where the row is weak, only a sparser modulation can have been meant for its SNR.
            IEnumerable<PuschGrant> schemes = CodingSuspects.Schemes(Given)
                .Where(grant => isStrong || grant.Scheme.BitsPerSymbol < Given.Scheme.BitsPerSymbol);
            IEnumerable<PuschGrant> likeliest = scrambling.Concat(CodingSuspects.Likeliest(Given)).Concat(layouts.ShownByDmrs());
            return likeliest.Concat(othersPass ? control.Concat(schemes) : schemes.Concat(control));
        }

        // Turning the symbols is as dear as another layout. The LLRs of a row that lacks only that are poor.
        return Named(Suspects())
            ?? (isStrong && !isAmple ? CarrierPhase() : null)
            ?? (isStrong ? Named(layouts.Unseen()) : null)
            ?? (isAmple && !othersPass ? CarrierPhase() : null);
    }

    /// <summary>For a row whose DM-RS was not found: the place where it lies instead.</summary>
    public Clue? SearchPlace() => specimen.Row.HasCode ? Named(layouts.ShownByDmrs()) : null;

    /// <summary>What can be said without a mistake to name.</summary>
    public Clue Verdict(bool othersPass)
    {
        long block = specimen.Row.Block;
        if (!specimen.Row.HasCode)
            return SlotWarnings.NoCode(block);
        if (specimen.Row.LacksEarlierRounds && !IsAmple)
            return SlotWarnings.LacksEarlierRounds(block);
        if (CannotDecodeAlone)
            return SlotWarnings.NeedsEarlierRound(Given.Rv);

        bool isAmple = IsAmple, hasStrongPilots = PilotMargin() > StrongPilots;
        if ((isAmple || hasStrongPilots) && !Given.TransformPrecoding && retrial.Modulation() is { } seen
            && seen != Given.Scheme.Constellation)
        {
            return SlotWarnings.Modulation(block, Given.Scheme.Constellation, seen);
        }

        return isAmple ? SlotWarnings.Ample(block, othersPass)
            : retrial.WouldDecode(HopelessFactor) ? SlotWarnings.Marginal()
            : Given.Rv != 0 ? SlotWarnings.NeedsEarlierRound(Given.Rv, onlyAtThisSnr: true)
            : hasStrongPilots ? SlotWarnings.BlurredData()
            : layouts.BlindSnrDb() > layouts.SnrDb() + StrongPilots ? SlotWarnings.PartlyFits()
            : SlotWarnings.Weak();
    }

    private double PilotMargin() => layouts.SnrDb() - SpecimenLabel.LeastSnrDb(Given);

    private Clue? Named(IEnumerable<PuschGrant> suspects)
    {
        if (suspects.Where(grant => grant != Given).FirstOrDefault(retrial.Decodes) is not { } fitting)
            return null;
        Constellation points = fitting.Scheme.Constellation;
        (string, string?)[] changes = GrantChanges.Of(Given, fitting);
        return fitting.ControlBits != Given.ControlBits
            ? SlotWarnings.DecodesWithControl(specimen.Row.Block, changes)
            : SlotWarnings.DecodesWith(specimen.Row.Block, changes, points == Given.Scheme.Constellation ? null : points);
    }

    private Clue? CarrierPhase() => layouts.WithoutCarrierPhase().Any(grid => retrial.Decodes(grid))
        ? SlotWarnings.CarrierPhase(specimen.Row.Block, isGiven: form.HasCarrier)
        : null;
}
