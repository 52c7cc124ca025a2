using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The default detector. Short blocks go through the lanes together, and those not proven there get a brief plain search on the
/// lanes' factor. What is left, and every long block, goes to <see cref="BlockSolver{TSingle, TDouble}"/>.
/// </summary>
internal sealed class MlWorker<TSingle, TDouble> : IBlockWorker
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    // The blocks in the lanes are read again for their channels, so together they should stay in the cache.
    private const long MaxLaneBytes = 400_000;

    // Under this many antennas for each slot, a block too long for the lanes is measured to be faster in the antennas' dimension.
    private const double MaxAntennasPerSlot = 0.75;

    // What tests may force instead, without a huge matrix for a huge array.
    private const int MaxForcedAntennas = 40;

    private readonly Constellation constellation;
    private readonly int slots;
    private readonly MlRoute route;
    private readonly bool guessOnly;
    private readonly WorkBudget budget;
    private readonly Incumbent<TDouble> incumbent;
    private readonly GramKernel<TSingle, float> kernel;
    private readonly GramMatrix<float>[] grams;
    private readonly SlotOrder[] orders;
    private readonly LaneFactor<TSingle>? laneFactor;
    private readonly LaneDescent<TSingle>? descent;
    private readonly int[] anySequence;
    private AntennaGram<TSingle, TDouble>? antennaGram;

    public MlWorker(Constellation constellation, int slots, DetectorOptions options, bool guessOnly)
    {
        (this.constellation, this.slots, route, this.guessOnly) = (constellation, slots, options.Route, guessOnly);
        budget = new WorkBudget(options.MaxWork);
        incumbent = new Incumbent<TDouble>(slots, constellation, budget);
        kernel = new GramKernel<TSingle, float>(slots);
        anySequence = new int[slots];
        if (slots <= WorkerPool.MaxLaneSlots && route == MlRoute.Automatic && !guessOnly
            && options.MaxWork >= WorkBudget.OfCholesky(slots))
        {
            laneFactor = new LaneFactor<TSingle>(slots);
            descent = new LaneDescent<TSingle>(laneFactor, constellation, slots);
        }

        grams = new GramMatrix<float>[laneFactor is null ? 1 : TSingle.Count];
        orders = new SlotOrder[grams.Length];
        for (int lane = 0; lane < grams.Length; lane++)
            (grams[lane], orders[lane]) = (kernel.NewMatrix(), new SlotOrder(slots, constellation));
    }

    // Made on first need: a run of easy blocks neither allocates nor compiles them.
    private TreeRoute<TDouble> Tree => field ??= new TreeRoute<TDouble>(constellation, slots, incumbent, budget);

    private BlockSolver<TSingle, TDouble> Solver =>
        field ??= new BlockSolver<TSingle, TDouble>(constellation, slots, Tree, incumbent, budget, route);

    [MethodImpl(Jit.Hot)]
    public void Detect(Batch batch, int firstBlock, int count)
    {
        // Real sequences see an antenna's real and imaginary parts as two antennas.
        int antennas = batch.Antennas * (constellation.Geometry.IsReal ? 2 : 1);
        if ((slots > WorkerPool.MaxLaneSlots && antennas < MaxAntennasPerSlot * slots)
            || (route.HasFlag(MlRoute.AntennaSide) && antennas <= MaxForcedAntennas))
        {
            if (antennaGram?.Antennas != antennas)
                antennaGram = new AntennaGram<TSingle, TDouble>(slots, antennas, budget);
            for (int block = firstBlock; block < firstBlock + count; block++)
                DetectByAntennas(batch, block, antennaGram);
        }
        else
        {
            DetectBySlots(batch, firstBlock, count);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void DetectByAntennas(Batch batch, int block, AntennaGram<TSingle, TDouble> gram)
    {
        SlotOrder order = orders[0];
        order.Load(batch.Pilots, block);
        budget.Reset(batch.Cancellation);
        gram.Load(batch.Samples(block), block, order);
        incumbent.Reset(batch.Samples(block), order, gram.SampleExponent);
        double upperBound = IsTrivial(gram.Trace, order) ? OfferAny() : Solve(gram);
        incumbent.Report(batch, block, gram.Trace, upperBound, mayProve: !guessOnly);
    }

    [MethodImpl(Jit.Hot)]
    private void DetectBySlots(Batch batch, int firstBlock, int count)
    {
        int group = (int)Math.Clamp(MaxLaneBytes / batch.Samples(0).Bytes, 1, grams.Length);
        for (int first = firstBlock; first < firstBlock + count; first += group)
        {
            int blocks = Math.Min(group, firstBlock + count - first);
            uint inLanes = LoadLanes(batch, first, blocks);
            if (inLanes != 0)
            {
                inLanes = laneFactor!.Run(inLanes);
                descent!.Run();
            }

            for (int lane = 0; lane < blocks; lane++)
                Finish(batch, first + lane, lane, (inLanes >> lane & 1) != 0);
        }
    }

    [MethodImpl(Jit.Hot)]
    private uint LoadLanes(Batch batch, int first, int blocks)
    {
        // All Gram matrices come first: the samples passing through the cache would push the half-filled lanes out of it.
        for (int lane = 0; lane < blocks; lane++)
            kernel.Compute(batch.Samples(first + lane), first + lane, grams[lane]);

        uint loaded = 0;
        for (int lane = 0; lane < blocks; lane++)
        {
            orders[lane].Load(batch.Pilots, first + lane);
            if (descent is null || IsTrivial(grams[lane].Trace, orders[lane]) || !descent.Suits(orders[lane]))
                continue;
            laneFactor!.Load(lane, grams[lane], orders[lane]);
            descent.Load(lane, orders[lane]);
            loaded |= 1u << lane;
        }

        return loaded;
    }

    [MethodImpl(Jit.Hot)]
    private void Finish(Batch batch, int block, int lane, bool inLanes)
    {
        GramMatrix<float> gram = grams[lane];
        budget.Reset(batch.Cancellation);
        incumbent.Reset(batch.Samples(block), orders[lane], gram.SampleExponent);

        double upperBound = IsTrivial(gram.Trace, orders[lane]) ? OfferAny()
            : inLanes && FinishFromLanes(lane) ? incumbent.Objective
            : Solve(Solver.Expand(gram));
        incumbent.Report(batch, block, gram.Trace, upperBound, mayProve: !guessOnly);
    }

    [MethodImpl(Jit.Inline)]
    private bool FinishFromLanes(int lane)
    {
        double uncertainty = grams[lane].Uncertainty + Rounding.OfFactor(slots, laneFactor!.Shift(lane), Rounding.Single);
        if (descent!.RivalBound(lane) < descent.Objective(lane))
        {
            incumbent.Offer(descent.Path(lane));
            if (descent.RivalBound(lane) <= incumbent.Threshold(uncertainty))
            {
                budget.Nodes = orders[lane].DataLayers * constellation.Points.Length;
                return true;
            }
        }

        return SearchLane(lane, uncertainty);
    }

    [MethodImpl(Jit.Hot)]
    private bool SearchLane(int lane, double uncertainty)
    {
        laneFactor!.Extract(lane, Tree.Tree, Tree.Top);
        Tree.Tree.Uncertainty = uncertainty;
        incumbent.Offer(Tree.FirstGuess.Find(Tree.Top, orders[lane]));
        return Tree.IsPromising(Tree.Tree.Shift) && Tree.TryBriefly();
    }

    /// <summary>With no samples or no data, every sequence is as good as any other.</summary>
    [MethodImpl(Jit.Inline)]
    private static bool IsTrivial(double trace, SlotOrder order) => trace == 0 || order.DataLayers == 0;

    private double OfferAny()
    {
        incumbent.Offer(anySequence);
        return incumbent.Objective;
    }

    /// <summary>Returns an upper bound on the objective.</summary>
    [MethodImpl(Jit.Inline)]
    private double Solve(BlockGram<TDouble> gram) => guessOnly ? Solver.Guess(gram) : Solver.Solve(gram);
}
