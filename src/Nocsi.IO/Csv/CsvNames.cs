using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>The words by which tables name their columns and rows. They are matched after <see cref="Fold"/>.</summary>
internal static partial class CsvNames
{
    private const int MaxLength = 100;

    /// <summary>A name in lower case, with only its letters and digits.</summary>
    public static string Fold(string name) => string.Concat(name.Where(char.IsLetterOrDigit).Take(MaxLength)).ToLowerInvariant();

    [GeneratedRegex("^(re|real|r|i|rx)?ant")]
    public static partial Regex AntennaName();

    [GeneratedRegex("^(index|idx|row|id|no|nr|point|label|bits|unnamed.*)$")]
    public static partial Regex LabelName();

    [GeneratedRegex("^((t|time|timestamp|clock|elapsed(time)?|ticks?|epoch|zeit|sample(no|nr|num|number|index|idx|count|time)?)"
        + "((in)?([mun\u00b5\u03bc]?s|sec|seconds))?|[mun\u00b5\u03bc]s|seconds)(?<!^samples)$")]
    public static partial Regex ClockName();

    [GeneratedRegex("^((grand|sub)?totals?|sums?|mean|average|avg|median|min(imum)?|max(imum)?|std(ev|dev)?|count"
        + "|summe|gesamt|mittelwert|totale|somme|moyenne|suma|promedio)$")]
    public static partial Regex TotalName();

    [GeneratedRegex("phase|angle|theta|winkel|degrees|radians|[\u03b8\u03c6]"
        + "|(^|[0-9])(ang|arg|argument|phi|ph|deg|rad)(deg|rad)?[0-9]*$")]
    private static partial Regex AngleWord();

    [GeneratedRegex("magnitude|amplitude|modulus|radius|betrag|power|(^|[0-9])(mag|amp|abs|rho)(db|dbm)?[0-9]*$")]
    private static partial Regex SizeWord();

    public static bool IsAngle(string name) => AngleWord().IsMatch(name) && !name.Contains("inphase", StringComparison.Ordinal);

    public static bool IsPolar(string name) => IsAngle(name) || SizeWord().IsMatch(name);
}
