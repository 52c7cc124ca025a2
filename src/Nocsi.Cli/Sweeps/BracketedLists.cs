namespace Nocsi.Cli;

/// <summary>Puts together again what a shell makes of an unquoted MATLAB list, as in <c>--snr [0 2 4]</c>.</summary>
internal static class BracketedLists
{
    public static string[] Join(string[] args)
    {
        var joined = new List<string>();
        for (int at = 0; at < args.Length; at++)
        {
            bool opens = !args[at].Contains(']')
                && (IsOption(args[at]) ? args[at].Contains("=[") : args[at].StartsWith('[') && at > 0 && IsOption(args[at - 1]));
            int end = opens ? Array.FindIndex(args, at + 1, word => word.EndsWith(']') || IsOption(word)) : -1;
            int more = end < 0 || IsOption(args[end]) ? 0 : end - at;
            joined.Add(string.Join(' ', args[at..(at + more + 1)]));
            at += more;
        }

        return [.. joined];
    }

    private static bool IsOption(string word) => word.StartsWith("--", StringComparison.Ordinal);
}
