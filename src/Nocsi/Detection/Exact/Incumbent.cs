using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The best sequence so far. The searches only nominate: each nominee is scored here, on the samples and in double precision,
/// so the rounding in a Gram matrix can cost time but never decides between two sequences.
/// </summary>
internal sealed unsafe class Incumbent<TVector>(int slots, Constellation constellation, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    /// <summary>Rivals that win by less than this share are not sought, which ends exact ties. A proof may allow 1e-6.</summary>
    private const double Tolerance = 1e-8;

    // Below this share of unexplained energy, a single-precision trace is too coarse to give the noise variance.
    private const double ClearSignal = 1e-3;

    private readonly Correlator<TVector> correlator = new(slots);
    private readonly int[] indices = new int[slots];
    private readonly Complex[] symbols = new Complex[slots];
    private AlignedArray<Complex> correlation, nomineeCorrelation;
    private SampleBlock block;
    private double sampleScale;
    private double energy;

    public SlotOrder Order { get; private set; } = null!;

    /// <summary>In the units of the scaled Gram matrix; negative before the first offer.</summary>
    public double Objective { get; private set; }

    /// <summary>The nominees that turned out no better.</summary>
    public int NearTies { get; private set; }

    /// <summary>The point in each data layer.</summary>
    public ReadOnlySpan<int> Indices => indices.AsSpan(0, Order.DataLayers);

    /// <summary>
    /// A search whose objectives err by at most <paramref name="uncertainty"/> must nominate every sequence above this.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double Threshold(double uncertainty) => Objective * (1 + Tolerance) - uncertainty;

    [MethodImpl(Jit.Hot)]
    public void Reset(in SampleBlock samples, SlotOrder order, double scale)
    {
        (block, Order, sampleScale, Objective, NearTies) = (samples, order, scale, -1, 0);
        if (correlation.Length < samples.Antennas)
            Grow(samples.Antennas);
    }

    /// <summary>Scores a sequence, given by the point in each data layer, and keeps it if it is the best so far.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Offer(ReadOnlySpan<int> nominee)
    {
        nominee = nominee[..Order.DataLayers];
        if (Objective >= 0 && nominee.SequenceEqual(Indices))
            return false;

        ReadOnlySpan<Complex> points = constellation.Points;
        ReadOnlySpan<int> slotOf = Order.Slots;
        double nomineeEnergy = 0;
        for (int layer = 0; layer < slotOf.Length; layer++)
        {
            Complex symbol = layer < nominee.Length ? points[nominee[layer]] : Order.Pilot(layer);
            symbols[slotOf[layer]] = symbol;
            nomineeEnergy += symbol.Energy();
        }

        budget.Charge(4 * WorkBudget.OfProduct(block.Antennas, slots + 16));
        double objective = correlator.Correlate(block, symbols, sampleScale, nomineeCorrelation.Start) / nomineeEnergy;
        if (objective <= Objective)
        {
            NearTies++;
            return false;
        }

        nominee.CopyTo(indices);
        (Objective, energy) = (objective, nomineeEnergy);
        (correlation, nomineeCorrelation) = (nomineeCorrelation, correlation);
        return true;
    }

    /// <summary>Writes the block's rows of the result, back in the order of the slots and the units of the samples.</summary>
    [MethodImpl(Jit.Hot)]
    public void Report(Batch batch, int number, double trace, double upperBound, bool proven)
    {
        Span<int> slotIndices = batch.Result.IndexRows[number];
        ReadOnlySpan<int> slotOf = Order.Slots;
        for (int layer = 0; layer < slotOf.Length; layer++)
            slotIndices[slotOf[layer]] = layer < Order.DataLayers ? indices[layer] : -1;

        double unit = 1 / sampleScale, gain = unit / energy;
        Span<Vector128<double>> channel = MemoryMarshal.Cast<Complex, Vector128<double>>(batch.Result.ChannelRows[number]);
        var sums = (Vector128<double>*)correlation.Start;
        for (int antenna = 0; antenna < channel.Length; antenna++)
            channel[antenna] = sums[antenna] * gain;

        double total = trace - Objective < ClearSignal * trace ? block.Energy() : trace * unit * unit;
        batch.Finish(number, new Verdict(Objective * unit * unit, total, upperBound * unit * unit, proven, budget.Nodes));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(int antennas) => (correlation, nomineeCorrelation) = (new(antennas), new(antennas));
}
