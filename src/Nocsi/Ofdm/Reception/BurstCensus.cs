using static Nocsi.Mention;

namespace Nocsi.Ofdm;

/// <summary>Decides which bursts can be detected, and tells the user about the others.</summary>
internal sealed class BurstCensus(BurstSettings settings)
{
    private (long Start, string Problem, Advice Fix)? firstRefused;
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
    public InvalidInputException NothingFound(Func<bool> isMirrored)
    {
        if (firstRefused is var (start, problem, fix))
            return new($"The burst at sample {start} {problem}. {fix}");
        if (!isMirrored())
        {
            return new(
                $"No burst was found: nothing in the recording matches the frame's training. " +
                $"Check {Named("frame")}, {Named("antennas")} and {Named("axes")}.");
        }

        const string Found = "No burst was found, but there is one with I and Q exchanged.";
        return settings.Options.Mirror
            ? new($"{Found} Leave out {Unset("mirror", true)}.")
            : new($"{Found} Add {Set("mirror", true)}.");
    }

    public IEnumerable<Advice> Remarks(int dataSlots)
    {
        if (firstRefused is var (start, problem, fix))
            yield return $"Bursts passed over: {refused}. The first, at sample {start}, {problem}. {fix}";
        if (cutRemark is not null)
            yield return cutRemark;
        if (longest > dataSlots && settings.Options.BlockLength is null)
        {
            yield return $"Bursts longer than the first's {dataSlots} payload symbols were split. " +
                $"{Named("block_length")} sets the size.";
        }
    }

    private (string Problem, Advice Fix)? Fault(Burst burst)
    {
        int users = burst.Symbols.Users;
        if (users > settings.Users)
            return ($"has the training of more than {settings.Users} user(s)", $"Give {Set("users", users)} or more.");
        if (users < settings.Users)
            return ($"has the training of {users} of the {settings.Users} users", $"Check {Named("users")}.");
        if (settings.Options.PayloadSymbols is { } given && burst.PayloadSymbols < given)
        {
            return ($"meets the recording's end after {burst.PayloadSymbols} of {given} payload symbols",
                $"Leave out {Unset("ofdm_symbols")} to detect what is there.");
        }

        if (burst.PayloadSymbols == 0)
            return ("has no payload", $"If it is faint, give its length with {Named("ofdm_symbols")}.");
        return null;
    }
}
