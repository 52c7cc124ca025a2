using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>A change to one slot of a cell's sliced sequence.</summary>
/// <param name="Layer">The slot's layer.</param>
/// <param name="Group">
/// Moves of one group exclude each other: those on one axis of a square QAM slot, or else those of one slot.
/// </param>
/// <param name="Step">What it adds to the symbol.</param>
/// <param name="Cost">What it adds to the cell's form when taken alone.</param>
/// <param name="Excess">What it adds to the cell's separable bound. Never negative.</param>
internal readonly record struct Move(int Layer, int Group, Complex Step, double Cost, double Excess);

/// <summary>
/// The moves that a cell's bound cannot rule out. A point whose term exceeds its slot's minimum by more than the bound lies below
/// zero is in no sequence worth finding. That usually fixes most slots.
/// </summary>
internal sealed class MoveList<TVector>(Constellation constellation, SplitGram<TVector> split, CellBound<TVector> bound)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The enumeration's factor takes the cube of this in time, and its square in memory.
    private const int MaxMoves = 1024;

    private readonly Move[] moves = new Move[Math.Min(split.Rest.Rows * MovesPerSlot(constellation) + 4, MaxMoves)];
    private int count;

    /// <summary>By rising cost, so the most doubtful comes first.</summary>
    public ReadOnlySpan<Move> Moves => moves.AsSpan(0, count);

    public int Capacity => moves.Length;

    public static int MovesPerSlot(Constellation constellation) =>
        constellation.Geometry.GridSide > 0 ? 2 * (constellation.Geometry.GridSide - 1) : constellation.Points.Length - 1;

    /// <summary>
    /// Lists the moves that add less than <paramref name="room"/> to the bound. Returns false when they are too many.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool Collect(SlotOrder order, double room)
    {
        count = 0;
        ConstellationGeometry shape = constellation.Geometry;
        for (int layer = 0; layer < order.Layers && count < moves.Length; layer++)
        {
            Complex from = bound.Sliced[layer];
            if (layer >= order.DataLayers)
            {
                for (int turn = 0; turn < bound.PilotTurns; turn++)
                    Consider(layer, 0, bound.TurnedPilot(layer, turn) - from, room);
            }
            else if (shape.GridSide > 0)
            {
                for (int level = 1 - shape.GridSide; level < shape.GridSide; level += 2)
                {
                    Consider(layer, 0, new Complex(level * shape.GridUnit - from.Real, 0), room);
                    Consider(layer, 1, new Complex(0, level * shape.GridUnit - from.Imaginary), room);
                }
            }
            else
            {
                foreach (Complex point in constellation.Points)
                    Consider(layer, 0, point - from, room);
            }
        }

        return count < moves.Length;
    }

    /// <summary>An insertion sort: the list is short, and far cheaper to sort than to factor.</summary>
    [MethodImpl(Jit.Hot)]
    public void Sort()
    {
        for (int next = 1; next < count; next++)
        {
            Move move = moves[next];
            int place = next;
            for (; place > 0 && moves[place - 1].Cost > move.Cost; place--)
                moves[place] = moves[place - 1];
            moves[place] = move;
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Consider(int layer, int axis, Complex step, double room)
    {
        double energyCost = bound.Curvature * (2 * bound.Sliced[layer].Dot(step) + step.Energy());
        double excess = energyCost - 2 * bound.Pull[layer].Dot(step);
        if (excess < room && step != Complex.Zero && count < moves.Length)
            Add(layer, axis, step, energyCost, excess);
    }

    [MethodImpl(Jit.Hot)]
    private void Add(int layer, int axis, Complex step, double energyCost, double excess)
    {
        Complex slope = bound.RestProduct[layer] - bound.Drive * split.Top[layer];
        double cost = energyCost + 2 * slope.Dot(step) + split.Rest[layer, layer].Real * step.Energy();
        moves[count++] = new Move(layer, 2 * layer + axis, step, cost, excess);
    }
}
