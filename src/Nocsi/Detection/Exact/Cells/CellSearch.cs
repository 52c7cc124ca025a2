using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using static Nocsi.Exact.CellTuning;

namespace Nocsi.Exact;

/// <summary>
/// Branches on the sequence's common phase and gain before any symbol. A quadtree covers that plane, and each cell is dropped by
/// a bound, split, or enumerated. docs/cell-search.md gives the argument.
/// </summary>
internal sealed unsafe class CellSearch<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Covers the rounding in the length of a direction, and in the centres of the cells.
    private const double Stretch = 1 + 1e-9;

    private readonly BestSequence incumbent;
    private readonly WorkBudget budget;
    private readonly MlRoute route;
    private readonly double stepEnergy, coarseness;
    private readonly SplitGram<TVector> split;
    private readonly CellLayers roles;
    private readonly CellBound<TVector> bound;
    private readonly Tangent origin;
    private readonly Relaxation<TVector> relaxation;
    private readonly Nominator<TVector> nominator;
    private readonly MoveSearch<TVector> moves;
    private readonly OpenCells open = new();
    private bool pooling;
    private double poolRoom, poolLimit, originRoom, earlierBound, leastEnergy;
    private Complex poolCentre;
    private long secondDue;

    public CellSearch(
        Constellation constellation, int layers, LocalSearch<TVector> localSearch, BestSequence incumbent,
        WorkBudget budget, MlRoute route)
    {
        (this.incumbent, this.budget, this.route) = (incumbent, budget, route);
        stepEnergy = Math.Max(constellation.Geometry.MinDistanceSquared, LeastStep * constellation.Geometry.MaxEnergy);
        coarseness = Math.Max(1, FineLayers / layers);
        (split, roles, origin) = (new SplitGram<TVector>(layers), new CellLayers(constellation, layers), new Tangent(layers));
        bound = new CellBound<TVector>(constellation, split, roles, layers, budget);
        relaxation = new Relaxation<TVector>(constellation, split, roles, bound, budget);
        nominator = new Nominator<TVector>(constellation, split, roles, localSearch, incumbent, layers, budget);
        moves = new MoveSearch<TVector>(constellation, split, roles, nominator, incumbent, budget);
    }

    private double Threshold
    {
        [MethodImpl(Jit.Inline)]
        get => incumbent.Threshold(split.Gram.Uncertainty);
    }

    private double SymbolCost => incumbent.Objective * stepEnergy;

    /// <summary>No sequence in a cell that is still open has a larger objective.</summary>
    public double UpperBound() => Math.Min(open.UpperBound() + split.Gram.Uncertainty, earlierBound);

    [MethodImpl(Jit.Hot)]
    public void Start(BlockGram<TVector> gram)
    {
        roles.Start(incumbent.Order, gram.Diagonal, gram.Trace, gram.Size);
        split.SplitOne(gram);
        (earlierBound, leastEnergy) = (double.PositiveInfinity, incumbent.Order.MinEnergy);
        secondDue = route.HasFlag(MlRoute.TwoDirections) ? 0 : budget.Spent + (long)SecondWork + 4 * gram.Ceiling.ScaledWork;
        Cover();
    }

    /// <summary>
    /// Searches on for about <paramref name="allowance"/> units of work. Returns true when the incumbent is proven.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool Run(long allowance)
    {
        if (budget.Spent >= secondDue)
        {
            (secondDue, earlierBound) = (long.MaxValue, UpperBound());
            if (split.TrySplitTwo(route.HasFlag(MlRoute.TwoDirections) ? 1 : SecondFloor))
                Cover();
        }

        for (long end = budget.Spent + allowance; budget.Spent < end; budget.Nodes++)
        {
            if (open.Fresh.TryPop(out Cell cell))
                Sift(cell);
            else if (pooling)
                SettlePool();
            else if (open.Hard.TryDequeue(out cell))
                Settle(cell);
            else
                return true;
        }

        return false;
    }

    /// <summary>Fits a tangent at the incumbent, and opens the whole plane.</summary>
    [MethodImpl(Jit.Hot)]
    private void Cover()
    {
        SplitVector best = nominator.LoadIncumbent();
        split.TurnTowards(best);
        origin.SetDiagonal(split.Floor);
        origin.Offset = -roles.RoundingWith(split.Floor);
        Complex second = split.Directions > 1 ? split.Overlap(1, best) : Complex.Zero;
        var own = new Cell(new Square(split.Overlap(0, best), 0), new Square(second, 0), UpperBound: 0, Patience: 0);
        originRoom = -bound.Of(own, origin, Threshold);
        poolLimit = PoolGrowth * Relax(own, best, PoolWeighing) + PoolRoom * SymbolCost;
        moves.Marks.Clear();
        (pooling, poolRoom, poolCentre) = (true, 0, own.First.Centre);

        // |v^H x| <= |x|. Four, two or one quadrants cover that disc, up to the pilot's turns.
        var plane = new Square(Complex.Zero, Math.Sqrt(incumbent.Order.MaxEnergy) * Stretch);
        double ceiling = (split.Floor + split.Spike(0) + split.Spike(1)) * Stretch;
        open.Cover(new Cell(plane, plane, ceiling, FirstPatience), quarters: 4 / roles.PilotTurns);
    }

    /// <summary>Tries the tangent at the origin and the last one fitted, neither of which costs a product.</summary>
    [MethodImpl(Jit.Hot)]
    private void Sift(Cell cell)
    {
        double threshold = Threshold, slack = split.Slack(cell), room = -bound.Of(cell, origin, threshold);
        bool near = false;
        if (room > 0 && !(slack > CoarseSlack * SymbolCost && slack > FarSlack * originRoom))
        {
            double fitted = -bound.Of(cell, relaxation.Tangent, threshold);
            (near, room) = (fitted <= room, double.MinNative(fitted, room));
        }

        if (Closes(ref cell, room))
            return;
        bool pools = pooling && near && room - slack < poolLimit
            && split.Spike(0) * (cell.First.Centre - poolCentre).Energy() < PoolDistance * SymbolCost + slack;
        bool blamed = slack > SiftShare * room && slack > (pools ? PoolSlack : HardSlack) * coarseness * SymbolCost;
        if ((blamed || IsCoarse(slack, room)) && TrySplit(cell))
            return;
        if (pools)
        {
            moves.Marks.Mark(bound.Pull, relaxation.Tangent, threshold, room);
            poolRoom = double.MaxNative(poolRoom, room);
            open.Pooled.Add(cell);
        }
        else
        {
            open.Hard.Enqueue(cell);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void SettlePool()
    {
        double before = incumbent.Objective;
        if (open.Pooled.Count > 0)
        {
            moves.Collect(relaxation.Sliced);
            moves.CloseTogether(open.Pooled, new Bounded(poolRoom, Threshold, relaxation.Tangent), PoolLoss * SymbolCost);
        }

        // A better incumbent leaves the marks valid, and earns the pool another try.
        pooling = open.Pooled.Count > 0 && incumbent.Objective > before;
        if (pooling)
            return;
        foreach (Cell cell in open.Pooled)
            open.Hard.Enqueue(cell);
        open.Pooled.Clear();
    }

    /// <summary>Gives a cell its own tangent and enumerates it, or puts it back as four cells or with more patience.</summary>
    [MethodImpl(Jit.Hot)]
    private void Settle(Cell cell)
    {
        if (Closes(ref cell, -bound.Of(cell, relaxation.Tangent, Threshold)))
            return;
        double room = Relax(cell, start: null, weighing: 1), slack = split.Slack(cell), before = incumbent.Objective;
        bool blamed = moves.Count > CheapMoves && slack > SettleShare * room;
        if (Closes(ref cell, room) || ((blamed || IsCoarse(slack, room)) && TrySplit(cell)))
            return;
        bool cautious = cell.Patience > FirstPatience || split.Floor > BoldFloor * before || route.HasFlag(MlRoute.Dual);
        if (moves.TryClose(cell, new Bounded(room, Threshold, relaxation.Tangent), slack, cautious))
            return;

        bool slackFailed = slack > FailedShare * moves.Radius || moves.Leaves > FewLeaves * cell.Patience;
        if (incumbent.Objective > before)
            open.Hard.Enqueue(cell);
        else if (!(slackFailed && TrySplit(cell)))
            open.Hard.Enqueue(cell with { Patience = PatienceGrowth * cell.Patience });
    }

    /// <summary>Fits the tangent, with weights if they cost less than the factor would, and collects the moves.</summary>
    [MethodImpl(Jit.Hot)]
    private double Relax(in Cell cell, SplitVector? start, double weighing)
    {
        double room = CollectMoves(-relaxation.Fit(cell, Threshold, start));
        bool always = route.HasFlag(MlRoute.Weighted);
        bool pays = always || (moves.Count > CheapMoves
            && MoveSearch<TVector>.FactorWork(moves.Count) > weighing * split.Gram.Ceiling.ScaledWork);
        return room > 0 && pays && relaxation.Refit(cell, Threshold, always) is { } refitted ? CollectMoves(-refitted) : room;
    }

    [MethodImpl(Jit.Hot)]
    private double CollectMoves(double room)
    {
        if (!(room <= 0))
        {
            moves.Marks.Clear();
            moves.Marks.Mark(bound.Pull, relaxation.Tangent, Threshold, room);
            moves.Collect(relaxation.Sliced);
        }

        return room;
    }

    /// <summary>Whether a bound that lies this far below zero empties the cell. If not, it still bounds the objective.</summary>
    [MethodImpl(Jit.Inline)]
    private bool Closes(ref Cell cell, double room)
    {
        if (room <= 0 || cell.UpperBound <= Threshold)
            return true;
        double objectiveBound = Threshold + room * Stretch / double.MaxNative(cell.First.LeastEnergy, leastEnergy);
        if (objectiveBound < cell.UpperBound)
            cell = cell with { UpperBound = objectiveBound };
        return false;
    }

    [MethodImpl(Jit.Inline)]
    private bool IsCoarse(double slack, double room) => slack > CoarseSlack * SymbolCost && slack > CoarseShare * room;

    [MethodImpl(Jit.Inline)]
    private bool TrySplit(in Cell cell) =>
        open.TrySplit(cell, direction: split.Spike(0) * cell.First.Reach >= split.Spike(1) * cell.Second.Reach ? 0 : 1);
}
