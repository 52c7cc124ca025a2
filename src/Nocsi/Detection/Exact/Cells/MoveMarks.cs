using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The choices that the bounds of one or more cells cannot rule out. A choice whose term exceeds its slot's minimum by more than
/// the bound lies below zero is in no sequence worth finding. That usually fixes most slots.
/// </summary>
internal sealed unsafe class MoveMarks<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly ConstellationGeometry shape;
    private readonly CellLayers roles;
    private readonly WorkBudget budget;
    private readonly int layers, side;

    // A choice is a level on one axis of a square QAM, real levels first, or else a point.
    private readonly Complex[] choices;

    // For each vector of layers and each choice, one bit per lane; and one bit for each turn of a single pilot.
    private readonly byte[] marks;
    private int turnMarks;

    public MoveMarks(Constellation constellation, CellLayers roles, int layers, WorkBudget budget)
    {
        (shape, this.roles, this.layers, this.budget) = (constellation.Geometry, roles, layers, budget);
        side = shape.GridSide;
        choices = side > 0 ? new Complex[2 * side] : constellation.Points.ToArray();
        for (int level = 0; level < side; level++)
        {
            double value = (2 * level + 1 - side) * shape.GridUnit;
            (choices[level], choices[side + level]) = (new Complex(value, 0), new Complex(0, value));
        }

        marks = new byte[(layers + TVector.Count - 1) / TVector.Count * choices.Length];
    }

    public int MaxMoves => layers * (choices.Length - (side > 0 ? 2 : 1)) + 4;

    public void Clear()
    {
        Array.Clear(marks);
        turnMarks = 0;
    }

    /// <summary>Marks the choices that add less than <paramref name="room"/> to the bound that had these pulls.</summary>
    [MethodImpl(Jit.Hot)]
    public void Mark(SplitVector pull, Tangent tangent, double threshold, double room)
    {
        // NaN would mark nothing, and so close the cell.
        if (!double.IsFinite(room))
            throw new UnreachableException("A cell's bound is not finite.");
        budget.Charge(10 + layers * (4 + choices.Length) / 24);
        for (int at = 0, mark = 0; at < layers; at += TVector.Count)
        {
            TVector pullReal = *(TVector*)(pull.Real + at), pullImaginary = *(TVector*)(pull.Imaginary + at);
            var slicer = new Slicer<TVector>(shape, TVector.Splat(threshold) - *(TVector*)(tangent.Diagonal + at));
            slicer.Slice(pullReal, pullImaginary, out TVector real, out TVector imaginary);
            TVector leastReal = slicer.Term(pullReal, real);
            TVector leastImaginary = slicer.Term(pullImaginary, imaginary);
            uint isFree = TVector.Bits(TVector.LessThan(default, *(TVector*)(roles.IsFree + at)));
            for (int choice = 0; choice < choices.Length; choice++)
            {
                TVector term = slicer.Term(pullReal, TVector.Splat(choices[choice].Real))
                    + slicer.Term(pullImaginary, TVector.Splat(choices[choice].Imaginary));
                TVector least = side == 0 ? leastReal + leastImaginary : choice < side ? leastReal : leastImaginary;
                marks[mark++] |= (byte)(TVector.Bits(TVector.LessThan(term - least, TVector.Splat(room))) & isFree);
            }
        }

        Complex pilotPull = pull[layers - 1], best = roles.BestPilot(layers - 1, pilotPull);
        for (int turn = 0; turn < roles.PilotTurns; turn++)
            turnMarks |= 2 * pilotPull.Dot(best - roles.TurnedPilot(layers - 1, turn)) < room ? 1 << turn : 0;
    }

    /// <summary>
    /// Writes the moves that take a sequence to the marked choices, and returns their number. That may be more than fit.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public int List(SplitVector from, Span<Move> moves)
    {
        budget.Charge(10 + layers * (16 + choices.Length) / 24);
        int count = 0;
        for (int at = 0, mark = 0; at < layers; at += TVector.Count)
        {
            TVector real = *(TVector*)(from.Real + at), imaginary = *(TVector*)(from.Imaginary + at);
            for (int choice = 0; choice < choices.Length; choice++)
            {
                Complex value = choices[choice];
                TVector realStep = side > 0 && choice >= side ? default : TVector.Splat(value.Real) - real;
                TVector imaginaryStep = choice < side ? default : TVector.Splat(value.Imaginary) - imaginary;
                uint differs = TVector.Bits(TVector.LessThan(default, TVector.Abs(realStep) + TVector.Abs(imaginaryStep)));
                for (uint lanes = marks[mark++] & differs; lanes != 0; lanes &= lanes - 1)
                {
                    int layer = at + BitOperations.TrailingZeroCount(lanes);
                    MoveAxis axis = side == 0 ? MoveAxis.Both : choice < side ? MoveAxis.Real : MoveAxis.Imaginary;
                    Add(moves, ref count, new Move(layer, axis, value, from[layer]));
                }
            }
        }

        for (int turn = 0; turn < roles.PilotTurns; turn++)
        {
            Complex pilot = roles.TurnedPilot(layers - 1, turn);
            if ((turnMarks >> turn & 1) != 0 && pilot != from[layers - 1])
                Add(moves, ref count, new Move(layers - 1, MoveAxis.Both, pilot, from[layers - 1]));
        }

        return count;
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(Span<Move> moves, ref int count, in Move move)
    {
        if (count < moves.Length)
            moves[count] = move;
        count++;
    }
}
