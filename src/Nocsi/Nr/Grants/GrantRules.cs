namespace Nocsi.Nr;

/// <summary>A wrong value. The problem completes the sentence that the key begins, and gives the fix.</summary>
/// <param name="Key">As in a grant file.</param>
/// <param name="Problem">Such as "is 3. Give 1 or 2."</param>
/// <param name="Grant">The index of the grant that has the key, or null for a key of the slot.</param>
internal sealed record GrantFault(string Key, string Problem, int? Grant = null)
{
    public InvalidInputException Error(string owner) => new($"{owner}: '{Key}' {Problem}");
}

/// <summary>What makes a slot's grants valid. Each rule may rely on those before it.</summary>
internal static class GrantRules
{
    public const int MaxPrbs = 275;

    // The greatest offset of a carrier from common resource block 0, and then a whole carrier.
    public const int MaxCommonPrbs = 2199 + MaxPrbs;
    private const int MaxLayers = 4;
    private const int SlotSymbols = PuschConfiguration.SymbolsPerSlot;

    // Every product of 2s, 3s and 5s up to the widest grant divides this number.
    private const int PrecodedWidths = 256 * 243 * 125;

    /// <summary>Whether transform precoding takes so many resource blocks.</summary>
    public static bool IsPrecodedWidth(int prbs) => PrecodedWidths % prbs == 0;

    public static GrantFault? FirstFault(
        int spacing, int slot, int slotStep, IReadOnlyList<PuschGrant> grants, int gridFirstPrb = 0) =>
        Spacing(spacing)
        ?? Slot(spacing, slot)
        ?? Range("slot_step", slotStep, 0, int.MaxValue)
        ?? GridStart(gridFirstPrb)
        ?? (grants.Count == 0 ? new GrantFault("grant", "is empty. Give a grant for each user.") : null)
        ?? grants.Select(grant => FirstFault(grant) ?? InGrid(grant, gridFirstPrb) ?? CodingRules.StandsAlone(grant))
            .Select((fault, index) => fault is null ? null : fault with { Grant = index })
            .FirstOrDefault(fault => fault is not null)
        ?? Clash(grants);

    public static GrantFault? FirstFault(PuschGrant grant) =>
        Range("rnti", grant.Rnti, 0, ushort.MaxValue)
        ?? Range("data_scrambling_id", grant.DataScramblingId, 0, 1023)
        ?? Range("dmrs_scrambling_id", grant.DmrsScramblingId, 0, ushort.MaxValue)
        ?? Range("prbs", grant.Prbs, 1, MaxPrbs)
        ?? Range("first_prb", grant.FirstPrb, 0, MaxCommonPrbs - grant.Prbs)
        ?? Range("first_symbol", grant.FirstSymbol, 0, SlotSymbols - 1)
        ?? Range("symbols", grant.Symbols, 1, SlotSymbols - grant.FirstSymbol, $", since first_symbol is {grant.FirstSymbol}")
        ?? Range("n_scid", grant.NScid, 0, 1)
        ?? Range("dmrs_type", grant.DmrsType, 1, 2)
        ?? Range("dmrs_length", grant.DmrsLength, 1, 2)
        ?? Range("cdm_groups_without_data", grant.CdmGroupsWithoutData, 1, grant.CdmGroups, $" for dmrs_type {grant.DmrsType}")
        ?? DmrsSymbols(grant)
        ?? Ports(grant)
        ?? Precoding(grant)
        ?? CodingRules.FirstFault(grant);

    /// <summary>What is wrong with valid grants that share a slot. A message calls a grant by the noun and its number.</summary>
    public static GrantFault? Clash(IReadOnlyList<PuschGrant> grants, string noun = "grant", Func<int, long>? number = null) =>
        grants.Count < 2 ? null : Crowding(grants) ?? SharedDmrs(grants, index => $"{noun} {number?.Invoke(index) ?? index}");

    public static GrantFault? Spacing(int spacing) => spacing is 15 or 30 or 60 or 120 or 480 or 960
        ? null
        : new("subcarrier_spacing", $"is {spacing}. Give it in kHz: 15, 30, 60, 120, 480 or 960.");

    public static GrantFault? Slot(int spacing, int slot) => slot >= 0 && slot < PuschConfiguration.SlotsPerFrame(spacing)
        ? null
        : Range("slot", slot, 0, PuschConfiguration.SlotsPerFrame(spacing) - 1, $", its number in a frame at {spacing} kHz");

    public static GrantFault? GridStart(int gridFirstPrb) => Range("grid_first_prb", gridFirstPrb, 0, MaxCommonPrbs - 1);

    public static GrantFault? InGrid(PuschGrant grant, int gridFirstPrb) => grant.FirstPrb >= gridFirstPrb
        ? null
        : new("first_prb", $"is {grant.FirstPrb}, below grid_first_prb, which is {gridFirstPrb}. " +
            "Count both from common resource block 0.");

    public static GrantFault? Range(string key, int value, int least, int most, string reason = "") =>
        value >= least && value <= most ? null : new(key, $"is {value}. Give from {least} to {most}{reason}.");

    // TS 38.211, 6.3.1.4 and 6.4.1.1.3, and TS 38.214, 6.2.2.
    private static GrantFault? Precoding(PuschGrant grant)
    {
        const string Because = ", which transform_precoding does not allow.";
        if (!grant.TransformPrecoding)
            return grant.Pi2Bpsk ? new("pi2_bpsk", "is true, which needs transform_precoding. Set both, or neither.") : null;
        if (grant.Layers > 1)
            return new("dmrs_ports", $"has {grant.Layers} ports{Because} Give one.");
        if (grant.DmrsType != 1)
            return new("dmrs_type", $"is {grant.DmrsType}{Because} Give 1.");
        if (grant.CdmGroupsWithoutData != 2)
            return new("cdm_groups_without_data", $"is {grant.CdmGroupsWithoutData}{Because} Give 2.");
        return IsPrecodedWidth(grant.Prbs) ? null : new("prbs", $"is {grant.Prbs}{Because} Give a product of 2s, 3s and 5s.");
    }

    private static GrantFault? DmrsSymbols(PuschGrant grant)
    {
        const string Key = "dmrs_symbols";
        if (grant.DmrsSymbols is not { Count: > 0 })
            return new(Key, "is empty. Give at least one symbol, such as [2].");

        int free = grant.FirstSymbol;
        foreach (int symbol in grant.DmrsSymbols.Order())
        {
            if (symbol < grant.FirstSymbol || symbol > grant.EndSymbol - grant.DmrsLength)
            {
                return new(Key, $"has {symbol}, but the grant has symbols {grant.FirstSymbol} to {grant.EndSymbol - 1}. " +
                    $"Count from 0 at the start of the slot{(grant.DmrsLength == 2 ? ", and leave room for a second" : "")}.");
            }

            if (symbol < free)
                return new(Key, $"covers symbol {symbol} twice. Give each once, and only the first of a double symbol.");
            free = symbol + grant.DmrsLength;
        }

        return grant.DataElementsPerPrb > 0 ? null : new(Key, "leaves no element for data. Give fewer, or raise symbols.");
    }

    private static GrantFault? Ports(PuschGrant grant)
    {
        const string Key = "dmrs_ports";
        if (grant.DmrsPorts is not { Count: >= 1 and <= MaxLayers })
            return new(Key, $"has {grant.DmrsPorts?.Count ?? 0} ports. Give one for each of 1 to {MaxLayers} layers.");

        int ports = 2 * grant.CdmGroups * grant.DmrsLength;
        foreach (int port in grant.DmrsPorts)
        {
            if (port < 0 || port >= ports)
            {
                return new(Key, $"has port {port}. Give from 0 to {ports - 1} " +
                    $"for dmrs_type {grant.DmrsType} and dmrs_length {grant.DmrsLength}.");
            }

            if (grant.DmrsPorts.Count(other => other == port) > 1)
                return new(Key, $"has port {port} twice. Give each layer its own.");
            if (Dmrs.CdmGroup(grant, port) is var group && group >= grant.CdmGroupsWithoutData)
                return new(Key, $"has port {port}, whose CDM group carries data. Raise cdm_groups_without_data to {group + 1}.");
        }

        return null;
    }

    private static GrantFault? Crowding(IReadOnlyList<PuschGrant> grants) => PuschConfiguration.Overlapping(grants)
        .Select(group => (Last: group[^1], Layers: group.Sum(index => grants[index].Layers)))
        .Where(group => group.Layers > Limits.Users)
        .Select(group => new GrantFault("first_prb",
            $"puts this grant among {group.Layers} layers that overlap, past the limit of {Limits.Users}. " +
            "Check first_prb and prbs, or leave grants out.", group.Last))
        .FirstOrDefault();

    // A low-PAPR sequence starts with its grant, and there are 30 of each length.
    private static (int, int, int, int) SequenceOf(PuschGrant grant) => grant.TransformPrecoding
        ? (grant.DmrsScramblingId % LowPaprSequence.Groups, 0, grant.FirstPrb, grant.Prbs)
        : (grant.DmrsScramblingId, grant.NScid, grant.DmrsType, 0);

    private static GrantFault? SharedDmrs(IReadOnlyList<PuschGrant> grants, Func<int, string> name)
    {
        for (int later = 1; later < grants.Count; later++)
        {
            for (int earlier = 0; earlier < later; earlier++)
            {
                (PuschGrant one, PuschGrant other) = (grants[earlier], grants[later]);
                if (one.Overlaps(other) && one.DmrsPorts.Intersect(other.DmrsPorts).Any()
                    && SequenceOf(one) == SequenceOf(other)
                    && one.DmrsSymbols.Order().SequenceEqual(other.DmrsSymbols.Order()))
                {
                    return new("dmrs_ports", $"gives the same DM-RS as {name(earlier)} (counting from 0), which overlaps this " +
                        "one, so the two cannot be told apart. Give each its own port, or check first_prb.", later);
                }
            }
        }

        return null;
    }
}
