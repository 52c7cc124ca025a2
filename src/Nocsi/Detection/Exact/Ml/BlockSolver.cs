using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Solves one block in double precision. The cell search and the plain search take turns under one budget and share one
/// incumbent, and the first to finish gives the proof.
/// </summary>
internal sealed class BlockSolver<TSingle, TDouble>(
    Constellation constellation, int slots, TreeRoute<TDouble> plain, Incumbent<TDouble> incumbent, WorkBudget budget,
    MlRoute route)
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    // The plain search's share of the work: beyond a tree of this many bits; in a short block; and in a short block of constant
    // modulus whose second eigenvalue rises this share of the way to the objective. Only there is it measured to be the faster.
    private const int ShortTreeBits = 64;
    private const double LongShare = 0.1, ShortShare = 0.25, FaintShare = 0.9, FaintSecond = 0.45;

    // Single precision gives way once its margin is this share of what one wrong symbol costs, or once it has let this many
    // near-ties through beyond one for each slot.
    private const double CoarseShare = 0.1;
    private const int SpareNearTies = 16;

    private readonly LocalSearch<TDouble> localSearch = new(constellation, slots, budget);
    private BlockGram<TDouble> gram = null!;
    private bool precise, plainStarted, cellsStarted;

    // Made on first need: a run of easy blocks neither allocates nor compiles them.
    private SlotGram<TSingle, TDouble> SlotGram => field ??= new SlotGram<TSingle, TDouble>(slots, budget);

    private CellSearch<TDouble> Cells =>
        field ??= new CellSearch<TDouble>(constellation, slots, localSearch, incumbent, budget, route);

    private Balancer<TDouble> Balancer => field ??= new Balancer<TDouble>(slots);

    private GramKernel<TDouble, double> PreciseKernel => field ??= new GramKernel<TDouble, double>(slots);

    private GramMatrix<double> PreciseGram => field ??= PreciseKernel.NewMatrix();

    private long PreciseWork => slots * WorkBudget.OfProduct(incumbent.Block.Antennas + 40, slots) / 2;

    [MethodImpl(Jit.Hot)]
    public BlockGram<TDouble> Expand(GramMatrix<float> source)
    {
        SlotGram.Load(source, incumbent.Order, incumbent.Block.Antennas);
        return SlotGram;
    }

    /// <summary>Makes the first guess alone, and returns an upper bound on the objective.</summary>
    [MethodImpl(Jit.Hot)]
    public double Guess(BlockGram<TDouble> source)
    {
        Start(source);
        return gram.NormBound();
    }

    /// <summary>Returns an upper bound on the objective, which is the incumbent's own once that is proven.</summary>
    [MethodImpl(Jit.Hot)]
    public double Solve(BlockGram<TDouble> source)
    {
        bool plainIsUntried = incumbent.Objective < 0;
        Start(source);
        bool proven = (plainIsUntried && TryPlainFirst()) || Alternate() || (budget.Lasts() && SolvePrecisely());
        return proven ? incumbent.Objective : UpperBound();
    }

    [MethodImpl(Jit.Hot)]
    private void Start(BlockGram<TDouble> source)
    {
        (gram, precise, plainStarted, cellsStarted) = (source, false, false, false);
        Span<int> guess = plain.FirstGuess.Find(gram.Top, incumbent.Order);
        if (route.HasFlag(MlRoute.FromNothing))
            guess.Clear();
        else
            localSearch.Improve(gram, guess, incumbent.Order);
        incumbent.Offer(guess);
    }

    /// <summary>Starts again on a Gram matrix in double precision, keeping the incumbent.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool SolvePrecisely()
    {
        (gram, precise, plainStarted, cellsStarted) = (ExpandPrecisely(), true, false, false);
        return TryPlainFirst() || Alternate();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private SlotGram<TSingle, TDouble> ExpandPrecisely()
    {
        budget.Charge(PreciseWork);
        PreciseKernel.Compute(incumbent.Block, number: 0, PreciseGram);
        PreciseGram.AdoptScale(incumbent.SampleExponent);
        SlotGram.Load(PreciseGram, incumbent.Order, incumbent.Block.Antennas);
        return SlotGram;
    }

    /// <summary>
    /// A clean QAM block needs one descent but many cells. With a constant modulus the cells are few in any case.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool TryPlainFirst() => route == MlRoute.Automatic && gram is SlotGram<TSingle, TDouble>
        && !incumbent.Order.IsConstantModulus && plain.IsPromising(gram.Spectrum.Largest) && CanGoOn() && RunPlain();

    /// <summary>
    /// Returns true with a proof; false when the budget has ended or single precision cannot tell the rivals apart.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool Alternate()
    {
        // The search that is behind its share goes next. Each counts its coming turn, and the plain one its matrices too.
        double share = PlainShare(), cellWork = plain.BriefWork;
        double plainWork = cellWork + WorkBudget.OfCholesky(slots) + (gram is SlotGram<TSingle, TDouble> ? 0 : PreciseWork);
        while (CanGoOn())
        {
            long before = budget.Spent;
            bool plainIsDue = plainWork * (1 - share) <= cellWork * share;
            if (plainIsDue ? RunPlain() : RunCells())
                return true;
            (plainIsDue ? ref plainWork : ref cellWork) += budget.Spent - before;
        }

        return false;
    }

    [MethodImpl(Jit.Hot)]
    private double PlainShare()
    {
        if (route != MlRoute.Automatic)
            return route.HasFlag(MlRoute.PlainOnly) ? 1 : 0;
        if (incumbent.Order.DataLayers * constellation.BitsPerSymbol > ShortTreeBits)
            return LongShare;
        double noise = (gram.Trace - gram.Spectrum.Largest) / (slots - 1);
        bool faint = gram.Spectrum.Second - noise > FaintSecond * (incumbent.Objective - noise);
        return faint && incumbent.Order.IsConstantModulus ? FaintShare : ShortShare;
    }

    [MethodImpl(Jit.Hot)]
    private bool CanGoOn()
    {
        double symbolCost = incumbent.Objective * constellation.Geometry.MinDistanceSquared / incumbent.Order.MeanEnergy;
        return budget.Lasts()
            && (precise || (gram.Uncertainty < CoarseShare * symbolCost && incumbent.NearTies < SpareNearTies + slots));
    }

    [MethodImpl(Jit.Hot)]
    private bool RunPlain()
    {
        if (!plainStarted)
        {
            SlotGram<TSingle, TDouble> full = gram as SlotGram<TSingle, TDouble> ?? ExpandPrecisely();
            if (incumbent.Order.IsConstantModulus)
                Balancer.Build(plain.Tree, full.Matrix, full.Uncertainty, full.Top, incumbent.Order, budget);
            else
                plain.Tree.Build(full.Matrix, full.Trace, full.Uncertainty, full.Spectrum, budget);
            plain.Search.Start();
            plainStarted = true;
        }

        return plain.Search.Run(Math.Min(plain.BriefWork, budget.Left));
    }

    [MethodImpl(Jit.Hot)]
    private bool RunCells()
    {
        if (!cellsStarted)
        {
            Cells.Start(gram);
            cellsStarted = true;
        }

        return Cells.Run(Math.Min(plain.BriefWork, budget.Left));
    }

    private double UpperBound()
    {
        double bound = gram.NormBound();
        if (plainStarted)
            bound = Math.Min(bound, plain.Search.UpperBound());
        if (cellsStarted)
            bound = Math.Min(bound, Cells.UpperBound());

        // What the searches have already closed lies below the incumbent's threshold.
        return Math.Max(bound, incumbent.Threshold(uncertainty: 0));
    }
}
