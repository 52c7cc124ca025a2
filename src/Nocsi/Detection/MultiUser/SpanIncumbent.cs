using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// The best candidate so far. The searches only nominate: whatever may win is scored here on the samples, in double precision.
/// </summary>
internal sealed unsafe class SpanIncumbent<TVector>(UsersBlock<TVector> block, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Rivals that win by less than this share are not sought, which ends exact ties.
    private const double Tolerance = 1e-8;

    // The share by which scores may be in doubt. With the tolerance, it stays inside the 1e-6 that a proof allows.
    private const double MaxDoubt = 5e-7;

    private readonly int users = block.Users, layers = block.Layers;
    private readonly SpanBasis<TVector> basis = new(block);
    private readonly Correlator<TVector> correlator = new(block.Layers);
    private readonly int[] best = new int[block.Users * block.Layers], firstOrder = [.. Enumerable.Range(0, block.Users)];
    private readonly Complex[] symbols = new Complex[block.Layers];
    private AlignedArray<Complex> correlations;

    // The most that any nominee's true objective can be, and the least that the incumbent's can.
    private double ceiling, floor;
    private bool correlatedBest;

    /// <summary>In the units of the scaled Gram matrix; negative before the first offer.</summary>
    public double Objective { get; private set; }

    public ReadOnlySpan<int> Candidate => best;

    /// <summary>A search must nominate every candidate whose true objective is above this.</summary>
    public double Threshold => Objective * (1 + Tolerance);

    /// <summary>
    /// Whether no nominee can truly beat the incumbent. Sequences that are all but dependent can leave that open.
    /// </summary>
    public bool IsCertain => Proves(ceiling);

    /// <summary>What an offer costs for each sequence that differs from the last offer's.</summary>
    public long WorkPerSequence => 2 * users + WorkBudget.OfProduct(layers, layers);

    /// <summary>Whether a bound on all objectives is close enough to the incumbent's to be a proof.</summary>
    public bool Proves(double bound) => Math.Max(bound, Objective) <= floor * (1 + MaxDoubt);

    public void Reset()
    {
        (Objective, floor, ceiling) = (-1, -1, 0);
        basis.Reset(firstOrder);
        if (correlations.Length < users * block.Samples.Antennas)
            correlations = new AlignedArray<Complex>(users * block.Samples.Antennas);
    }

    /// <summary>Saves work on the nominees of a search that chooses the users in this order.</summary>
    public void Expect(ReadOnlySpan<int> userOrder)
    {
        basis.Reset(userOrder);
        correlatedBest = false;
    }

    /// <summary>Scores a candidate, and keeps it if it is the best so far.</summary>
    [MethodImpl(Jit.Hot)]
    public void Offer(ReadOnlySpan<int> nominee)
    {
        int changed = basis.Load(nominee);
        budget.Charge(Math.Max(changed, 1) * WorkPerSequence);
        double onGram = Objective < 0 ? 0 : basis.ObjectiveOnGram() + users * (block.Uncertainty + block.SumError * block.Trace);
        if (onGram + Doubt(onGram) <= Threshold || (changed == 0 && Objective >= 0))
            return;

        double objective = Correlate(), doubt = Doubt(objective);
        ceiling = Math.Max(ceiling, Math.Min(objective + doubt, block.Trace));
        correlatedBest = objective - doubt > floor || Objective < 0;
        if (!correlatedBest)
            return;
        (Objective, floor) = (objective, Math.Max(objective - doubt, 0));
        nominee.CopyTo(best);
    }

    /// <summary>Writes the block's rows of the result, in the order of the slots and the units of the samples.</summary>
    [MethodImpl(Jit.Hot)]
    public void Report(Batch batch, int number, double bound, bool proven)
    {
        Span<int> indices = batch.Result.IndexRows[number];
        for (int user = 0; user < users; user++)
        {
            for (int layer = 0; layer < block.DataLayers; layer++)
                indices[user * layers + block.SlotOfLayer[layer]] = best[user * layers + layer];
        }

        if (basis.Load(best) > 0 || !correlatedBest)
            Correlate();
        double unit = Math.ScaleB(1, -block.SampleExponent);
        WriteChannel(batch.Result.ChannelRows[number], unit);
        var verdict = new Verdict(Objective * unit * unit, block.Trace * unit * unit, bound * unit * unit, proven, budget.Nodes);
        batch.Finish(number, verdict);
    }

    /// <summary>How far an objective moves when its span drifts: its root is a norm of the projected samples.</summary>
    private double Doubt(double objective)
    {
        double shift = basis.Drift * Math.Sqrt(block.Trace);
        return shift * (2 * Math.Sqrt(Math.Max(objective, 0)) + shift);
    }

    [MethodImpl(Jit.Hot)]
    private double Correlate()
    {
        int antennas = block.Samples.Antennas;
        budget.Charge(users * 2 * WorkBudget.OfProduct(antennas, layers + 16));
        double objective = 0;
        for (int place = 0; place < users; place++)
        {
            for (int layer = 0; layer < layers; layer++)
                symbols[block.SlotOfLayer[layer]] = basis.Vector(place)[layer];
            Complex* output = correlations.Start + place * antennas;
            objective += correlator.Correlate(block.Samples, symbols, block.SampleExponent, output);
        }

        return objective;
    }

    /// <summary>The least-squares channel: the samples' coordinates in the basis, taken back to the sequences.</summary>
    [MethodImpl(Jit.Hot)]
    private void WriteChannel(Span<Complex> channel, double unit)
    {
        int antennas = block.Samples.Antennas;
        channel.Clear();
        for (int earlier = 0; earlier < users; earlier++)
        {
            Span<Complex> row = channel.Slice(basis.Order[earlier] * antennas, antennas);
            for (int place = earlier; place < users; place++)
                ComplexRows.AddScaled(row, basis.Mix(earlier, place), new(correlations.Start + place * antennas, antennas));
        }

        ComplexRows.Scale(channel, unit);
    }
}
