namespace Nocsi.IO;

/// <summary>The names that records, table columns and pairs of arrays give to the two parts of a complex number.</summary>
internal static class ComplexParts
{
    public static readonly IReadOnlyList<(string Real, string Imaginary)> Names =
    [
        ("real", "imaginary"), ("real", "imag"), ("real", "img"), ("re", "im"), ("r", "i"), ("i", "q"), ("inphase", "quadrature"),
    ];

    private static readonly char[] Joints = ['_', '-', '.', ' '];

    public static bool ArePair(string real, string imaginary) =>
        Names.Contains((Nocsi.Names.Fold(real), Nocsi.Names.Fold(imaginary)));

    /// <summary>
    /// The names, in lower case, that the imaginary twin of an array could have, each with the name for the whole.
    /// </summary>
    public static IEnumerable<(string Name, string Stem)> Twins(string name)
    {
        string lower = name.ToLowerInvariant();
        foreach ((string real, string imaginary) in Names)
        {
            for (int at = 0; (at = lower.IndexOf(real, at, StringComparison.Ordinal)) >= 0; at++)
            {
                (string before, string after) = (name[..at], name[(at + real.Length)..]);
                if (IsMark(before, name.Substring(at, real.Length), after))
                    yield return ((before + imaginary + after).ToLowerInvariant(), (before.TrimEnd(Joints) + after).Trim(Joints));
            }
        }

        foreach (string suffix in (string[])["_imaginary", "_imag", "imag", "_im"])
            yield return (lower + suffix, name);
    }

    /// <summary>Letters such as <c>r</c> mark a part only as a word of their own, or at the end, as in <c>Hr</c>.</summary>
    private static bool IsMark(string before, string mark, string after)
    {
        bool startsWord = before is not [.., var last] || !char.IsLetter(last) || char.IsUpper(mark[0]);
        bool endsWord = after is not [var next, ..] || !char.IsLower(next);
        return mark.Length > 2 || (startsWord && endsWord) || after.All(char.IsAsciiDigit);
    }
}
