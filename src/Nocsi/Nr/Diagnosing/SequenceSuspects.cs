using System.Numerics;

namespace Nocsi.Nr;

/// <summary>The usual mistakes that hide a DM-RS, apart from the slot's number: in its keys, and in the grid's form.</summary>
internal sealed class SequenceSuspects(SequenceSearch search, ReceiverSettings settings, RunForm form)
{
    // TS 38.211, 7.4.2.1. Few cells configure a scrambling identity other than their own.
    private const int CellIdentities = 1008;

    private PuschGrant Given => search.Specimens[0].Grant;

    private int Width => settings.Grid.Subcarriers;

    /// <summary>The ports of a grant's DM-RS type that seem in use and are no other row's, if they are not the grant's.</summary>
    public static int[]? OtherPorts(SequenceSearch search)
    {
        PuschGrant given = search.Specimens[0].Grant;
        int count = 2 * given.CdmGroups * given.DmrsLength;
        Specimen[] alike = Array.FindAll(search.Specimens, specimen => specimen.Grant.DmrsPorts.Equals(given.DmrsPorts));
        double Evidence(int port) => alike.Sum(each => search.Evidence(each, OnPorts(each.Grant, [port]), each.Row.Slot));

        int[] ports =
        [
            .. Enumerable.Range(0, count).Select(port => (Port: port, Evidence: Evidence(port)))
                .Where(each => each.Evidence > DmrsTest.Found * alike.Length / 2)
                .OrderByDescending(each => each.Evidence).Take(given.Layers).Select(each => each.Port).Order(),
        ];
        return ports.Length == 0 || ports.SequenceEqual(given.DmrsPorts) ? null : ports;
    }

    /// <summary>The grant on other ports, with their CDM groups free of data.</summary>
    public static PuschGrant OnPorts(PuschGrant grant, int[] ports) => grant with
    {
        DmrsPorts = ports,
        CdmGroupsWithoutData = Math.Max(grant.CdmGroupsWithoutData, ports.Max(port => Dmrs.CdmGroup(grant, port)) + 1),
    };

    /// <summary>The mistakes that one row can have.</summary>
    public Clue? InKeys()
    {
        List<SequenceSuspect> suspects =
        [
            Key(grant => grant with { NScid = 1 - grant.NScid }),
            Key(grant => grant with { DmrsScramblingId = grant.DataScramblingId }),
            Key(grant => grant with { TransformPrecoding = !grant.TransformPrecoding, Pi2Bpsk = false }),
            Key(grant => grant with { DmrsType = 3 - grant.DmrsType }),
        ];
        if (OtherPorts(search) is { } ports)
            suspects.Add(Key(grant => OnPorts(grant, ports)));
        return search.Best(suspects)?.Clue();
    }

    /// <summary>The mistakes that hide the DM-RS of every row.</summary>
    /// <param name="hasSignal">Whether some signal is known to lie where the grant does.</param>
    public Clue? InAllRows(bool hasSignal)
    {
        // A waveform's demodulator makes the grids itself, and has tried the mirror image.
        SequenceSuspect? found = form.IsWaveform ? null : search.Best([.. Mirrors()]) ?? search.BestOfMany([.. Orders()]);
        if (hasSignal)
            found ??= search.BestOfMany([.. Identities()]);
        return (found ?? search.BestOfMany([.. GridStarts(hasSignal)]))?.Clue();
    }

    private SequenceSuspect Key(Func<PuschGrant, PuschGrant> change) =>
        new(change, () => SlotWarnings.DmrsFitsWith(GrantChanges.Of(Given, change(Given))));

    private IEnumerable<SequenceSuspect> Mirrors()
    {
        yield return new(grant => grant, () => SlotWarnings.Mirrored(form.IsMirrored), new GridView(IsConjugated: true));

        // I and Q that were exchanged before the FFT also reverse the band, about its middle subcarrier.
        foreach (int top in new[] { Width, Width - 1 })
        {
            foreach (bool isConjugated in new[] { true, false })
                yield return new(grant => grant, SlotWarnings.Reversed, new GridView(top, isConjugated, IsReversed: true));
        }
    }

    private IEnumerable<SequenceSuspect> Orders()
    {
        const int HalfPrb = PuschGrant.SubcarriersPerPrb / 2;
        int used = Given.FirstPrb + Given.Prbs - settings.Grid.FirstPrb;
        if (form.FftPrbs is { } told)
        {
            // The carrier's middle was put at bin 0, so another width moves every subcarrier.
            foreach (int prbs in Enumerable.Range(used, 2 * told - used).Where(prbs => prbs != told))
                yield return new(grant => grant, () => SlotWarnings.CarrierWidth(prbs), new GridView(HalfPrb * (told - prbs)));
            yield break;
        }

        for (int each = used; each <= Math.Min(Width / PuschGrant.SubcarriersPerPrb, GrantRules.MaxPrbs); each++)
        {
            int prbs = each, guard = Width / 2 - HalfPrb * prbs;
            yield return new(grant => grant, () => SlotWarnings.FftOrder(prbs), new GridView(-HalfPrb * prbs));
            if (guard % PuschGrant.SubcarriersPerPrb != 0 || BitOperations.IsPow2(Width))
                yield return new(grant => grant, () => SlotWarnings.GuardBins(guard), new GridView(guard));
        }
    }

    private IEnumerable<SequenceSuspect> Identities() =>
        Enumerable.Range(0, Given.TransformPrecoding ? LowPaprSequence.Groups : CellIdentities)
            .Select(identity => Key(grant => grant with { DmrsScramblingId = identity }));

    /// <summary>The sequence starts at common resource block 0, so it tells where the grid does.</summary>
    private IEnumerable<SequenceSuspect> GridStarts(bool hasSignal)
    {
        int given = settings.Grid.FirstPrb, room = Width / PuschGrant.SubcarriersPerPrb - Given.Prbs;
        foreach (int start in Enumerable.Range(0, GrantRules.MaxPrbs).Where(start => start != given))
        {
            // Either the grant counts from common resource block 0, as it should, or from the start of the grid.
            int error = start - given;
            var view = new GridView(-PuschGrant.SubcarriersPerPrb * error);
            if (start <= Given.FirstPrb && Given.FirstPrb - start <= room)
                yield return new(grant => grant, () => SlotWarnings.GridStart(start, firstPrb: null), view);
            if (hasSignal && !Given.TransformPrecoding)
            {
                yield return new(
                    grant => grant with { FirstPrb = grant.FirstPrb + error },
                    () => SlotWarnings.GridStart(start, Given.FirstPrb + error),
                    view);
            }
        }
    }
}
