namespace Nocsi.Ofdm;

/// <summary>Decides which bursts can be detected, and tells the user about the others.</summary>
internal sealed class BurstCensus(BurstSettings settings)
{
    private (long Start, string Problem, string Fix)? firstRefused;
    private int refused;
    private int longest;
    private string? cutRemark;

    public bool Admit(Burst burst)
    {
        long start = burst.Symbols.Preamble.Start;
        if (Fault(burst) is var (problem, fix))
        {
            firstRefused ??= (start, problem, fix);
            refused++;
            return false;
        }

        longest = Math.Max(longest, burst.PayloadSymbols);
        if (burst.IsCut)
            cutRemark = $"The burst at sample {start} meets the recording's end after {burst.PayloadSymbols} payload symbols.";
        return true;
    }

    /// <param name="isMirrored">Whether there is a burst once I and Q are exchanged.</param>
    public InvalidInputException NothingFound(Func<bool> isMirrored) => new(
        firstRefused is var (start, problem, fix) ? $"The burst at sample {start} {problem}. {fix}"
        : isMirrored() ? "No burst was found, but there is one with I and Q exchanged. " +
                         (settings.Options.Mirror ? "Leave out --mirror." : "Add --mirror.")
        : "No burst was found: nothing in the recording matches the frame's training. Check --frame, --antennas and --axes.");

    public IEnumerable<string> Remarks(int dataSlots)
    {
        if (firstRefused is var (start, problem, fix))
            yield return $"Bursts passed over: {refused}. The first, at sample {start}, {problem}. {fix}";
        if (cutRemark is not null)
            yield return cutRemark;
        if (longest > dataSlots && settings.Options.BlockLength is null)
            yield return $"Bursts longer than the first's {dataSlots} payload symbols were split. --block-length sets the size.";
    }

    private (string Problem, string Fix)? Fault(Burst burst)
    {
        int users = burst.Symbols.Users;
        if (users > settings.Users)
            return ($"has the training of more than {settings.Users} user(s)", $"Give --users {users} or more.");
        if (users < settings.Users)
            return ($"has the training of {users} of the {settings.Users} users", "Check --users.");
        if (settings.Options.PayloadSymbols is { } given && burst.PayloadSymbols < given)
        {
            return ($"meets the recording's end after {burst.PayloadSymbols} of {given} payload symbols",
                "Leave out --ofdm-symbols to detect what is there.");
        }

        return burst.PayloadSymbols == 0 ? ("has no payload", "If it is faint, give its length with --ofdm-symbols.") : null;
    }
}
