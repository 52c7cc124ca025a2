using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>The marked moves away from one sequence, and what each adds to q when taken alone.</summary>
internal sealed unsafe class MoveList<TVector>(SplitGram<TVector> split, CellLayers roles, int layers, int capacity)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly Move[] moves = new Move[capacity];
    private readonly double[] costs = new double[capacity];

    public SplitVector From { get; private set; }

    /// <summary>The number of moves, which may be more than <see cref="Fits"/>.</summary>
    public int Count { get; private set; }

    public bool Fits => Count <= capacity;

    public ReadOnlySpan<Move> Moves => moves.AsSpan(0, Count);

    public ReadOnlySpan<double> Costs => costs.AsSpan(0, Count);

    /// <summary>A lower bound on q with no move taken.</summary>
    public double Start { get; private set; }

    public SignalHold Hold { get; } = new(capacity);

    [MethodImpl(Jit.Inline)]
    public void Collect(MoveMarks<TVector> marks, SplitVector from) => (From, Count) = (from, marks.List(from, moves));

    /// <summary>Finds the costs. Returns what holding the signal would take off a bound on q itself.</summary>
    [MethodImpl(Jit.Hot)]
    public double Price(double threshold)
    {
        SplitVector from = From, product = split.Gram.Multiply(from);
        Start = threshold * (LinearAlgebra<TVector>.Dot(from, from, layers).Real + roles.EmptyEnergy)
            - LinearAlgebra<TVector>.Dot(from, product, layers).Real - roles.RoundingWith(diagonal: 0);
        for (int at = 0; at < Count; at++)
        {
            ref readonly Move move = ref moves[at];
            costs[at] = 2 * move.Step.Dot(from[move.Layer].Times(threshold) - product[move.Layer])
                + (threshold - split.Gram.Diagonal[move.Layer]) * move.Step.Energy();
            double coupling = 0;
            for (int direction = 0; direction < split.Directions; direction++)
                coupling += split.Peaks[direction].Eigenvalue * split.Shift(direction, move).Energy();
            Hold.Set(at, costs[at], coupling);
        }

        return Hold.Solve(Count);
    }
}
