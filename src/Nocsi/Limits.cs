namespace Nocsi;

/// <summary>The largest sizes that Nocsi accepts.</summary>
internal static class Limits
{
    public const int Antennas = 8192;
    public const int Slots = 1024;
    public const int Users = 16;
    public const int Points = 256;

    /// <summary>Pilots and points stay within this factor of 1, so that their products stay far from overflow.</summary>
    public const double SymbolMagnitude = 1e30;

    public static void CheckAntennas(long count) => Check(count, Antennas, "antennas", "Check the axis order, or use fewer.");

    public static void CheckSlots(long count) =>
        Check(count, Slots, "slots in a block", "Check the axis order, or use shorter blocks.");

    public static void CheckUsers(long count) => Check(count, Users, "users", "Use fewer.");

    private static void Check(long count, int limit, string what, string mend)
    {
        if (count < 1)
            throw new InvalidInputException($"The number of {what} is {count}. Give at least 1.");
        if (count > limit)
            throw new InvalidInputException(FormattableString.Invariant($"{count} {what} is past the limit of {limit}. {mend}"));
    }
}
