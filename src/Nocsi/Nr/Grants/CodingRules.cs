using System.Globalization;
using Nocsi.Coding;
using static Nocsi.Nr.GrantRules;

namespace Nocsi.Nr;

/// <summary>What makes a grant's modulation, block and control information valid, once its allocation is.</summary>
internal static class CodingRules
{
    // Four layers of 256-QAM on the widest grant, at the highest rate.
    private const int MaxSizeBits = 1_277_992;

    // TS 38.212, 5.2.1.
    private const int MaxControlBits = 1706;

    // TS 38.213, table 9.3-1.
    private const double MaxBeta = 126;

    public static GrantFault? FirstFault(PuschGrant grant) =>
        Range("mcs_table", grant.McsTable, 1, 3)
        ?? Range("rv", grant.Rv, 0, 3)
        ?? Range("harq_process", grant.HarqProcess ?? 0, 0, 31)
        ?? Scheme(grant)
        ?? Overhead(grant)
        ?? Size(grant)
        ?? Range("ack_bits", grant.AckBits, 0, MaxControlBits)
        ?? Range("csi1_bits", grant.Csi1Bits, 0, MaxControlBits)
        ?? Range("csi2_bits", grant.Csi2Bits, 0, MaxControlBits)
        ?? Factor("beta_ack", grant.BetaAck, MaxBeta, grant.AckBits)
        ?? Factor("beta_csi1", grant.BetaCsi1, MaxBeta, grant.Csi1Bits)
        ?? Factor("beta_csi2", grant.BetaCsi2, MaxBeta, grant.Csi2Bits)
        ?? Factor("alpha", grant.Alpha, 1, grant.ControlBits)
        ?? (grant.Csi2Bits > 0 && grant.Csi1Bits == 0 ? new("csi2_bits", "needs CSI part 1. Give csi1_bits too.") : null);

    /// <summary>For a grant that no earlier round comes before.</summary>
    public static GrantFault? StandsAlone(PuschGrant grant) => !grant.Scheme.IsReserved ? null
        : grant.GivenMcs is { } index ? new("mcs", $"is {index}, which table {grant.McsTable} reserves for retransmissions. " +
            "Give the first transmission's index, or list all rounds in a schedule with harq_process and new_data.")
        : new("code_rate", "is missing. Give it with modulation, or give mcs in place of both.");

    /// <summary>The buffer holds 3/2 of its limit, and must at least hold the block.</summary>
    public static GrantFault? Buffer(PuschGrant grant) =>
        grant.LbrmBits is { } limit && 3L * limit < 2L * Math.Max(grant.Size, 24)
            ? new("lbrm_bits", $"is {limit}, too little for a block of {grant.Size} bits. Give TBS_LBRM, in bits.")
            : null;

    private static GrantFault? Scheme(PuschGrant grant)
    {
        if (grant is { GivenMcs: null, Modulation: null })
            return new("mcs", "is missing. Give it, or modulation and code_rate.");
        if (grant.GivenMcs is < 0 or > Mcs.MaxIndex)
        {
            int last = Enumerable.Range(0, Mcs.MaxIndex)
                .Last(at => !Mcs.Of(grant.McsTable, at, grant.TransformPrecoding).IsReserved);
            return Range("mcs", grant.Mcs, 0, last, $" for mcs_table {grant.McsTable}");
        }

        if (grant.Modulation is { } given && !Enum.IsDefined(given))
            return new("modulation", $"is {(int)given}. Give {PuschModulations.Choices}.");
        if (grant is { Modulation: PuschModulation.Pi2Bpsk, TransformPrecoding: false })
            return new("modulation", "is pi2-bpsk, which needs transform_precoding. Set that to true.");
        if (grant.CodeRate is { } rate and not (> 0 and < 1))
            return new("code_rate", $"is {Text(rate)}. Give a value between 0 and 1, which is a table's figure over 1024.");
        return Contradiction(grant) ?? (grant.NewData ? StandsAlone(grant) : null);
    }

    private static GrantFault? Contradiction(PuschGrant grant)
    {
        // A rate that was written with two decimals still agrees.
        const double Rounding = 0.005;
        if (grant.TableScheme is not { } scheme)
            return null;
        string Fix(string value) => $"but mcs {grant.Mcs} of table {grant.McsTable} has {value}. Give only one of the two.";
        if (grant.Modulation is { } modulation && (int)modulation != scheme.BitsPerSymbol)
            return new("modulation", $"is {modulation.Name()}, {Fix(scheme.Constellation.Name)}");
        return grant.CodeRate is { } rate && !scheme.IsReserved && Math.Abs(rate - scheme.Rate) > Rounding
            ? new("code_rate", $"is {Text(rate)}, {Fix(Text(scheme.Rate))}")
            : null;
    }

    private static GrantFault? Overhead(PuschGrant grant) =>
        grant.XOverhead is not (0 or 6 or 12 or 18) ? new("x_overhead", $"is {grant.XOverhead}. Give 0, 6, 12 or 18.")
        : grant.XOverhead < grant.DataElementsPerPrb ? null
        : new("x_overhead", $"is {grant.XOverhead}, which leaves no element for data. Give less, or raise symbols.");

    private static GrantFault? Size(PuschGrant grant)
    {
        const string Key = "size_bits";
        if (grant.GivenSizeBits is 0)
            return new(Key, "is 0, as for control information with no transport block, which Nocsi does not support.");
        if (grant.GivenSizeBits is { } size)
        {
            if (Range(Key, size, 24, MaxSizeBits) is { } fault)
                return fault;
            if (size % 8 != 0 || (!grant.Scheme.IsReserved && !TransportFormat.SplitsEvenly(size, grant.Scheme.Rate)))
                return new(Key, $"is {size}, which is no size of a transport block at this code rate. Give it in bits.");
        }

        return Buffer(grant);
    }

    // Logs print 0 for a factor that no bits use.
    private static GrantFault? Factor(string key, double value, double most, int bits) =>
        value <= most && (value > 0 || (value == 0 && bits == 0))
            ? null
            : new(key, $"is {Text(value)}. Give the value itself and not its index: above 0, and at most {Text(most)}.");

    private static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);
}
