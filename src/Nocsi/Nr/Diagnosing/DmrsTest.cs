using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Coding;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Nr;

/// <summary>
/// Whether a grid holds a given DM-RS. All that is done to the samples before their <see cref="DelaySpectrum"/> is blind to each
/// element's phase, so no signal or interferer can make a wrong sequence look right. One thread may use it at a time.
/// </summary>
internal sealed class DmrsTest(ReceiverSettings settings)
{
    /// <summary>The evidence from which a DM-RS is found: a normal deviate of 2.6, which chance gives 5 times in 1,000.</summary>
    public const double Found = 2.6 * 2.6;

    // A normal deviate of 5.5, which adds nothing to speak of to the false alarms. With this much, the test looks no further.
    private const double Plenty = 30;

    // A large grant first gets a look at this many pilots of a symbol times antennas, and at no fewer pilots than the second.
    private const int SliceSize = 2048, LeastSliceWidth = 72;

    // An interferer or a nearer user may hide the DM-RS. So many of the strongest directions are taken out, one at a time, while
    // each holds this share of the energy and the evidence is not yet plenty.
    private const int MostNulls = 3;
    private const double DominantShare = 0.3;
    private const int PowerIterations = 4;

    // A glance takes this many pilots of each symbol. Chance passes its bar once in 50 rows, which then get the whole test.
    private const int GlancedWidth = 36;
    private const double GlanceBar = 4;

    private readonly DmrsSamples samples = new(settings);
    private readonly DelaySpectrum spectrum = new();
    private readonly Complex[] direction = new Complex[settings.Antennas], next = new Complex[settings.Antennas];
    private Complex[] columns = [];

    /// <summary>Judges the rows of a decoded slot. A row that passed its CRC costs a glance at most.</summary>
    public void Judge(ReadOnlySpan<Complex32> grid, ReadOnlySpan<RowOutcome> rows)
    {
        foreach (RowOutcome row in rows)
        {
            row.DmrsFound = (row.CrcOk && !row.AlreadyPassed && !LooksWrong(grid, row)) || IsClearInSlice(grid, row);
            double needed = Found + 2 * Math.Log(row.Grant.Layers);
            for (int layer = 0; layer < row.Grant.Layers && !row.DmrsFound; layer++)
                row.DmrsFound = Evidence(grid, row.Grant, layer, row.Row.Slot) > needed;
        }

        foreach (RowOutcome row in rows)
            row.HasOtherSignal = !row.DmrsFound && !OverlapsFound(row, rows) && IsOccupied(grid, row);
    }

    /// <summary>The square of the normal deviate that is as rare as the DM-RS would be under a wrong sequence.</summary>
    /// <param name="grid"><c>[antenna, symbol, subcarrier]</c>.</param>
    /// <param name="grant">The grant.</param>
    /// <param name="layer">One of its layers.</param>
    /// <param name="slot">The slot's number.</param>
    /// <param name="view">How the grid is read.</param>
    /// <param name="mostWidth">Only the first so many pilots of each symbol are read.</param>
    public double Evidence(
        ReadOnlySpan<Complex32> grid, PuschGrant grant, int layer, int slot, GridView view = default,
        int mostWidth = int.MaxValue)
    {
        samples.Load(grid, grant, layer, slot, view, flipsScid: false, mostWidth);
        double evidence = Look(grid, mayRepeat: false);
        if (evidence <= Found || grant.TransformPrecoding)
            return evidence;

        // The sequence of the other n_scid is too like this one for the test to be trusted where that fits better.
        samples.Load(grid, grant, layer, slot, view, flipsScid: true, mostWidth);
        if (Look(grid, mayRepeat: false) <= evidence)
            return evidence;
        samples.Load(grid, grant, layer, slot, view, flipsScid: false, mostWidth);
        return Look(grid, mayRepeat: true);
    }

    private double Look(ReadOnlySpan<Complex32> grid, bool mayRepeat)
    {
        int mostNulls = Math.Min(MostNulls, settings.Antennas - 1);
        double best = 0;
        for (int nulls = 0; Normalise() is > 0 and var live; nulls++)
        {
            double strongest = StrongestShare(live);

            // The first look has three quarters of the false alarms, and the others share the rest.
            double looks = mostNulls == 0 ? 1 : nulls == 0 ? 4.0 / 3 : 4 * mostNulls;
            BlindStatistics blind = Statistics(strongest, live, settings.Antennas - nulls);

            // One antenna serves one user, so no other has the empty comb.
            if (settings.Antennas == 1)
                blind = blind with { Signal = samples.ShareAboveEmptyComb(grid, deviations: 1) ?? 1 };
            best = Math.Max(best, spectrum.Evidence(samples, blind, mayRepeat) - 2 * Math.Log(looks));
            if (best > Plenty || nulls == mostNulls || strongest < DominantShare)
                break;
            Span<Complex> along = columns.AsSpan(0, samples.Count);
            ComplexRows.Combine(direction, samples.Values, along);
            ComplexRows.AddOuter(samples.Values, -1, direction, along);
        }

        return best;
    }

    private static bool OverlapsFound(RowOutcome row, ReadOnlySpan<RowOutcome> rows)
    {
        foreach (RowOutcome other in rows)
        {
            if (other.DmrsFound && other.Grant.Overlaps(row.Grant))
                return true;
        }

        return false;
    }

    private bool IsClearInSlice(ReadOnlySpan<Complex32> grid, RowOutcome row)
    {
        int width = Math.Max(SliceSize / settings.Antennas, LeastSliceWidth);
        return 2 * width * row.Grant.CdmGroups < row.Grant.Region.Subcarriers
            && Evidence(grid, row.Grant, layer: 0, row.Row.Slot, view: default, width) > Plenty;
    }

    /// <summary>Strong QPSK can pass its CRC on the little that a wrong Gold sequence has in common with the right one.</summary>
    private bool LooksWrong(ReadOnlySpan<Complex32> grid, RowOutcome row)
    {
        if (row.Grant.TransformPrecoding || row.Grant.Scheme.BitsPerSymbol > 2)
            return false;
        samples.Load(grid, row.Grant, layer: 0, row.Row.Slot, mostWidth: GlancedWidth);
        (double first, double fourth) = samples.PhaseSteps();
        return fourth > Math.Max(2 * first, GlanceBar);
    }

    private bool IsOccupied(ReadOnlySpan<Complex32> grid, RowOutcome row)
    {
        samples.Load(grid, row.Grant, layer: 0, row.Row.Slot);
        int live = Normalise();
        return samples.IsOccupied(grid, live == 0 ? 1 : Statistics(StrongestShare(live), live, settings.Antennas).SkewRank);
    }

    /// <summary>Gives each element unit energy, so that no spur outweighs the rest. Returns how many are not zero.</summary>
    [MethodImpl(Jit.Hot)]
    private int Normalise()
    {
        Span<Complex> values = samples.Values, scales = Scratch.Reserve(ref columns, samples.Count);
        scales.Clear();
        ComplexRows.AddColumnProducts(values, shift: 0, scales);
        int live = 0;
        foreach (ref Complex scale in scales)
        {
            live += scale.Real > 0 ? 1 : 0;
            scale = scale.Real > 0 ? 1 / Math.Sqrt(scale.Real) : 0;
        }

        for (; !values.IsEmpty; values = values[scales.Length..])
        {
            for (int at = 0; at < scales.Length; at++)
                values[at] *= scales[at].Real;
        }

        return live;
    }

    /// <summary>Finds the strongest direction, and its share of the energy without what any one element gives it.</summary>
    private double StrongestShare(int live)
    {
        Array.Clear(direction);
        double share = Spike.Strongest(samples.Values, direction, columns.AsSpan(0, samples.Count), next, PowerIterations) / live;
        return Math.Clamp(share - (1 - share) / live, 0, 1);
    }

    private BlindStatistics Statistics(double strongest, int live, int dimensions)
    {
        // Neighbours are the most alike, so their products give the sum of the squared eigenvalues on the safe side.
        double squares = 1.0 / dimensions;
        for (int lag = 1; lag <= 2; lag++)
            squares = Math.Max(squares, ComplexRows.Energy(samples.Products(lag)) / Math.Max(live - lag, 1));

        // Few elements that are not zero have the freedom of few.
        double liveShare = (double)live / samples.Count;
        double first = Math.Min(strongest, Math.Sqrt(squares)), others = squares - first * first;
        double cubes = first * first * first + (first < 1 ? others * others / (1 - first) : 0);
        double skew = Math.Clamp(squares * squares * squares / (cubes * cubes), 1, Math.Max(1 / squares, 1));

        // A signal shows as more than white noise gives those products. A deviation is added for what chance may hide.
        double excess = squares * (1 + 1 / Math.Sqrt(live)) - 1.0 / dimensions;
        double signal = dimensions == 1 ? 1 : Math.Min(Math.Sqrt(excess * dimensions / (dimensions - 1)), 1);
        return new BlindStatistics(Math.Max(liveShare / squares, 1), Math.Max(liveShare * skew, 1), signal);
    }
}
