namespace Nocsi;

/// <summary>One grant over a run of slots. The estimates are means over the slots with its DM-RS, or null.</summary>
/// <param name="CrcOk">How many transport blocks passed their CRC.</param>
/// <param name="DmrsFound">In how many slots the DM-RS was found.</param>
/// <param name="SnrDb">Per antenna and layer, averaged as a power.</param>
/// <param name="Delay">In seconds.</param>
/// <param name="FrequencyOffset">In Hz.</param>
public sealed record GrantTotals(long CrcOk, long DmrsFound, double? SnrDb, double? Delay, double? FrequencyOffset);

/// <summary>Sums up the results of a stream of slots, and says what may be wrong when a grant's CRCs fail.</summary>
/// <param name="configuration">The grants.</param>
public sealed class PuschTotals(PuschConfiguration configuration)
{
    private readonly Sums[] sums = new Sums[configuration.Grants.Count];

    /// <summary>The number of slots so far.</summary>
    public long Blocks { get; private set; }

    /// <summary>In the order of the grants.</summary>
    public IReadOnlyList<GrantTotals> Grants => Array.ConvertAll(sums, sum => sum.Means);

    /// <summary>
    /// <c>no-dmrs</c> for the grants whose DM-RS is missing from most slots, and <c>crc</c> for the others whose every CRC fails.
    /// </summary>
    public IReadOnlyList<FitWarning> Warnings
    {
        get
        {
            List<FitWarning> warnings = [];
            if (Those(grant => grant.CrcOk == 0 && IsMostlyAbsent(grant)) is { } absent)
            {
                warnings.Add(new("no-dmrs", $"Every CRC of {absent} fails, and the DM-RS was not found. Check slot, slot_step, " +
                    "first_prb and the keys of the DM-RS, and that the grid starts at common resource block 0 and is not " +
                    "mirrored. Or the signal is absent, or too weak."));
            }

            if (Those(grant => grant.CrcOk > 0 && IsMostlyAbsent(grant)) is { } rare)
            {
                warnings.Add(new("no-dmrs", $"The DM-RS of {rare} was not found in most slots, though some decode. " +
                    $"If the user sends in all of them, check slot_step, which is {configuration.SlotStep}."));
            }

            if (Those(grant => grant.CrcOk == 0 && !IsMostlyAbsent(grant)) is { } failing)
            {
                warnings.Add(new("crc", $"Every CRC of {failing} fails, though the DM-RS was found. Either the SNR is too low " +
                    "for the mcs, or the grant is wrong: check rnti, data_scrambling_id, mcs, mcs_table, rv, prbs, symbols, " +
                    "dmrs_symbols and cdm_groups_without_data."));
            }

            return Blocks > 0 ? warnings : [];
        }
    }

    /// <summary>Counts a batch of slots.</summary>
    /// <exception cref="InvalidInputException">It has another number of grants.</exception>
    public void Add(PuschResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        if (result.Grants != sums.Length)
            throw new InvalidInputException($"The result has {result.Grants} grants, not {sums.Length}. Keep separate totals.");
        Blocks += result.Blocks;
        for (int at = 0; at < result.CrcOk.Length; at++)
        {
            if (result.DmrsFound[at])
                sums[at % sums.Length].Add(result, at);
        }
    }

    private bool IsMostlyAbsent(GrantTotals grant) => 2 * grant.DmrsFound < Blocks;

    private string? Those(Func<GrantTotals, bool> holds) =>
        Grants.Index().Where(grant => holds(grant.Item)).Select(grant => grant.Index).ToArray() switch
        {
            [] => null,
            [_] when sums.Length == 1 => "the grant",
            var all when all.Length == sums.Length => "all grants",
            var some => $"grant{(some.Length > 1 ? "s" : "")} {string.Join(", ", some)} (counting from 0)",
        };

    private struct Sums
    {
        private long passed, found;
        private double snr, delay, offset;

        public readonly GrantTotals Means => found == 0
            ? new(0, 0, null, null, null)
            : new(passed, found, 10 * Math.Log10(snr / found), delay / found, offset / found);

        public void Add(PuschResult result, int at)
        {
            found++;
            passed += result.CrcOk[at] ? 1 : 0;
            snr += double.Exp10(result.SnrDb[at] / 10);
            delay += result.Delay[at];
            offset += result.FrequencyOffset[at];
        }
    }
}
