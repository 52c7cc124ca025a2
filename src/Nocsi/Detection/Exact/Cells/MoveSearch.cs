using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>Closes cells by enumerating their marked moves. It chooses the form, and the pivots of its factor.</summary>
internal sealed class MoveSearch<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The factor takes the cube of this in time, and its square in memory.
    private const int MaxMoves = 1024;

    // A factor has blown up once it loses this many times what the cell's separable bound did.
    private const double BlowUp = 1.5;

    // The dual's diagonal is singular at best, so a share of the floors is added to it: more after each factor that blows up.
    private const double FirstLift = 0.1;
    private const double LiftGrowth = 3;
    private const int MaxLifts = 4;

    // A search that ran out of patience is tried again with the dual's diagonal if the factor made this share of its radius.
    private const double LooseShare = 0.2;

    // What a cell costs besides its factor. Patience is counted in both, since splitting the cell would cost both again.
    private const int CellWork = 1500;

    private readonly BestSequence incumbent;
    private readonly WorkBudget budget;
    private readonly int capacity;
    private readonly MoveList<TVector> list;
    private readonly MoveForm<TVector> form;
    private readonly MoveFactor<TVector> factor;
    private readonly MoveEnumeration<TVector> enumeration;
    private readonly Nominator<TVector> nominator;

    public MoveSearch(
        Constellation constellation, SplitGram<TVector> split, CellLayers roles, Nominator<TVector> nominator,
        BestSequence incumbent, WorkBudget budget)
    {
        (this.nominator, this.incumbent, this.budget) = (nominator, incumbent, budget);
        Marks = new MoveMarks<TVector>(constellation, roles, roles.Layers, budget);
        capacity = Math.Min(Marks.MaxMoves, MaxMoves);
        list = new MoveList<TVector>(split, roles, roles.Layers, capacity);
        form = new MoveForm<TVector>(split, roles, list, capacity);
        factor = new MoveFactor<TVector>(form, capacity);
        enumeration = new MoveEnumeration<TVector>(form, factor, nominator, roles.Layers, capacity, budget);
    }

    public MoveMarks<TVector> Marks { get; }

    /// <summary>The number of moves collected.</summary>
    public int Count => list.Count;

    /// <summary>How far below zero the last factor's bound lay. Zero if there were too many moves to factor.</summary>
    public double Radius { get; private set; }

    /// <inheritdoc cref="MoveEnumeration{TVector}.Leaves"/>
    public long Leaves { get; private set; }

    private DualDiagonal<TVector> Dual => field ??= new DualDiagonal<TVector>(capacity);

    public static long FactorWork(int moves) => 300 + (long)moves * moves * (moves + 200) / 600;

    /// <summary>Lists the moves from a sequence to the marked choices. The sequence must stay until they are searched.</summary>
    [MethodImpl(Jit.Inline)]
    public void Collect(SplitVector from) => list.Collect(Marks, from);

    /// <summary>Returns false when the cell is still open: a better sequence stopped the search, or its patience ended.</summary>
    /// <param name="cell">The cell whose moves were collected.</param>
    /// <param name="bounded">Its bound.</param>
    /// <param name="slack">What its size takes off that.</param>
    /// <param name="cautious">Whether to go to the dual's diagonal at once.</param>
    [MethodImpl(Jit.Hot)]
    public bool TryClose(in Cell cell, in Bounded bounded, double slack, bool cautious)
    {
        (Radius, Leaves) = (0, 0);
        if (!list.Fits)
            return false;
        double before = incumbent.Objective;
        bool exactly = list.Price(bounded.Threshold) < slack;
        Arrange(exactly ? [] : new ReadOnlySpan<Cell>(in cell), bounded.Tangent);
        if (!exactly)
            form.Enter(cell);
        if (StartIsBetter())
            return false;

        if (!cautious && TryFactor(diagonal: [], share: 1, bounded.Room))
        {
            if (Enumerate(cell.Patience))
                return true;
            if (incumbent.Objective > before || Radius + form.Start < LooseShare * Radius)
                return false;
        }

        return TryDual(bounded.Room) && Enumerate(cell.Patience);
    }

    /// <summary>
    /// Removes the cells that it closes, all of whose moves were collected together: in one search of q itself if holding the
    /// signal costs less than <paramref name="maxLoss"/>, and else one by one on a shared factor.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void CloseTogether(List<Cell> cells, in Bounded bounded, double maxLoss)
    {
        if (!list.Fits)
            return;
        double before = incumbent.Objective, patience = cells[0].Patience;
        if (list.Price(bounded.Threshold) < maxLoss)
        {
            Arrange([], bounded.Tangent);
            if (!StartIsBetter() && TryFactor(diagonal: [], share: 1, bounded.Room) && Enumerate(patience))
                cells.Clear();
            if (cells.Count == 0 || incumbent.Objective > before)
                return;
        }

        Span<Cell> open = CollectionsMarshal.AsSpan(cells);
        Arrange(open, bounded.Tangent);
        int kept = 0;
        foreach (Cell cell in open)
        {
            form.Enter(cell);
            if (incumbent.Objective > before || !budget.Lasts()
                || !(TryFactor(diagonal: [], share: 1, bounded.Room) && Enumerate(patience)))
            {
                open[kept++] = cell;
            }
        }

        cells.RemoveRange(kept, cells.Count - kept);
    }

    [MethodImpl(Jit.Hot)]
    private void Arrange(ReadOnlySpan<Cell> cells, Tangent tangent)
    {
        form.Arrange(cells, tangent);
        factor.FactorSureMoves();
        budget.Charge(Count * (8 + cells.Length) + FactorWork(Count) - FactorWork(Count - form.Sure));
    }

    /// <summary>A better incumbent shrinks the problem, so the likeliest one is offered before any factor.</summary>
    [MethodImpl(Jit.Hot)]
    private bool StartIsBetter()
    {
        if (list.Start >= 0)
            return false;
        list.From.CopyTo(nominator.Symbols);
        return nominator.Offer();
    }

    [MethodImpl(Jit.Hot)]
    private bool TryDual(double room)
    {
        budget.Charge(DualDiagonal<TVector>.Work(Count));
        ReadOnlySpan<double> diagonal = Dual.Of(form.Costs, form.Couplings);
        double share = FirstLift;
        for (int lifts = 1; lifts <= MaxLifts; lifts++, share *= LiftGrowth)
        {
            if (TryFactor(diagonal, share, lifts < MaxLifts ? room : double.PositiveInfinity))
                return true;
        }

        return false;
    }

    [MethodImpl(Jit.Hot)]
    private bool TryFactor(ReadOnlySpan<double> diagonal, double share, double room)
    {
        budget.Charge(FactorWork(Count - form.Sure));
        double limit = BlowUp * (room + form.Slack) + Math.Max(form.Start, 0) + form.LargestFloor;
        Radius = factor.Complete(diagonal, share, limit) - form.Start;
        return double.IsFinite(Radius);
    }

    [MethodImpl(Jit.Inline)]
    private bool Enumerate(double patience)
    {
        bool finished = enumeration.Run(list.From, Radius, patience * (FactorWork(Count - form.Sure) + CellWork));
        Leaves = enumeration.Leaves;
        return finished;
    }
}
