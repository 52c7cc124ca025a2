namespace Nocsi.IO;

/// <summary>Recognises keys that ask for a part of 5G that Nocsi lacks or names otherwise, however others spell them.</summary>
internal static class UnsupportedFeatures
{
    // A feature with keys is one that Nocsi has, under those keys.
    private static readonly (string Feature, string? Keys, string[] Words)[] Known =
    [
        ("hopping", null, ["hopping", "secondhop"]),
        ("phase-tracking signals (PT-RS)", null, ["ptrs", "phasetracking"]),
        ("the extended cyclic prefix", null, ["extendedcp", "extendedcyclicprefix", "extendedprefix"]),
        ("control information with no transport block", null, ["ucionly", "noulsch", "withoutulsch"]),
        ("transform precoding", "transform_precoding and pi2_bpsk", ["transformprecod", "dfts", "scfdma", "pi2bpsk"]),
        (
            "control information (UCI)", "ack_bits, csi1_bits, csi2_bits, beta_ack, beta_csi1, beta_csi2 and alpha",
            ["uci", "harqack", "ack", "csi", "betaoffset", "controlinfo"]
        ),
        ("limited-buffer rate matching", "lbrm_bits", ["lbrm", "limitedbuffer"]),
    ];

    /// <summary>Refuses such a key by the feature's name unless it switches the feature off, and then any unknown key.</summary>
    public static void AllowOnly(TomlSection table, string[] keys)
    {
        string? unknown = null;
        foreach (string key in table.Keys.Except(keys))
        {
            if ((Refusal(key) ?? Renaming(key)) is not { } refusal)
                unknown ??= key;
            else if (!IsOff(table.Value(key)))
                throw table.Error(key, refusal);
        }

        if (unknown is not null)
            throw table.Error(unknown, $"is not a known key. Use {string.Join(", ", keys)}.");
    }

    /// <summary>What to say of a key that asks for a feature that Nocsi lacks, as the end of a sentence, or null.</summary>
    public static string? Refusal(string key) =>
        Find(key) is ({ } feature, null, _) ? $"asks for {feature}, which Nocsi does not support. Use slots without it." : null;

    /// <summary>What follows the name of a column that is passed over: our keys for the feature that it may mean.</summary>
    public static string Hint(string key) => Find(key) is (var feature, { } keys, _) ? $" (for {feature}, use {keys})" : "";

    public static bool IsOff(object? value) =>
        value is false or 0L || (value is string text && Names.Fold(text) is "disabled" or "off" or "none" or "neither");

    private static string? Renaming(string key) =>
        Find(key) is (var feature, { } keys, _) ? $"asks for {feature} by a name that Nocsi does not know. Use {keys}." : null;

    private static (string? Feature, string? Keys, string[] Words) Find(string key)
    {
        string folded = Names.Fold(key);

        // A word of three letters turns up inside others, so it counts only at the start.
        bool Has(string word) =>
            word.Length > 3 ? folded.Contains(word, StringComparison.Ordinal) : folded.StartsWith(word, StringComparison.Ordinal);
        return Known.FirstOrDefault(known => known.Words.Any(Has));
    }
}
