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
    : BestSequence(slots)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // An objective under this share of the size of its terms has lost too many digits to cancellation to be compared.
    private const double LeastResolved = 1e-11;

    // Below this share of unexplained energy, a single-precision trace is too coarse to give the noise variance.
    private const double ClearSignal = 1e-3;

    private readonly Correlator<TVector> correlator = new(slots);
    private readonly Complex[] symbols = new Complex[slots];
    private AlignedArray<Complex> correlation, nomineeCorrelation;
    private SampleBlock block;
    private double energy;

    public ref readonly SampleBlock Block => ref block;

    /// <summary>Two to this power takes samples to the searches' units.</summary>
    public int SampleExponent { get; private set; }

    /// <summary>The nominees that turned out no better.</summary>
    public int NearTies { get; private set; }

    [MethodImpl(Jit.Hot)]
    public void Reset(in SampleBlock samples, SlotOrder order, int exponent)
    {
        (block, Order, SampleExponent, Objective, NearTies) = (samples, order, exponent, -1, 0);
        if (correlation.Length < samples.Antennas)
            Grow(samples.Antennas);
    }

    [MethodImpl(Jit.Hot)]
    public override bool Offer(ReadOnlySpan<int> nominee)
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

        budget.Charge(4 * WorkBudget.OfProduct(block.Antennas, symbols.Length + 16));
        double objective = correlator.Correlate(block, symbols, SampleExponent, nomineeCorrelation.Start) / nomineeEnergy;
        if (objective <= Objective)
        {
            NearTies++;
            return false;
        }

        Keep(nominee, objective);
        energy = nomineeEnergy;
        (correlation, nomineeCorrelation) = (nomineeCorrelation, correlation);
        return true;
    }

    /// <summary>
    /// Writes the block's rows of the result, back in the order of the slots and the units of the samples. Whether the searches
    /// ended or not, the block is proven when <paramref name="upperBound"/> is close enough to the objective.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Report(Batch batch, int number, double trace, double upperBound, bool mayProve)
    {
        WriteIndices(batch.Result.IndexRows[number]);

        // The factors come one at a time, since their product can leave the range of a double where the result does not.
        (double unit, double rest) = Rounding.Halves(-SampleExponent);
        double gain = unit / energy;
        Span<Vector128<double>> channel = MemoryMarshal.Cast<Complex, Vector128<double>>(batch.Result.ChannelRows[number]);
        var sums = (Vector128<double>*)correlation.Start;
        for (int antenna = 0; antenna < channel.Length; antenna++)
            channel[antenna] = sums[antenna] * gain * rest;

        bool resolved = Objective >= LeastResolved * trace || IsResolved(trace, ref upperBound);
        bool proven = mayProve && resolved && upperBound <= Objective * (1 + ProofTolerance);
        double total = trace - Objective < ClearSignal * trace ? block.Energy() : Unscaled(trace);
        batch.Finish(number, new Verdict(Unscaled(Objective), total, Unscaled(upperBound), proven, budget.Nodes));

        double Unscaled(double scaled) => scaled * unit * rest * unit * rest;
    }

    /// <summary>
    /// An objective far below the trace is still accurate if its terms are small too, as when a large pilot meets an empty slot.
    /// If instead they cancel, the scores prove nothing, and the bound rises to where they would.
    /// </summary>
    private bool IsResolved(double trace, ref double upperBound)
    {
        (double scale, double rest) = Rounding.Halves(SampleExponent);
        double terms = 0;
        for (int antenna = 0; antenna < block.Antennas; antenna++)
        {
            double sum = 0;
            for (int layer = 0; layer < symbols.Length; layer++)
            {
                double largest = layer < Order.DataLayers ? constellation.Geometry.MaxEnergy : Order.Pilot(layer).Energy();
                sum += (block[antenna, Order.Slots[layer]] * scale * rest).Magnitude * Math.Sqrt(largest);
            }

            terms += sum * sum;
        }

        double least = LeastResolved * Math.Min(terms / Order.MinEnergy, trace);
        if (Objective >= least || Order.DataLayers == 0)
            return true;
        upperBound = Math.Max(upperBound, 2 * least);
        return false;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(int antennas) => (correlation, nomineeCorrelation) = (new(antennas), new(antennas));
}
