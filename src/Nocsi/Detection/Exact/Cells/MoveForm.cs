using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// q, or a cell's form, as a quadratic in the moves: <c>Start + sum of cost_i b_i + sum over i != j of coupling_ij b_i b_j</c>,
/// where b is 1 for each move taken and 0 otherwise. The forms of all cells have the same couplings.
/// </summary>
internal sealed unsafe class MoveForm<TVector>(SplitGram<TVector> split, CellLayers roles, MoveList<TVector> list, int capacity)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // A move's pivot is at least this share of its slot's diagonal. Smaller ones feed large entries to the later rows.
    private const double LeastPivotShare = 0.3;

    // A move is sure if it costs this share of the floor in every cell. Such costs were measured to hold as pivots.
    private const double SureShare = 0.6;

    private readonly Move[] moves = new Move[capacity];
    private readonly double[] costs = new double[capacity], floors = new double[capacity];
    private readonly (double Key, int Move, double Least)[] order = new (double, int, double)[capacity];
    private readonly Complex[] overlaps = new Complex[SplitGram<TVector>.MaxDirections];
    private readonly int[] lastOfGroup = new int[2 * roles.Layers], earlierOfGroup = new int[capacity];
    private Cell? within;

    public int Count => list.Count;

    /// <summary>The sure moves come first, and then the others by rising cost.</summary>
    public ReadOnlySpan<Move> Moves => moves.AsSpan(0, Count);

    /// <summary>
    /// Where several cells share the form, this many moves have the least cost that they have in any. So their part of the factor
    /// serves all the cells.
    /// </summary>
    public int Sure { get; private set; }

    public ReadOnlySpan<double> Costs => costs.AsSpan(0, Count);

    /// <summary>Its diagonal adds to the costs: the margin for the couplings' rounding, and what a factor takes off.</summary>
    public UpperTriangle<TVector, double> Couplings { get; } = new(capacity);

    /// <summary>A positive floor for each move's pivot.</summary>
    public ReadOnlySpan<double> Floors => floors.AsSpan(0, Count);

    public double LargestFloor { get; private set; }

    public double Start { get; private set; }

    /// <summary>The most that the form lies below q in its cell.</summary>
    public double Slack { get; private set; }

    /// <summary>Sorts the priced moves and finds their couplings: for the forms of these cells, or with none for q.</summary>
    [MethodImpl(Jit.Hot)]
    public void Arrange(ReadOnlySpan<Cell> cells, Tangent tangent)
    {
        for (int direction = 0; direction < split.Directions; direction++)
            overlaps[direction] = split.Overlap(direction, list.From);
        Sort(cells);
        (within, Start, Slack, LargestFloor) = (null, list.Start, 0, 0);
        double least = roles.RoundingWith(diagonal: 0) / capacity;
        for (int at = 0; at < Count; at++)
        {
            Move move = moves[at] = list.Moves[order[at].Move];
            double floor = LeastPivotShare * tangent.Diagonal[move.Layer] * roles.Strengths[move.Layer] * move.Step.Energy();
            floors[at] = least + (cells.IsEmpty ? double.MaxNative(floor, list.Hold.LeastPivot(order[at].Move)) : floor);
            (costs[at], LargestFloor) = (order[at].Least, double.MaxNative(LargestFloor, floors[at]));
        }

        Couplings.Reset(Count);
        double error = split.Gram.AddCouplings(Moves, Couplings);
        if (!cells.IsEmpty)
            RemoveSignal();
        CoupleGroups(tangent);
        for (int at = 0; at < Count; at++)
            Couplings.Row(at)[at] = -error * split.Gram.Diagonal[moves[at].Layer] * moves[at].Step.Energy();
    }

    /// <summary>Makes it the form of one of the cells that it was arranged for.</summary>
    [MethodImpl(Jit.Hot)]
    public void Enter(in Cell cell)
    {
        (within, Slack) = (cell, split.Slack(cell));
        Start = list.Start - Excess([]);
        for (int at = Sure; at < Count; at++)
            costs[at] = LeastCost(new ReadOnlySpan<Cell>(in cell), order[at].Move);
    }

    /// <summary>What q exceeds the form by at least, with these moves taken: what the cell's tangents gave away.</summary>
    [MethodImpl(Jit.Hot)]
    public double Excess(ReadOnlySpan<int> taken)
    {
        double excess = Slack;
        for (int direction = 0; direction < split.Directions && within.HasValue; direction++)
        {
            Complex offset = overlaps[direction] - within.Value[direction].Centre;
            foreach (int move in taken)
                offset += split.Shift(direction, moves[move]);
            excess -= split.Spike(direction) * offset.Energy();
        }

        return excess;
    }

    /// <summary>An insertion sort: the list is far cheaper to sort than to factor.</summary>
    [MethodImpl(Jit.Hot)]
    private void Sort(ReadOnlySpan<Cell> cells)
    {
        int sure = 0, end = Count;
        for (int move = 0; move < Count; move++)
        {
            double least = LeastCost(cells, move);
            if (cells.Length > 1 && least > SureShare * split.Floor * list.Moves[move].Step.Energy())
            {
                order[sure++] = (least, move, least);
                continue;
            }

            double key = Math.Abs(cells.Length > 1 ? list.Costs[move] : least);
            int place = --end;
            for (; place + 1 < Count && order[place + 1].Key < key; place++)
                order[place] = order[place + 1];
            order[place] = (key, move, least);
        }

        Sure = sure & -UpperTriangle<TVector, double>.PanelRows;
    }

    [MethodImpl(Jit.Inline)]
    private double LeastCost(ReadOnlySpan<Cell> cells, int move)
    {
        double cost = list.Costs[move];
        for (int direction = 0; direction < split.Directions && !cells.IsEmpty; direction++)
        {
            Complex shift = split.Shift(direction, list.Moves[move]);
            double pull = double.MinValue;
            foreach (ref readonly Cell cell in cells)
                pull = double.MaxNative(pull, shift.Dot(direction == 0 ? cell.First.Centre : cell.Second.Centre));
            cost += split.Spike(direction) * (2 * (shift.Dot(overlaps[direction]) - pull) + shift.Energy());
        }

        return cost;
    }

    /// <summary>
    /// Two moves of a group are never both taken, so their coupling is free. With that of <c>D - H</c>, the form is no lower than
    /// the tangent's bound even where both are, and the factor need not know of the groups.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void CoupleGroups(Tangent tangent)
    {
        foreach (ref readonly Move move in Moves)
            lastOfGroup[move.Group] = -1;
        for (int at = 0; at < Count; at++)
        {
            ref readonly Move move = ref moves[at];
            (earlierOfGroup[at], lastOfGroup[move.Group]) = (lastOfGroup[move.Group], at);
            for (int other = earlierOfGroup[at]; other >= 0; other = earlierOfGroup[other])
                Couplings.Row(other)[at] += tangent.Diagonal[move.Layer] * move.Step.Dot(moves[other].Step);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void RemoveSignal()
    {
        for (int direction = 0; direction < split.Directions; direction++)
        {
            SplitColumns<double> term = Couplings.NextTerm(weight: 1);
            double root = Math.Sqrt(split.Spike(direction));
            for (int at = 0; at < Count; at++)
            {
                Complex shift = split.Shift(direction, moves[at]);
                term.Set(at, shift.Real * root, shift.Imaginary * root);
            }
        }

        Couplings.AddTerms(weight: 1);
    }
}
