using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>Receives the sets of moves that make a cell's form negative.</summary>
internal interface ILeafJudge
{
    /// <summary>Returns false to stop the enumeration.</summary>
    /// <param name="taken">The numbers of the moves taken.</param>
    /// <param name="form">A lower bound on the cell's form there.</param>
    bool Judge(ReadOnlySpan<int> taken, double form);
}

/// <summary>
/// Lists every set of moves that makes a cell's form negative, depth first with the surest moves at the top.
/// Unlike a sphere decoder's, its radius never shrinks to a leaf: the form only bounds the objective.
/// </summary>
internal sealed unsafe class MoveEnumeration<TVector>(MoveList<TVector> list, int layers, ILeafJudge judge, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly MoveFactor<TVector> factor = new(list.Capacity);
    private readonly AlignedArray<double> offsets = new((list.Capacity + 1) * AlignedArray<double>.Stride(list.Capacity + 1));
    private readonly bool[] groupTaken = new bool[2 * layers];
    private readonly int[] taken = new int[list.Capacity];
    private long workLimit;

    /// <summary>Returns false when the judge or the allowance stopped it early.</summary>
    /// <param name="rest">The matrix that couples the slots.</param>
    /// <param name="form">The cell's form with no move taken.</param>
    /// <param name="room">How far below zero the cell's bound lies. A good factor leaves less.</param>
    /// <param name="patience">The work that it may take, as a multiple of the factor's.</param>
    [MethodImpl(Jit.Hot)]
    public bool Run(SplitMatrix rest, double form, double room, double patience)
    {
        list.Sort();
        int count = list.Moves.Length;
        long factorWork = (long)count * count * (count + 200) / 500;
        budget.Charge(factorWork);
        double radius = factor.Build(list.Moves, rest, cautious: false) - form;
        if (!(radius < 1.5 * room))
        {
            budget.Charge(factorWork);
            radius = factor.Build(list.Moves, rest, cautious: true) - form;
        }

        workLimit = budget.Spent + (long)Math.Min(patience * (factorWork + 300), budget.Left);
        return double.IsFinite(radius) && (radius <= 0 || Descend(count, factor.Column(count), radius, depth: 0));
    }

    /// <summary>
    /// Leaves out each of the first <paramref name="undecided"/> moves in turn, from the last, and branches where it may be
    /// taken.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool Descend(int undecided, double* offset, double radius, int depth)
    {
        int at = undecided - 1;
        for (; at >= 0 && radius > 0; at--)
        {
            double left = offset[at], right = left + factor.Column(at)[at];
            if (right * right < radius && !Take(at, offset, radius - right * right, depth))
                return false;
            radius -= left * left;
        }

        budget.Nodes += undecided - 1 - at;
        budget.Charge(6 + (undecided - at) / 3 + undecided / 32);
        return (radius <= 0 || judge.Judge(taken.AsSpan(0, depth), -radius)) && budget.Spent < workLimit && budget.Lasts();
    }

    [MethodImpl(Jit.Hot)]
    private bool Take(int move, double* offset, double radius, int depth)
    {
        int group = list.Moves[move].Group;
        if (groupTaken[group])
            return true;

        double* next = offsets.Start + depth * factor.Stride, column = factor.Column(move);
        for (int at = 0; at < move; at += TVector.Count)
            *(TVector*)(next + at) = *(TVector*)(offset + at) + *(TVector*)(column + at);
        (taken[depth], groupTaken[group]) = (move, true);
        bool finished = Descend(move, next, radius, depth + 1);
        groupTaken[group] = false;
        return finished;
    }
}
