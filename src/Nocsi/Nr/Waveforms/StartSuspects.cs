using static Nocsi.Mention;

namespace Nocsi.Nr;

/// <summary>Says why no start fits, by searching a few slots again with each of the usual mistakes undone.</summary>
internal static class StartSuspects
{
    private const int Slots = 2, Antennas = 8, MaxSlotError = 40;
    private const int NearReach = 2, NearAntennas = 2;

    // So few pilots fit many a sequence, at any SNR.
    private const int NarrowPrbs = 2, NarrowSlots = 5;

    // A recording that begins early also fits other slot numbers, whose message tells of both. So a later suspect must be better.
    private const double Lead = 1.5;

    // The carriers of TS 38.104, 5.3.2, in resource blocks.
    private static readonly int[] UsualPrbs =
    [
        11, 15, 18, 24, 25, 31, 32, 33, 38, 44, 51, 52, 58, 62, 65, 66, 78, 79, 92, 93, 106, 107, 119, 121, 124, 132, 133, 135,
        148, 160, 162, 188, 189, 216, 217, 242, 245, 248, 264, 270, 273,
    ];

    /// <summary>The error that names the mistake which fits best. Null if none fits twice as well as the grants do.</summary>
    /// <param name="source">The recording.</param>
    /// <param name="doubtful">A start that seemed to fit. Then only a strong signal near it is looked for.</param>
    public static InvalidInputException? Blame(WaveformSource source, long? doubtful = null)
    {
        SlotPilots head = source.Slots.Ahead().First();
        long end = head.Block + source.HeldBlocks;
        int count = head.Grants.Max(grant => grant.Prbs) > NarrowPrbs ? Slots : NarrowSlots;
        SlotPilots[] slots = [.. source.Slots.Ahead().TakeWhile(slot => slot.Block < end).Take(count)];
        int size = source.Numerology.FftSize, reach = doubtful is null ? StartSearch.Reach : NearReach;
        long first = (doubtful ?? 0) - size;
        var search = new StartSearch(source.Recording, source.Numerology, reach)
        {
            MaxAntennas = doubtful is null ? Antennas : NearAntennas,
        };
        int Fit(Suspect suspect)
        {
            source.Recording.Cancellation.ThrowIfCancellationRequested();
            search.Clear();
            search.Mirror = suspect.Mirror;
            foreach (SlotPilots slot in slots.Select(suspect.Change))
                search.Add(slot.Layers(source.Middle + suspect.Shift), slot.Slot, source.BlockStart(slot.Block) + first);
            return search.Best(0, reach * size);
        }

        (double Evidence, Advice? Mend) best = (2 * search.Evidence(Fit(new(slot => slot, _ => ""))), null);
        foreach (Suspect suspect in Suspects(source, slots, end))
        {
            int lag = Fit(suspect);
            if (search.IsClear(lag, StartFinder.FalseAlarms) && search.Evidence(lag) > best.Evidence)
                best = (Lead * search.Evidence(lag), suspect.Mend(first + lag));
        }

        return best.Mend is null
            ? null
            : new InvalidInputException($"No start of a slot fits the DM-RS of the grants. {best.Mend}");
    }

    public static InvalidInputException NothingFits(WaveformSource source) => new(
        $"No start of a slot fits the DM-RS of the grants, in {source.Recording.Position:N0} samples. Block 0 must be the " +
        $"first whole slot. Check 'dmrs_scrambling_id', 'first_prb', {Named("prbs")} and {Named("sample_rate")}, and that " +
        $"the radio was tuned within {source.Numerology.Spacing * 250} Hz of the carrier's middle. If the signal is only weak, " +
        $"give the first sample of block 0 as {Named("start")}.");

    private static IEnumerable<Suspect> Suspects(WaveformSource source, SlotPilots[] slots, long endBlock)
    {
        Func<long, Advice> mirror = source.Options.Mirror
            ? _ => $"It fits the samples as they are. Leave out {Unset("mirror")}."
            : _ => $"It fits their mirror image, so I and Q are exchanged. Add {Set("mirror", true)}.";
        yield return new(slot => slot, mirror) { Mirror = true };

        int otherId = 1 - slots[0].Grants[0].NScid;
        yield return new(
            slot => slot with { Grants = [.. slot.Grants.Select(grant => grant with { NScid = 1 - grant.NScid })] },
            _ => $"It fits with {SetKey("n_scid", otherId)}. Give that.");

        int perFrame = PuschConfiguration.SlotsPerFrame(source.Numerology.Spacing), given = source.Slots.FirstSlot;
        foreach (int error in Enumerable.Range(1, perFrame - 1).Where(error => Math.Min(error, perFrame - error) <= MaxSlotError))
        {
            int found = (given + error) % perFrame;
            long wait = source.Numerology.SlotStart(found + perFrame - error) - source.Numerology.SlotStart(found);
            yield return new(
                slot => slot with { Slot = (slot.Slot + error) % perFrame },
                start => $"The first whole slot has {SetKey("slot", found)}, and not {given}. Number the slots from " +
                    $"there, or give {Named("start", start + wait)} if block 0 is the next slot {given}.");
        }

        foreach (int blocks in Enumerable.Range(1, (int)Math.Min(endBlock - 1 - slots[^1].Block, MaxSlotError)))
        {
            yield return new(
                slot => slot with { Block = slot.Block + blocks },
                start => $"Block 0 is not the first whole slot, but {blocks} later. Give " +
                    $"{Set("start", start + source.BlockStart(blocks))}, or add {blocks} to each 'block'.");
        }

        int used = slots.SelectMany(slot => slot.Grants).Max(grant => grant.FirstPrb + grant.Prbs) - source.GridFirstPrb;
        foreach (int prbs in UsualPrbs.Where(prbs => prbs >= used && prbs != source.Options.Prbs))
        {
            if (PuschGrant.SubcarriersPerPrb * prbs > source.Numerology.FftSize)
                break;
            yield return new(slot => slot, _ => $"It fits a carrier of {prbs} resource blocks. Give {Set("prbs", prbs)}.")
            {
                Shift = PuschGrant.SubcarriersPerPrb / 2 * (prbs - source.Options.Prbs),
            };
        }
    }

    /// <param name="Change">Undoes the mistake in a slot.</param>
    /// <param name="Mend">What to tell the user, given the start that then fits.</param>
    private sealed record Suspect(Func<SlotPilots, SlotPilots> Change, Func<long, Advice> Mend)
    {
        public bool Mirror { get; init; }

        /// <summary>The subcarriers by which the carrier's middle is higher.</summary>
        public int Shift { get; init; }
    }
}
