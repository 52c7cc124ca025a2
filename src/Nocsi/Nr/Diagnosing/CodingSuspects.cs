namespace Nocsi.Nr;

/// <summary>The usual mistakes in how a block is coded, as other grants for the same elements.</summary>
internal static class CodingSuspects
{
    private const int RntiBits = 16, IdentityBits = 10;

    // The reports of most cells are shorter.
    private const int MostAckBits = 16, MostCsiBits = 128;

    /// <summary>Another table, redundancy version or overhead.</summary>
    public static IEnumerable<PuschGrant> Likeliest(PuschGrant given) =>
    [
        .. Enumerable.Range(1, given.GivenMcs is null ? 0 : 3).Select(table => given with { McsTable = table }),
        .. Enumerable.Range(0, 4).Select(version => given with { Rv = version }),
        .. Enumerable.Range(0, 4).Select(step => given with { XOverhead = 6 * step }),
        given with { Pi2Bpsk = !given.Pi2Bpsk },
    ];

    public static IEnumerable<PuschGrant> Scrambling(PuschGrant given, float[] llr)
    {
        yield return ScramblingSearch.Best(llr, RntiBits, flips => given with { Rnti = given.Rnti ^ flips });
        yield return ScramblingSearch.Best(
            llr, IdentityBits, flips => given with { DataScramblingId = given.DataScramblingId ^ flips });
    }

    /// <summary>Each scheme of the tables once: those of the given table first, and the nearest first.</summary>
    public static IEnumerable<PuschGrant> Schemes(PuschGrant given) =>
        (from table in Enumerable.Range(1, 3)
         from index in Enumerable.Range(0, Mcs.MaxIndex)
         orderby table != given.McsTable, Math.Abs(index - given.Mcs)
         select given with { McsTable = table, Mcs = index, Modulation = null, CodeRate = null, GivenSizeBits = null })
        .Where(grant => !grant.TableScheme!.Value.IsReserved)
        .DistinctBy(grant => grant.Scheme);

    /// <summary>No control information, or one kind with another number of bits, the fewest first.</summary>
    public static IEnumerable<PuschGrant> Control(PuschGrant given)
    {
        yield return given with { AckBits = 0, Csi1Bits = 0, Csi2Bits = 0 };
        for (int bits = 0; bits <= MostCsiBits; bits++)
        {
            yield return given with { Csi1Bits = bits };
            if (bits <= MostAckBits)
                yield return given with { AckBits = bits };
        }
    }
}
