using System.Globalization;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>
/// The type of the samples of a stream, named as in SigMF: <c>cf32_le</c>, <c>ci16_be</c>, <c>cu8</c> and so on.
/// </summary>
internal sealed partial record SampleType(string Name, NumberEncoding Encoding, bool IsComplex)
{
    public int Parts => IsComplex ? 2 : 1;

    /// <summary>The named type, or null. It is little-endian unless its name says otherwise.</summary>
    public static SampleType? Parse(string name)
    {
        name = name.Trim().ToLowerInvariant();
        if (Pattern().Match(name) is not { Success: true, Groups: var parts })
            return null;
        int size = int.Parse(parts["bits"].Value, CultureInfo.InvariantCulture) / 8;
        return NumberTypes.Find(parts["kind"].Value[0], size) is { } type
            ? new SampleType(name, new NumberEncoding(type, parts["order"].Value == "_be", FullScale: true), name[0] == 'c')
            : null;
    }

    [GeneratedRegex("^[cr](?<kind>[fiu])(?<bits>8|16|32|64)(?<order>_le|_be)?$")]
    private static partial Regex Pattern();
}
