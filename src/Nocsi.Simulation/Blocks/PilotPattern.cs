using System.Globalization;
using System.Numerics;
using static Nocsi.Mention;

namespace Nocsi.Simulation;

/// <summary>Where a block's pilots lie: in its first or last slots, or in slots given by number.</summary>
public sealed class PilotPattern
{
    private readonly string[] words;

    private PilotPattern(IEnumerable<string> words) => this.words = [.. words];

    /// <summary>The default: the last slots, one for each user.</summary>
    public static PilotPattern Last { get; } = new(["last"]);

    /// <summary>Reads a list of <c>first</c>, <c>last</c>, slots counted from 0, and ranges such as <c>0:5:15</c>.</summary>
    /// <exception cref="InvalidInputException">The text holds anything else.</exception>
    public static PilotPattern Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        ILookup<bool, string> items = NumberList.Items(text).ToLookup(item => Names.Fold(item) is "first" or "last");
        if (items[false].FirstOrDefault(item => item.Split(':').Any(part => !int.TryParse(part, out _))) is { } odd)
        {
            throw new InvalidInputException(
                $"{Named("pilot_slots")} has '{odd}'. Give first, last, or slots counted from 0, such as 0,7.");
        }

        IEnumerable<string> slots = NumberList.Numbers($"{Named("pilot_slots")}", string.Join(',', items[false]))
            .Distinct().Order().Select(slot => slot.ToString(CultureInfo.InvariantCulture));
        return new PilotPattern([.. items[true].Select(Names.Fold).Distinct().Order(StringComparer.Ordinal), .. slots]);
    }

    /// <summary>The corner point in each slot. Several users repeat their orthogonal pilots along the slots.</summary>
    /// <exception cref="InvalidInputException">A slot is outside the block, or there are fewer slots than users.</exception>
    public Pilots Place(Constellation constellation, int slots, int users = 1)
    {
        Limits.CheckUsers(users);
        int[] places = [.. words.SelectMany(word => Slots(word, slots, users)).Distinct().Order()];
        Pilots single = Pilots.InSlots(constellation, slots, places);
        if (users == 1)
            return single;
        if (places.Length < users)
        {
            throw new InvalidInputException(
                $"{users} users need {users} pilot slots, but {Named("pilot_slots")} names {places.Length}. Name more.");
        }

        ReadOnlySpan<Complex> orthogonal = Pilots.Orthogonal(constellation, users, users).ForBlock(0);
        var values = new Complex[users * slots];
        for (int at = 0; at < users * places.Length; at++)
        {
            (int user, int pilot) = Math.DivRem(at, places.Length);
            values[user * slots + places[pilot]] = orthogonal[user * users + pilot % users];
        }

        return Pilots.Shared(values, users);
    }

    /// <summary>The list in its standard form, with spaces between the items.</summary>
    public override string ToString() => string.Join(' ', words);

    private static IEnumerable<int> Slots(string word, int slots, int users) => word switch
    {
        "first" or "last" when users > slots =>
            throw new InvalidInputException(
                $"{users} users need {users} pilot slots, but a block has {slots}. Use longer blocks."),
        "first" => Enumerable.Range(0, users),
        "last" => Enumerable.Range(slots - users, users),
        _ => [int.Parse(word, CultureInfo.InvariantCulture)],
    };
}
