using System.Text.RegularExpressions;

namespace Nocsi.Cli;

/// <summary>Writes words so that a shell hands them on unchanged.</summary>
internal static partial class Shell
{
    public static string Join(IEnumerable<string> words) =>
        string.Join(' ', words.Select(OperatingSystem.IsWindows() ? QuoteForWindows : (Func<string, string>)QuoteForPosix));

    public static string QuoteForPosix(string word) =>
        IsPlain(word, "_-+./:,") ? word : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>
    /// cmd.exe knows only double quotes, which PowerShell takes too. Backslashes count double before a quote, and cmd.exe fills
    /// in <c>%NAME%</c> even between quotes, so such percent signs stand outside them.
    /// </summary>
    public static string QuoteForWindows(string word)
    {
        if (IsPlain(word, @"_-+./:\"))
            return word;
        IEnumerable<string> parts = word.Count('%') > 1 ? word.Split('%') : [word];
        return string.Join("^%", parts.Select(part =>
            $"\"{BackslashesBeforeQuote().Replace(part, "$0$0").Replace("\"", "\"\"", StringComparison.Ordinal)}\""));
    }

    private static bool IsPlain(string word, string signs) =>
        word.Length > 0
        && word.All(letter => char.IsAsciiLetterOrDigit(letter) || signs.Contains(letter, StringComparison.Ordinal));

    [GeneratedRegex("""\\+(?="|$)""")]
    private static partial Regex BackslashesBeforeQuote();
}
