using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>Reads the TOML description of a 5G uplink slot and its grants.</summary>
public static class GrantFile
{
    private const int Version = 1;

    private static readonly string[] SlotKeys = ["version", "subcarrier_spacing", "slot", "slot_step", "grid_first_prb", "grant"];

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

    /// <summary>Refuses a version other than the one that this release writes.</summary>
    internal static void CheckVersion(TomlSection file, string kind, int known)
    {
        if (file.Int("version") is { } version && version != known)
        {
            throw file.Error("version", version > known
                ? $"is {version}, but this release reads {kind} up to version {known}. Update Nocsi."
                : $"is {version}. Give {known}.");
        }
    }

    /// <summary>The subcarrier spacing in kHz, from the file or from the user. Where both give one, they must agree.</summary>
    internal static int Spacing(TomlSection file, int? given)
    {
        const string Key = "subcarrier_spacing";
        if (given is not { } spacing)
            return Required(file, Key);
        if (GrantRules.Spacing(spacing) is { } fault)
            throw new InvalidInputException($"{Mention.Named(Key)} {fault.Problem}");
        return file.Int(Key) is { } stated && stated != spacing
            ? throw file.Error(Key, $"is {stated}, but {spacing} kHz was asked for. Give only one of the two.")
            : spacing;
    }

    /// <summary>Reads a grant file that may leave the subcarrier spacing, in kHz, to the user.</summary>
    internal static PuschConfiguration Read(TomlSection file, int? givenSpacing = null)
    {
        CheckVersion(file, "grants", Version);
        if (file.Keys.FirstOrDefault(GrantKeys.Names.Contains) is { } stray)
            throw file.Error(stray, "belongs to a grant. Put it after a line [[grant]].");
        UnsupportedFeatures.AllowOnly(file, SlotKeys);
        TomlSection[] tables = file.Tables("grant") ?? throw file.Error("grant", "is missing. Add a [[grant]] for each user.");
        PuschGrant[] grants = [.. tables.Select(ReadGrant)];
        int spacing = Spacing(file, givenSpacing), slot = Required(file, "slot"), step = file.Int("slot_step") ?? 0;
        int gridFirstPrb = file.Int("grid_first_prb") ?? 0;
        return GrantRules.FirstFault(spacing, slot, step, grants, gridFirstPrb) is { } fault
            ? throw (fault.Grant is { } index ? tables[index] : file).Error(fault.Key, fault.Problem)
            : new PuschConfiguration(spacing, slot, grants, step) { GridFirstPrb = gridFirstPrb };
    }

    private static PuschGrant ReadGrant(TomlSection table)
    {
        if (table.Keys.FirstOrDefault(SlotKeys.Contains) is { } stray)
            throw table.Error(stray, "belongs to the whole slot. Put it before the first [[grant]].");
        UnsupportedFeatures.AllowOnly(table, GrantKeys.Names);
        return GrantKeys.Read(table);
    }

    private static int Required(TomlSection table, string key) => table.Int(key) ?? throw table.Missing(key);
}
