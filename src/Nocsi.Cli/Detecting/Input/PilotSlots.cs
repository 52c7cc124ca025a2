using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Nocsi.Cli;

/// <summary>The value of <c>--pilot-slots</c>: <c>first</c>, <c>last</c>, or a list of slots.</summary>
internal sealed class PilotSlots(string text)
{
    public static PilotSlots Last { get; } = new("last");

    public static Option<PilotSlots?> CreateOption() => TypedOption.Parsed(
        "--pilot-slots", "first|last|0,7", "The slots, from 0, that hold the corner point as a pilot. Default: last.",
        text => new PilotSlots(text));

    /// <summary>The corner point in each slot. Several users repeat their orthogonal pilots along the slots.</summary>
    public Pilots Place(Constellation constellation, int slots, int users)
    {
        int[] places =
            [.. text.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries).SelectMany(word => Slots(word, slots, users))];
        places = [.. places.Distinct().Order()];
        Pilots single = Pilots.InSlots(constellation, slots, places);
        if (users == 1)
            return single;
        if (places.Length < users)
        {
            throw new InvalidInputException(
                $"{users} users need {users} pilot slots, but --pilot-slots names {places.Length}. Name more.");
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

    private static IEnumerable<int> Slots(string word, int slots, int users) => Names.Fold(word) switch
    {
        "first" or "last" when users > slots =>
            throw new InvalidInputException(
                $"{users} users need {users} pilot slots, but a block has {slots}. Use longer blocks."),
        "first" => Enumerable.Range(0, users),
        "last" => Enumerable.Range(slots - users, users),
        _ when int.TryParse(word, CultureInfo.InvariantCulture, out int slot) => [slot],
        _ => throw new InvalidInputException(
            $"--pilot-slots has '{word}'. Give first, last, or slots counted from 0, such as 0,7."),
    };
}
