using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Branches on the sequence's common phase and gain before any symbol. A quadtree covers that plane; each square is dropped by a
/// bound, split, or enumerated. docs/cell-search.md gives the argument.
/// </summary>
internal sealed class CellSearch<TVector> : ILeafJudge
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Bounds the memory. Past it a cell is not split, and its enumeration is given more time instead.
    private const int MaxOpenCells = 1 << 16;

    // These four affect only the time taken. The slack is counted in the cost of one wrong symbol.
    private const double FineSlack = 0.15;
    private const double FirstPatience = 12;
    private const int CheapMoves = 40;
    private const int FewLeaves = 16;

    private readonly Constellation constellation;
    private readonly LocalSearch<TVector> localSearch;
    private readonly Incumbent<TVector> incumbent;
    private readonly WorkBudget budget;
    private readonly SplitGram<TVector> split;
    private readonly CellBound<TVector> bound;
    private readonly MoveList<TVector> moves;
    private readonly MoveEnumeration<TVector> enumeration;
    private readonly Queue<Cell> open = new(256);
    private readonly Complex[] symbols;
    private readonly int[] nominee;
    private double uncertainty;
    private Cell current;
    private Complex slicedOverlap;
    private long leaves;

    public CellSearch(
        Constellation constellation, SplitMatrix gram, LocalSearch<TVector> localSearch, Incumbent<TVector> incumbent,
        WorkBudget budget)
    {
        (this.constellation, this.localSearch, this.incumbent, this.budget) = (constellation, localSearch, incumbent, budget);
        split = new SplitGram<TVector>(gram);
        bound = new CellBound<TVector>(constellation, split, budget);
        moves = new MoveList<TVector>(constellation, split, bound);
        enumeration = new MoveEnumeration<TVector>(moves, gram.Rows, this, budget);
        (symbols, nominee) = (new Complex[gram.Rows], new int[gram.Rows]);
    }

    /// <summary>The most that the current cell's size takes off its bounds.</summary>
    private double Slack => 2 * current.HalfSide * current.HalfSide * split.Spike;

    /// <summary>No sequence in a cell that is still open has a larger objective.</summary>
    public double UpperBound()
    {
        double largest = 0;
        foreach (Cell cell in open)
            largest = Math.Max(largest, cell.UpperBound);
        return largest + uncertainty;
    }

    [MethodImpl(Jit.Hot)]
    public void Start(Lanczos<TVector> spectrum, double gramUncertainty)
    {
        split.Build(spectrum, budget);
        bound.Start(incumbent.Order);
        uncertainty = gramUncertainty + 64 * Rounding.Double * symbols.Length * (split.Floor + split.Spike);

        // |v^H x| <= |x|. Four, two or one quadrants cover that disc, up to the pilot's turns.
        double half = 0.5 * Math.Sqrt(incumbent.Order.MaxEnergy) * (1 + 1e-9);
        open.Clear();
        for (int quadrant = 0; quadrant < 4 / bound.PilotTurns; quadrant++)
            open.Enqueue(new Cell(Corner(quadrant) * half, half, (split.Floor + split.Spike) * (1 + 1e-9), FirstPatience));
    }

    /// <summary>
    /// Searches on for about <paramref name="allowance"/> units of work. Returns true when the incumbent is proven.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool Run(long allowance)
    {
        long end = budget.Spent + allowance;
        while (budget.Spent < end && open.TryDequeue(out current))
        {
            budget.Nodes++;
            Examine();
        }

        return open.Count == 0;
    }

    [MethodImpl(Jit.Hot)]
    public bool Judge(ReadOnlySpan<int> taken, double form)
    {
        // Adding back what the cell's tangent gave away turns its form into q itself.
        leaves++;
        budget.Charge(4 + taken.Length);
        Complex overlap = slicedOverlap;
        foreach (int move in taken)
            overlap += split.Top[moves.Moves[move].Layer].Conjugate() * moves.Moves[move].Step;
        double q = form + Slack - split.Spike * (overlap - current.Centre).Energy();
        return q >= 0 || !Nominate(taken);
    }

    // The first two span the upper half plane.
    private static Complex Corner(int quadrant) => new(1 - 2 * (quadrant & 1), 1 - (quadrant & 2));

    [MethodImpl(Jit.Hot)]
    private void Examine()
    {
        double threshold = incumbent.Threshold(uncertainty);
        if (current.UpperBound <= threshold || Closes(bound.Enter(current, threshold), threshold))
            return;

        double symbolCost = incumbent.Objective * constellation.Geometry.MinDistanceSquared;
        if (Slack > symbolCost && TrySplit())
            return;

        double room = -bound.Tighten();
        if (!Closes(-room, threshold))
            Settle(room, coarse: Slack > FineSlack * symbolCost);
    }

    /// <summary>Enumerates a cell that no bound closes, or puts it back as four cells or with more patience.</summary>
    [MethodImpl(Jit.Hot)]
    private void Settle(double room, bool coarse)
    {
        double form = bound.MoveAnchorToSliced(), before = incumbent.Objective;
        slicedOverlap = LinearAlgebra<TVector>.Dot(split.Top, bound.Sliced, symbols.Length);
        leaves = 0;
        budget.Charge(symbols.Length * (3 + MoveList<TVector>.MovesPerSlot(constellation) / 2));
        bool listed = Judge([], form) && moves.Collect(incumbent.Order, room);

        // Where the cell's size makes most of the room, four smaller factors are cheaper than this one.
        if (listed && coarse && moves.Moves.Length > CheapMoves && Slack > 0.7 * room && TrySplit())
            return;
        if (listed && enumeration.Run(split.Rest, form, room, current.Patience))
            return;

        // A better incumbent shrinks the cell's problem. Failing that, split while the slack is to blame, or wait longer.
        if (incumbent.Objective > before)
            open.Enqueue(current);
        else if (!((coarse || leaves > FewLeaves || !listed) && TrySplit()))
            open.Enqueue(current with { Patience = 4 * current.Patience });
    }

    /// <summary>Whether a lower bound on q empties the cell. If not, it still bounds the objective there.</summary>
    [MethodImpl(Jit.Inline)]
    private bool Closes(double lowerBound, double threshold)
    {
        if (lowerBound >= 0)
            return true;
        double objectiveBound = threshold - lowerBound / Math.Max(current.LeastEnergy, incumbent.Order.MinEnergy);
        if (objectiveBound < current.UpperBound)
            current = current with { UpperBound = objectiveBound };
        return false;
    }

    [MethodImpl(Jit.Hot)]
    private bool TrySplit()
    {
        // Cells too small for their centres to be told apart would no longer cover their parent.
        double half = 0.5 * current.HalfSide;
        if (open.Count >= MaxOpenCells || half * half < 1e-16 * incumbent.Order.MaxEnergy)
            return false;
        for (int quadrant = 0; quadrant < 4; quadrant++)
            open.Enqueue(current with { Centre = current.Centre + Corner(quadrant) * half, HalfSide = half });
        return true;
    }

    /// <summary>
    /// Offers the sliced sequence with these moves taken, turned so that its pilot is right. Returns true if it was better.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool Nominate(ReadOnlySpan<int> taken)
    {
        for (int layer = 0; layer < symbols.Length; layer++)
            symbols[layer] = bound.Sliced[layer];
        foreach (int move in taken)
            symbols[moves.Moves[move].Layer] += moves.Moves[move].Step;

        SlotOrder order = incumbent.Order;
        Complex back = order.Pilot(order.Layers - 1) * symbols[^1].Conjugate() * (1 / symbols[^1].Energy());
        Span<int> indices = nominee.AsSpan(0, order.DataLayers);
        for (int layer = 0; layer < indices.Length; layer++)
            indices[layer] = constellation.Geometry.Nearest(symbols[layer] * back);
        budget.Charge(2 * symbols.Length);
        if (!incumbent.Offer(indices))
            return false;

        localSearch.Improve(indices, order);
        incumbent.Offer(indices);
        return true;
    }
}
