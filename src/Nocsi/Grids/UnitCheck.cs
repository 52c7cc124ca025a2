namespace Nocsi.Grids;

/// <summary>
/// Finds told delays that are within range, but far likelier in another unit. They get a warning and no refusal, since they may
/// be meant. A frequency in Hz needs none: it is out of range unless it is below 1 Hz, and then it hardly matters.
/// </summary>
internal static class UnitCheck
{
    // As seconds this is three times the longest prefix of 5G. As cycles it is 3 ns at 15 kHz, and less at any wider spacing.
    private const double MostSeconds = 5e-5;

    // No cyclic prefix is longer than a quarter of its symbol.
    private const double LongestPrefix = 0.25;

    public static IEnumerable<FitWarning> Warnings(GridKnowledge? told)
    {
        double[] taps = [.. (told?.DelayProfile ?? []).Where(tap => tap.Power > 0).Select(tap => tap.Delay)];
        if (LookLikeSeconds(taps))
            yield return Warning("The delays of the delay profile are so small that they look like seconds.");
        if (taps.Length > 0 && taps.Max() - taps.Min() > LongestPrefix)
            yield return Warning("The delay profile is longer than any cyclic prefix, as if it were in microseconds.");
        if (LookLikeSeconds(told?.Delays ?? []))
            yield return Warning("The users' delays are so small that they look like seconds.");
    }

    private static bool LookLikeSeconds(IReadOnlyList<double> delays) =>
        delays.Select(Math.Abs).DefaultIfEmpty().Max() is > 0 and < MostSeconds;

    private static FitWarning Warning(string finding) => new("unit", $"{finding} Give them in {GridKnowledge.DelayUnit}.");
}
