namespace Nocsi;

/// <summary>How names that users type are compared.</summary>
internal static class Names
{
    /// <summary>Drops case, hyphens, underscores and spaces, so that <c>16-QAM</c> meets <c>16qam</c>.</summary>
    public static string Fold(string name) =>
        string.Concat(name.Where(letter => letter is not ('-' or '_' or ' '))).ToLowerInvariant();
}
