using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>Reads the TOML description of a 5G uplink slot and its grants.</summary>
public static class GrantFile
{
    private const int Version = 1;

    private static readonly string[] SlotKeys = ["version", "subcarrier_spacing", "slot", "slot_step", "grant"];

    private static readonly string[] GrantKeys =
    [
        "rnti", "data_scrambling_id", "dmrs_scrambling_id", "first_prb", "prbs", "first_symbol", "symbols", "mcs", "mcs_table",
        "rv", "dmrs_symbols", "dmrs_type", "dmrs_length", "dmrs_ports", "n_scid", "cdm_groups_without_data",
    ];

    /// <summary>Reads a grant file.</summary>
    /// <exception cref="InvalidInputException">The file is absent or wrong. The message names the line and the key.</exception>
    public static PuschConfiguration Load(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Read(TomlSection.Load(path));
    }

    /// <summary>Reads the text of a grant file.</summary>
    /// <param name="text">The TOML document.</param>
    /// <param name="name">What messages call it.</param>
    /// <exception cref="InvalidInputException">The text is wrong. The message names the line and the key.</exception>
    public static PuschConfiguration Parse(string text, string name = "grants")
    {
        ArgumentNullException.ThrowIfNull(text);
        return Read(TomlSection.Parse(text.TrimStart('\uFEFF'), name));
    }

    private static PuschConfiguration Read(TomlSection file)
    {
        if (file.Int("version") is { } version and not Version)
        {
            throw file.Error("version", version > Version
                ? $"is {version}, but this release reads grants up to version {Version}. Update Nocsi."
                : $"is {version}. Give {Version}.");
        }

        if (file.Keys.FirstOrDefault(GrantKeys.Contains) is { } stray)
            throw file.Error(stray, "belongs to a grant. Put it after a line [[grant]].");
        UnsupportedFeatures.AllowOnly(file, SlotKeys);
        TomlSection[] tables = file.Tables("grant") ?? throw file.Error("grant", "is missing. Add a [[grant]] for each user.");
        PuschGrant[] grants = [.. tables.Select(ReadGrant)];
        int spacing = Required(file, "subcarrier_spacing"), slot = Required(file, "slot"), step = file.Int("slot_step") ?? 0;
        return GrantRules.FirstFault(spacing, slot, step, grants) is { } fault
            ? throw (fault.Grant is { } index ? tables[index] : file).Error(fault.Key, fault.Problem)
            : new PuschConfiguration(spacing, slot, grants, step);
    }

    private static PuschGrant ReadGrant(TomlSection table)
    {
        if (table.Keys.FirstOrDefault(SlotKeys.Contains) is { } stray)
            throw table.Error(stray, "belongs to the whole slot. Put it before the first [[grant]].");
        UnsupportedFeatures.AllowOnly(table, GrantKeys);
        var grant = new PuschGrant
        {
            Rnti = Required(table, "rnti"),
            DataScramblingId = Required(table, "data_scrambling_id"),
            DmrsScramblingId = Required(table, "dmrs_scrambling_id"),
            Prbs = Required(table, "prbs"),
            Mcs = Required(table, "mcs"),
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
        };
    }

    private static int Required(TomlSection table, string key) => table.Int(key) ?? throw table.Missing(key);
}
