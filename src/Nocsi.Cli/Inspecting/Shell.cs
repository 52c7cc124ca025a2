namespace Nocsi.Cli;

/// <summary>Writes words so that a shell hands them on unchanged.</summary>
internal static class Shell
{
    public static string Join(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    /// <summary>Single quotes keep text as it is in POSIX shells and in PowerShell. Only a quote within them differs.</summary>
    private static string Quote(string word) =>
        word.Length > 0
            && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "_-+./:,".Contains(letter, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''", StringComparison.Ordinal)}'";
}
