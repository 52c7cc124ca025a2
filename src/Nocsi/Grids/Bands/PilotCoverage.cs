namespace Nocsi.Grids;

/// <summary>Where one user's pilots lie, and what they can therefore tell.</summary>
internal sealed class PilotCoverage
{
    // Pilots within this share of an axis say too little about the change along it to extrapolate from.
    private const int LeastSpanDivisor = 8;

    // All pilots lie a whole number of steps from the first subcarrier.
    private readonly int firstSubcarrier, combStep;

    public PilotCoverage(GridLayout layout, GridUser user)
    {
        int width = layout.Subcarriers;
        int[] pilots = [.. Enumerable.Range(0, layout.Elements).Where(user.HasPilot)];
        int[] data = [.. Enumerable.Range(0, layout.Elements).Where(at => user.Data[at])];
        int[] subcarriers = [.. pilots.Select(at => at % width).Distinct().Order()];
        int[] dataSubcarriers = [.. data.Select(at => at % width).Distinct()];
        Symbols = [.. pilots.Select(at => at / width).Distinct()];
        (Count, MiddleSubcarrier) = (pilots.Length, subcarriers.Average());
        firstSubcarrier = subcarriers[0];
        combStep = Math.Max(subcarriers.Aggregate(0, (step, at) => CommonDivisor(step, at - subcarriers[0])), 1);
        Sharing = pilots.Max(at => layout.Users.Count(other => other.HasPilot(at)));
        FarthestSubcarrier = dataSubcarriers.Select(at => DistanceTo(subcarriers, at)).DefaultIfEmpty().Max();

        bool repeated = pilots.Length >= 2 * Sharing;
        bool onlyOneCode = Symbols.Length <= Sharing && Symbols[^1] - Symbols[0] < Symbols.Length;
        SymbolSpacing = repeated && !onlyOneCode ? Spacing(Symbols, data.Select(at => at / width), 1) : 0;
        SubcarrierSpacing = repeated ? Spacing(subcarriers, dataSubcarriers, Sharing) : 0;
        Distances = FindDistances(layout, user);
        DataBefore = new int[layout.Elements + 1];
        for (int at = 0; at < layout.Elements; at++)
            DataBefore[at + 1] = DataBefore[at] + (user.Data[at] ? 1 : 0);
    }

    public int Count { get; }

    /// <summary>The symbols that hold pilots, in order.</summary>
    public int[] Symbols { get; }

    public double MiddleSubcarrier { get; }

    /// <summary>The most users that have a pilot on one of this user's pilot elements, itself included.</summary>
    public int Sharing { get; }

    /// <summary>The spacing that limits the frequency offsets that the pilots tell apart, or 0 if they show none.</summary>
    public double SymbolSpacing { get; }

    /// <summary>The same for delays. Users who share elements share the range.</summary>
    public double SubcarrierSpacing { get; }

    /// <summary>The most subcarriers from data to one that holds a pilot.</summary>
    public int FarthestSubcarrier { get; }

    /// <summary><c>[symbol, subcarrier]</c>: at data, the steps along both axes to the nearest pilot, and elsewhere 0.</summary>
    public int[] Distances { get; }

    /// <summary><c>[symbol, subcarrier]</c> and one more: the data elements that come earlier.</summary>
    public int[] DataBefore { get; }

    /// <summary>The columns, in a stretch of subcarriers, that may hold a pilot.</summary>
    public Comb Comb(int start, int length) => Grids.Comb.Through(firstSubcarrier, combStep, start, length);

    private static int CommonDivisor(int left, int right) => left == 0 ? right : CommonDivisor(right % left, left);

    private static int DistanceTo(int[] sorted, int place)
    {
        int next = ~Array.BinarySearch(sorted, place);
        return next < 0 ? 0 : Math.Min(
            next > 0 ? place - sorted[next - 1] : int.MaxValue, next < sorted.Length ? sorted[next] - place : int.MaxValue);
    }

    private static double Spacing(int[] places, IEnumerable<int> dataPlaces, int sharing)
    {
        int[] all = [.. dataPlaces, .. places];
        int span = places[^1] - places[0];
        if (span * LeastSpanDivisor <= all.Max() - all.Min())
            return 0;

        // The upper quartile sees the period of pilots that come in pairs, and overlooks a guard band.
        int[] gaps = [.. places.Zip(places.Skip(1), (low, high) => high - low).Order()];
        return Math.Max(gaps[gaps.Length * 3 / 4], (double)sharing * span / gaps.Length);
    }

    private static int[] FindDistances(GridLayout layout, GridUser user)
    {
        int width = layout.Subcarriers, count = layout.Elements;
        int[] steps = new int[count];
        for (int at = 0; at < count; at++)
        {
            steps[at] = user.HasPilot(at)
                ? 0 : 1 + Math.Min(at % width > 0 ? steps[at - 1] : count, at >= width ? steps[at - width] : count);
        }

        for (int at = count - 1; at >= 0; at--)
        {
            int later = Math.Min((at + 1) % width > 0 ? steps[at + 1] : count, at + width < count ? steps[at + width] : count);
            steps[at] = Math.Min(steps[at], later + 1);
        }

        return [.. steps.Select((distance, at) => user.Data[at] ? distance : 0)];
    }
}
