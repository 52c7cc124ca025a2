using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Lists every set of moves that makes a factored form negative, depth first from the last move, and nominates those that make q
/// negative too. Unlike a sphere decoder's, its radius never shrinks to a leaf: a cell's form only bounds the objective.
/// </summary>
internal sealed unsafe class MoveEnumeration<TVector>(
    MoveForm<TVector> form, MoveFactor<TVector> factor, Nominator<TVector> nominator, int layers, int capacity, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly AlignedArray<double> offsets = new((capacity + 1) * AlignedArray<double>.Stride(capacity + 1));
    private readonly bool[] groupTaken = new bool[2 * layers];
    private readonly int[] taken = new int[capacity];
    private SplitVector from;
    private long workLimit;

    /// <summary>The sets of moves that the last run listed only because of the cell's slack.</summary>
    public long Leaves { get; private set; }

    /// <summary>Returns false when a better sequence or the allowance stopped it early.</summary>
    /// <param name="sequence">Where the moves start.</param>
    /// <param name="radius">The form is negative where <c>|R b + t|^2</c> is below this.</param>
    /// <param name="allowance">The work that it may take.</param>
    [MethodImpl(Jit.Hot)]
    public bool Run(SplitVector sequence, double radius, double allowance)
    {
        (from, Leaves, workLimit) = (sequence, 0, budget.Spent + (long)Math.Min(allowance, budget.Left));
        return radius <= 0 || Descend(form.Count, factor.Column(form.Count), radius, depth: 0);
    }

    /// <summary>
    /// Leaves out each of the first <paramref name="undecided"/> moves in turn, from the last, and branches where it may be
    /// taken.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool Descend(int undecided, double* offset, double radius, int depth)
    {
        double* roots = factor.Roots;
        int at = undecided - 1;
        for (; at >= 0 && radius > 0; at--)
        {
            double left = offset[at], right = left + roots[at];
            if (right * right < radius && !Take(at, offset, radius - right * right, depth))
                return false;
            radius -= left * left;
        }

        budget.Nodes += undecided - 1 - at;
        budget.Charge(6 + (undecided - at) / 3 + undecided / 32);
        return (radius <= 0 || Judge(taken.AsSpan(0, depth), -radius)) && budget.Spent < workLimit && budget.Lasts();
    }

    [MethodImpl(Jit.Hot)]
    private bool Take(int move, double* offset, double radius, int depth)
    {
        int group = form.Moves[move].Group;
        if (groupTaken[group])
            return true;

        Assume.That(depth < form.Count);
        double* next = offsets.Start + depth * AlignedArray<double>.Stride(form.Count + 1), column = factor.Column(move);
        for (int at = 0; at < move; at += TVector.Count)
            *(TVector*)(next + at) = *(TVector*)(offset + at) + *(TVector*)(column + at);
        taken[depth] = move;
        groupTaken[group] = true;
        try
        {
            return Descend(move, next, radius, depth + 1);
        }
        finally
        {
            // Also when the call is cancelled, since the worker is used again.
            groupTaken[group] = false;
        }
    }

    /// <summary>Returns false when these moves gave a better sequence.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Judge(ReadOnlySpan<int> moves, double value)
    {
        budget.Charge(4 + moves.Length);
        if (value + form.Excess(moves) >= 0)
        {
            Leaves++;
            return true;
        }

        SplitVector symbols = nominator.Symbols;
        from.CopyTo(symbols);
        foreach (int number in moves)
        {
            ref readonly Move move = ref form.Moves[number];
            symbols[move.Layer] = move.ApplyTo(symbols[move.Layer]);
        }

        return !nominator.Offer();
    }
}
