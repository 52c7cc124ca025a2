namespace Nocsi.IO;

/// <summary>Recognises keys that ask for a part of 5G that Nocsi lacks, however 3GPP, MATLAB or Sionna spell them.</summary>
internal static class UnsupportedFeatures
{
    private static readonly (string Feature, string[] Words)[] Known =
    [
        ("transform precoding (DFT-s-OFDM)", ["transformprecod", "dfts", "scfdma", "pi2bpsk"]),
        ("control information (UCI) on the PUSCH", ["uci", "harqack", "ack", "csi", "betaoffset", "controlinfo"]),
        ("hopping", ["hopping", "secondhop"]),
        ("phase-tracking signals (PT-RS)", ["ptrs", "phasetracking"]),
        ("limited-buffer rate matching", ["lbrm", "limitedbuffer"]),
        ("the extended cyclic prefix", ["extendedcp", "extendedcyclicprefix", "extendedprefix"]),
    ];

    /// <summary>Refuses such a key by the feature's name unless it switches the feature off, and then any unknown key.</summary>
    public static void AllowOnly(TomlSection table, string[] keys)
    {
        string? unknown = null;
        foreach (string key in table.Keys.Except(keys))
        {
            if (FeatureOf(Names.Fold(key)) is not { } feature)
                unknown ??= key;
            else if (!IsOff(table.Value(key)))
                throw table.Error(key, $"asks for {feature}, which Nocsi does not support. Use slots without it.");
        }

        if (unknown is not null)
            throw table.Error(unknown, $"is not a known key. Use {string.Join(", ", keys)}.");
    }

    // A word of three letters turns up inside others, so it counts only at the start.
    private static string? FeatureOf(string key) => Known.FirstOrDefault(known => known.Words.Any(word =>
        word.Length > 3 ? key.Contains(word, StringComparison.Ordinal) : key.StartsWith(word, StringComparison.Ordinal))).Feature;

    private static bool IsOff(object? value) =>
        value is false or 0L || (value is string text && Names.Fold(text) is "disabled" or "off" or "none" or "neither");
}
