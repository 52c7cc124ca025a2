namespace Nocsi;

/// <summary>The largest sizes that Nocsi accepts.</summary>
public static class Limits
{
    /// <summary>The most antennas.</summary>
    public static int Antennas => 8192;

    /// <summary>The most slots in a block.</summary>
    public static int Slots => 1024;

    /// <summary>The most users.</summary>
    public static int Users => 16;

    /// <summary>The most points in a constellation.</summary>
    public static int Points => 256;

    /// <summary>Pilots and points stay within this factor of 1, so that their products stay far from overflow.</summary>
    internal const double SymbolMagnitude = 1e30;

    internal static void CheckAntennas(long count) => Check(count, Antennas, "antennas", "Check the axis order, or use fewer.");

    internal static void CheckSlots(long count) =>
        Check(count, Slots, "slots in a block", "Check the axis order, or use shorter blocks.");

    internal static void CheckUsers(long count) => Check(count, Users, "users", "Use fewer.");

    private static void Check(long count, int limit, string what, string fix)
    {
        if (count < 1)
            throw new InvalidInputException($"The number of {what} is {count}. Give at least 1.");
        if (count > limit)
            throw new InvalidInputException(FormattableString.Invariant($"{count} {what} is past the limit of {limit}. {fix}"));
    }
}
