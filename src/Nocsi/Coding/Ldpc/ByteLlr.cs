namespace Nocsi.Coding;

/// <summary>The decoder's numbers: <c>ln P(0)/P(1)</c> in a signed byte.</summary>
internal static class ByteLlr
{
    /// <summary>The finest steps for which <see cref="Correction"/> fits the 16 entries of a byte shuffle.</summary>
    public const int StepsPerUnit = 6;

    /// <summary>The most that the channel may say of a bit: little enough that two checks can overrule it.</summary>
    public const sbyte MaxChannel = 9 * StepsPerUnit;

    /// <summary>The most that a check may say: little enough that two wrong checks cannot turn a saturated belief.</summary>
    public const byte MaxMessage = 8 * StepsPerUnit;

    /// <summary><c>ln(1 + exp(-x))</c> for x of 0 to 15 steps, in steps. From there on it rounds to 0.</summary>
    public static ReadOnlySpan<byte> Correction => [4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0];
}
