using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// Runs the search with growing allowances of work. Between them it tries for a better incumbent, and estimates the work that a
/// proof needs, so that a hopeless block returns early.
/// </summary>
internal sealed class StagedProof<TVector>(
    UsersBlock<TVector> block, SpanIncumbent<TVector> incumbent, SpanGuess<TVector> guess, WorkBudget budget) : ISpanProof
    where TVector : unmanaged, ISimd<TVector, double>
{
    // About a third of a millisecond, which finishes a clear block.
    private const long FirstAllowance = 100_000;

    // On top of that comes what even the shortest search of a long block needs: its forms, and a few factors.
    private const int FactorsPerUser = 8;

    // Each stage starts the search again, so all the earlier ones together must cost little beside it.
    private const int StageGrowth = 16;

    // The restarts of the guess, and the estimate, each get the last allowance over this.
    private const int SideEffort = 4;

    // An unbiased estimate exceeds the truth by a factor k with a probability of at most 1 / k. The first is the roughest.
    private const double FirstCaution = 30, LaterCaution = 2;

    // The search holds five matrices for each user. Past this many entries in one for each, they would take over 170 MB.
    private const long MaxEntries = 1 << 21;

    private SpanSearch<TVector> Search => field ??= new(block, incumbent, budget);

    private long SpectrumWork => Spectrum<TVector>.Work(block.Layers, Math.Min(block.Layers, block.Samples.Antennas));

    public bool TryProve(ref double bound, Span<long> layerNodes)
    {
        if (block.DataLayers == 0 || incumbent.Proves(bound))
            return true;
        if (IsPlainlyOutOfReach() || !Search.TryBound())
            return false;

        bound = Math.Min(bound, Search.Bound);
        Dice dice = default;
        double first = FirstAllowance + SpectrumWork + FactorsPerUser * block.Users * WorkBudget.OfCholesky(block.Layers);
        for (double allowance = first, caution = FirstCaution; ; allowance *= StageGrowth, caution = LaterCaution)
        {
            // A stage that would leave too little for the next takes all that is left.
            long effort = allowance * SideEffort < budget.Left ? (long)allowance : budget.Left;
            if (incumbent.Proves(bound) || Search.TryFinish(budget.Spent + effort))
                return incumbent.Proves(bound) || incumbent.IsCertain;
            if (!budget.Lasts())
                return false;

            for (long end = budget.Spent + effort / SideEffort; budget.Spent < end && budget.Lasts();)
                guess.Restart(ref dice);
            incumbent.Offer(guess.Candidate);
            if (Search.EstimateWork(effort / SideEffort, ref dice) > caution * budget.Left)
                return false;
        }
    }

    /// <summary>
    /// Spares a long block its spectrum. The slack is about the noise in the users' span, and a tree in which any <c>k</c>
    /// symbols may be wrong within that has <c>2^k</c> nodes or more, even for a user who has all the power.
    /// </summary>
    private bool IsPlainlyOutOfReach()
    {
        (int users, int layers, int antennas) = (block.Users, block.Layers, block.Samples.Antennas);
        if (SpectrumWork <= FirstAllowance)
            return false;
        if (SpectrumWork > budget.Left || (long)users * layers * layers > MaxEntries)
            return true;

        ConstellationGeometry shape = block.Constellation.Geometry;
        double slack = (block.Trace - incumbent.Objective) * users / antennas;
        double wrongSymbol = incumbent.Objective / (layers * shape.MeanEnergy) * shape.MinDistanceSquared;
        return Math.Min(slack / wrongSymbol, block.DataLayers) > Math.Log2(budget.Left);
    }
}
