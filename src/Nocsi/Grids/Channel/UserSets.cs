namespace Nocsi.Grids;

/// <summary>
/// The users whose coefficients are found together. Those that share no pilot element, such as two CDM groups, are independent on
/// the pilots. The columns are laid out in <see cref="Order"/>, so that each set's columns adjoin.
/// </summary>
internal sealed class UserSets
{
    public UserSets(BandPlan plan)
    {
        int[] labels = [.. Enumerable.Range(0, plan.Users)];
        for (int user = 1; user < plan.Users; user++)
        {
            for (int other = 0; other < user; other++)
            {
                if (labels[user] != labels[other] && SharePilots(plan, user, other))
                    labels.AsSpan().Replace(Math.Max(labels[user], labels[other]), Math.Min(labels[user], labels[other]));
            }
        }

        OnPilots = [.. Enumerable.Range(0, plan.Users).GroupBy(user => labels[user]).Select(set => set.ToArray())];
        Order = [.. OnPilots.SelectMany(set => set)];
        Together = [Order];
        OneByOne = [.. Order.Select(user => new[] { user })];
    }

    public int[] Order { get; }

    /// <summary>The sets that are independent on the pilots.</summary>
    public int[][] OnPilots { get; }

    /// <summary>One set of all users.</summary>
    public int[][] Together { get; }

    /// <summary>A set for each user.</summary>
    public int[][] OneByOne { get; }

    private static bool SharePilots(BandPlan plan, int user, int other)
    {
        GridLayout layout = plan.Layout;
        foreach (int symbol in plan.Coverage[user].Symbols)
        {
            for (int at = symbol * layout.Subcarriers; at < (symbol + 1) * layout.Subcarriers; at++)
            {
                if (layout.Users[user].HasPilot(at) && layout.Users[other].HasPilot(at))
                    return true;
            }
        }

        return false;
    }
}
