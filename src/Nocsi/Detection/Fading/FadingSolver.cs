using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Fading;

/// <summary>
/// Maximises one block's form. A tree that is fitted to the first guess proves most blocks at once. For the others it takes turns
/// with the two searches of <c>ml</c>, under one budget, and the first to finish gives the proof.
/// </summary>
internal sealed unsafe class FadingSolver<TSingle, TDouble>(
    Constellation constellation, Ring ring, int slots, FadingForm<TSingle, TDouble> form, WorkBudget budget, MlRoute route)
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    // The cell search needs an eigenvalue that stands clear of the next, as on a channel that hardly moves.
    private const double ClearSecond = 0.75;

    // The searches of ml take A to be positive semidefinite, of a trace near 1. Rounding in W can spoil that in faint slots.
    private const double LeastTrace = 1e-6, LeastDiagonal = 1e-12;

    // A radius under this share of what one wrong symbol costs leaves next to nothing to search.
    private const double SmallRadius = 0.5;

    // The first search is about as long as it takes to fit another tree.
    private const int FirstWorkPerSlot = 100;

    private readonly TreeRoute<TDouble> fitted = new(constellation, slots, form, budget);
    private readonly FittedFactor<TDouble> factor = new(constellation, ring, slots);

    // Made on first need: a run of easy blocks neither allocates nor compiles them.
    private TreeRoute<TDouble> Balanced => field ??= new(constellation, slots, form, budget);

    private Balancer<TDouble> Balancer => field ??= new Balancer<TDouble>(slots);

    private CellSearch<TDouble> Cells => field ??= new CellSearch<TDouble>(
        constellation, slots, new LocalSearch<TDouble>(constellation, slots, budget), form, budget, MlRoute.Automatic);

    /// <summary>
    /// Cuts weaken the couplings, and too many can undo those that hold a long run of slots. Then fewer are tried.
    /// </summary>
    private static ReadOnlySpan<double> CutShares => [1, 0.7, 0.4, 0];

    private bool IsFittedInUse => (route & (MlRoute.PlainOnly | MlRoute.CellsOnly)) == 0;

    private long Turn => Math.Min(fitted.BriefWork, budget.Left);

    /// <summary>Returns an upper bound on the objective, which is the best sequence's own once that is proven.</summary>
    [MethodImpl(Jit.Hot)]
    public double Solve()
    {
        Fit();
        return IsFittedInUse && fitted.Search.Run(Math.Min(Turn, WorkBudget.OfCholesky(slots) + FirstWorkPerSlot * slots))
            ? form.Objective
            : Alternate();
    }

    [MethodImpl(Jit.Hot)]
    private void Fit()
    {
        double symbolCost = form.Objective * constellation.Geometry.MinDistanceSquared / form.Order.MeanEnergy;
        double least = double.PositiveInfinity, best = 0, built = 0;
        foreach (double share in ring.IsPsk ? CutShares : CutShares[^1..])
        {
            if (Radius(built = share) is var radius && radius < least)
                (least, best) = (radius, share);
            if (least < SmallRadius * symbolCost)
                break;
        }

        if (best != built)
            Radius(best);
        fitted.Search.Start();
    }

    [MethodImpl(Jit.Hot)]
    private double Radius(double cutShare)
    {
        factor.Build(fitted.Tree, form.Gram.Matrix, form.Symbols(), form.Order, cutShare, budget);
        return fitted.Tree.Shift - form.Objective;
    }

    private double Alternate()
    {
        double bound = NormBound(), fittedAt = double.NaN;
        bool hasBalanced = false, hasCells = false;
        for (long turn = 0; budget.Lasts(); turn++)
        {
            // The tree is only tight at the sequence that it was fitted to.
            if (form.Objective != fittedAt && IsFittedInUse)
            {
                bound = Math.Min(bound, fitted.Search.UpperBound());
                form.MendSlips();
                Fit();
                fittedAt = form.Objective;
            }

            if ((IsFittedInUse || (turn > 0 && !hasBalanced && !hasCells)) && fitted.Search.Run(Turn))
                return form.Objective;
            if (turn == 0 && IsSemidefinite())
            {
                hasBalanced = !route.HasFlag(MlRoute.CellsOnly);
                if (hasBalanced)
                    StartBalanced();
                hasCells = !route.HasFlag(MlRoute.PlainOnly) && TryStartCells();
            }

            if ((hasBalanced && Balanced.Search.Run(Turn)) || (hasCells && Cells.Run(Turn)))
                return form.Objective;
        }

        bound = Math.Min(bound, fitted.Search.UpperBound());
        bound = hasBalanced ? Math.Min(bound, Balanced.Search.UpperBound()) : bound;
        bound = hasCells ? Math.Min(bound, Cells.UpperBound()) : bound;

        // What the searches have already closed lies below the threshold.
        return Math.Max(bound, form.Threshold(uncertainty: 0));
    }

    private double NormBound() => form.Gram.NormBound() * form.Order.MaxEnergy / form.Order.MinEnergy;

    private bool IsSemidefinite()
    {
        SlotGram<TSingle, TDouble> gram = form.Gram;
        bool isWhole = gram.Trace > LeastTrace && gram.NormBound() < 1.01 * gram.Trace;
        for (int layer = 0; layer < slots; layer++)
            isWhole &= gram.Diagonal[layer] > LeastDiagonal * gram.Trace;
        return isWhole && constellation.Geometry.IsConstantModulus;
    }

    private void StartBalanced()
    {
        SplitVector start = Balanced.Top;
        LinearAlgebra<TDouble>.Scale(1 / Math.Sqrt(ring.Energy), form.Symbols(), start, slots);
        Balancer.Build(Balanced.Tree, form.Gram.Matrix, uncertainty: 0, start, form.Order, budget);
        Balanced.Search.Start();
    }

    private bool TryStartCells()
    {
        form.Gram.FindSpectrum();
        if (form.Gram.Spectrum.Second > ClearSecond * form.Objective && !route.HasFlag(MlRoute.CellsOnly))
            return false;
        Cells.Start(form.Gram);
        return true;
    }
}
