using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>The keys of a grant, as grant files and schedules have them.</summary>
internal static class GrantKeys
{
    public static string[] Names { get; } =
    [
        "rnti", "data_scrambling_id", "dmrs_scrambling_id", "first_prb", "prbs", "first_symbol", "symbols", "mcs", "mcs_table",
        "rv", "dmrs_symbols", "dmrs_type", "dmrs_length", "dmrs_ports", "n_scid", "cdm_groups_without_data", "modulation",
        "code_rate", "size_bits", "x_overhead", "lbrm_bits", "harq_process", "new_data", "ack_bits", "csi1_bits", "csi2_bits",
        "beta_ack", "beta_csi1", "beta_csi2", "alpha", "transform_precoding", "pi2_bpsk",
    ];

    /// <summary>Reads the keys, and looks at no others. The rules of a grant are not checked here.</summary>
    public static PuschGrant Read(TomlSection table)
    {
        int Required(string key) => table.Int(key) ?? throw table.Missing(key);
        var grant = new PuschGrant
        {
            Rnti = Required("rnti"),
            DataScramblingId = Required("data_scrambling_id"),
            DmrsScramblingId = Required("dmrs_scrambling_id"),
            Prbs = Required("prbs"),
            GivenMcs = table.Value("modulation") is null ? Required("mcs") : table.Int("mcs"),
            DmrsSymbols = table.Ints("dmrs_symbols") ?? throw table.Missing("dmrs_symbols"),
        };
        return grant with
        {
            FirstPrb = table.Int("first_prb") ?? grant.FirstPrb,
            FirstSymbol = table.Int("first_symbol") ?? grant.FirstSymbol,
            Symbols = table.Int("symbols") ?? grant.Symbols,
            McsTable = table.Int("mcs_table") ?? grant.McsTable,
            Rv = table.Int("rv") ?? grant.Rv,
            DmrsType = table.Int("dmrs_type") ?? grant.DmrsType,
            DmrsLength = table.Int("dmrs_length") ?? grant.DmrsLength,
            DmrsPorts = table.Ints("dmrs_ports") ?? grant.DmrsPorts,
            NScid = table.Int("n_scid") ?? grant.NScid,
            CdmGroupsWithoutData = table.Int("cdm_groups_without_data") ?? grant.CdmGroupsWithoutData,
            Modulation = table.Text("modulation") is not { } name ? null : PuschModulations.Find(name)
                ?? throw table.Error("modulation", $"is '{InputFile.Printable(name)}'. Give {PuschModulations.Choices}."),
            CodeRate = table.Number("code_rate"),
            GivenSizeBits = table.Int("size_bits"),
            XOverhead = table.Int("x_overhead") ?? grant.XOverhead,
            LbrmBits = table.Int("lbrm_bits") is { } limit and not 0 ? limit : null,
            HarqProcess = table.Int("harq_process"),
            NewData = table.Flag("new_data") ?? grant.NewData,
            AckBits = table.Int("ack_bits") ?? grant.AckBits,
            Csi1Bits = table.Int("csi1_bits") ?? grant.Csi1Bits,
            Csi2Bits = table.Int("csi2_bits") ?? grant.Csi2Bits,
            BetaAck = table.Number("beta_ack") ?? grant.BetaAck,
            BetaCsi1 = table.Number("beta_csi1") ?? grant.BetaCsi1,
            BetaCsi2 = table.Number("beta_csi2") ?? grant.BetaCsi2,
            Alpha = table.Number("alpha") ?? grant.Alpha,
            TransformPrecoding = IsOn(table, "transform_precoding"),
            Pi2Bpsk = IsOn(table, "pi2_bpsk"),
        };
    }

    // Grant files have always been free to say "disabled" or 0 here.
    private static bool IsOn(TomlSection table, string key) =>
        !UnsupportedFeatures.IsOff(table.Value(key)) && (table.Flag(key) ?? false);
}
