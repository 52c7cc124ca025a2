namespace Nocsi.Grids;

/// <summary>Chooses the bands whose pilots give a slot's first statistics, however wide the grid.</summary>
internal static class SurveyWindows
{
    // One user's pilots in this many bands are plenty for a first model. Several users share theirs, and get twice as many.
    private const int EnoughBands = 4;

    // Strong users need only one band in this many, and no more than make up this many antennas' channels.
    private const int BandsPerSurveyed = 8;
    private const int EnoughChannels = 8;

    // The noise needs this many pilots, in all and for each antenna.
    private const int EnoughPilots = 96;
    private const int EnoughPilotsPerAntenna = 4;

    public static Window[] ForWeakUsers(BandPlan plan) => Spread(plan, plan.Users > 1 ? 2 * EnoughBands : EnoughBands);

    public static Window[] ForStrongUsers(BandPlan plan, int antennas)
    {
        double forChannels = Math.Min((double)plan.Windows.Length / BandsPerSurveyed, (double)EnoughChannels / antennas);
        double bands = Math.Ceiling(Math.Max(Math.Min(forChannels, EnoughBands), BandsToShowNoise(plan, antennas)));
        return bands <= EnoughBands ? Spread(plan, (int)bands) : ForWeakUsers(plan);
    }

    /// <summary>How many bands hold enough pilots to show the noise and the interferers well. It may be infinite.</summary>
    public static double BandsToShowNoise(BandPlan plan, int antennas) =>
        Math.Max(EnoughPilots, EnoughPilotsPerAntenna * antennas) * (double)plan.Windows.Length / plan.CleanPilots;

    /// <summary>Up to so many bands for each user, evenly among those that hold a good part of its pilots.</summary>
    private static Window[] Spread(BandPlan plan, int most)
    {
        HashSet<Window> chosen = [];
        for (int user = 0; user < plan.Users; user++)
        {
            int[] pilots = [.. plan.Windows.Select(window => plan.CountPilots(window, user))];
            int fullest = pilots.Max();
            Window[] own = [.. plan.Windows.Where((_, band) => 2 * pilots[band] >= fullest)];
            for (int index = 0, count = Math.Min(own.Length, most); index < count; index++)
                chosen.Add(own[(2 * index + 1) * own.Length / (2 * count)]);
        }

        return [.. plan.Windows.Where(chosen.Contains)];
    }
}
