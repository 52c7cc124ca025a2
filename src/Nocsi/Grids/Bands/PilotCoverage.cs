using System.Runtime.CompilerServices;
using Nocsi.Kernels;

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
        bool[] hasPilot = new bool[layout.Elements];
        (Count, Sharing) = MarkPilots(layout, user, hasPilot);
        (Symbols, int[] subcarriers) = Occupied(hasPilot, width);
        (int[] dataSymbols, int[] dataSubcarriers) = Occupied(user.Data, width);
        MiddleSubcarrier = subcarriers.Average();
        firstSubcarrier = subcarriers[0];
        combStep = Math.Max(subcarriers.Aggregate(0, (step, at) => CommonDivisor(step, at - subcarriers[0])), 1);
        FarthestSubcarrier = dataSubcarriers.Select(at => DistanceTo(subcarriers, at)).DefaultIfEmpty().Max();

        bool repeated = Count >= 2 * Sharing;
        bool onlyOneCode = Symbols.Length <= Sharing && Symbols[^1] - Symbols[0] < Symbols.Length;
        SymbolSpacing = repeated && !onlyOneCode ? Spacing(Symbols, dataSymbols, 1) : 0;
        SubcarrierSpacing = repeated ? Spacing(subcarriers, dataSubcarriers, Sharing) : 0;
        Distances = FindDistances(hasPilot, user.Data, width);
        DataBefore = RunningCounts(user.Data);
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

    private static double Spacing(int[] places, int[] dataPlaces, int sharing)
    {
        int[] all = [.. dataPlaces, .. places];
        int span = places[^1] - places[0];
        if (span * LeastSpanDivisor <= all.Max() - all.Min())
            return 0;

        // The upper quartile sees the period of pilots that come in pairs, and overlooks a guard band.
        int[] gaps = [.. places.Zip(places.Skip(1), (low, high) => high - low).Order()];
        return Math.Max(gaps[gaps.Length * 3 / 4], (double)sharing * span / gaps.Length);
    }

    [MethodImpl(Jit.Hot)]
    private static (int Count, int Sharing) MarkPilots(GridLayout layout, GridUser user, bool[] hasPilot)
    {
        int count = 0, mostSharing = 0;
        for (int at = 0; at < hasPilot.Length; at++)
        {
            if (!user.HasPilot(at))
                continue;
            hasPilot[at] = true;
            count++;
            int sharing = 0;
            foreach (GridUser other in layout.Users)
                sharing += other.HasPilot(at) ? 1 : 0;
            mostSharing = Math.Max(mostSharing, sharing);
        }

        return (count, mostSharing);
    }

    /// <summary>The symbols and the subcarriers that have a mark, in order.</summary>
    [MethodImpl(Jit.Hot)]
    private static (int[] Symbols, int[] Subcarriers) Occupied(bool[] marks, int width)
    {
        List<int> symbols = [], subcarriers = [];
        for (int first = 0; first < marks.Length; first += width)
        {
            if (marks.AsSpan(first, width).Contains(true))
                symbols.Add(first / width);
        }

        for (int subcarrier = 0; subcarrier < width; subcarrier++)
        {
            int row = 0;
            while (row < symbols.Count && !marks[symbols[row] * width + subcarrier])
                row++;
            if (row < symbols.Count)
                subcarriers.Add(subcarrier);
        }

        return ([.. symbols], [.. subcarriers]);
    }

    [MethodImpl(Jit.Hot)]
    private static int[] RunningCounts(bool[] marks)
    {
        int[] counts = new int[marks.Length + 1];
        for (int at = 0; at < marks.Length; at++)
            counts[at + 1] = counts[at] + (marks[at] ? 1 : 0);
        return counts;
    }

    [MethodImpl(Jit.Hot)]
    private static int[] FindDistances(bool[] hasPilot, bool[] hasData, int width)
    {
        int count = hasPilot.Length;
        int[] steps = new int[count];
        for (int first = 0; first < count; first += width)
        {
            for (int at = first, left = count; at < first + width; at++)
                steps[at] = left = hasPilot[at] ? 0 : 1 + Math.Min(left, first > 0 ? steps[at - width] : count);
        }

        for (int end = count; end > 0; end -= width)
        {
            for (int at = end - 1, right = count; at >= end - width; at--)
                steps[at] = right = Math.Min(steps[at], 1 + Math.Min(right, end < count ? steps[at + width] : count));
        }

        for (int at = 0; at < count; at++)
            steps[at] = hasData[at] ? steps[at] : 0;
        return steps;
    }
}
