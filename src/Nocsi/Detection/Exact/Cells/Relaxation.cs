using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Fits a tangent to a cell, by moving its anchor to the minimum of the cell's convex relaxation. Each round slices every slot
/// against the field <c>H u</c> of the others, and costs one product.
/// </summary>
internal sealed unsafe class Relaxation<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // A round gains a constant factor. One more is worth its product while it promises this share of what the bound lacks.
    private const int MaxRounds = 8;
    private const double WorthwhileShare = 0.3;

    private readonly SplitGram<TVector> split;
    private readonly CellLayers roles;
    private readonly CellBound<TVector> bound;
    private readonly WorkBudget budget;
    private readonly SoftSlicer<TVector> slicer;
    private readonly SlotWeights<TVector> weights;
    private readonly SplitMatrix vectors;
    private readonly int layers;
    private readonly double stepLength;

    public Relaxation(
        Constellation constellation, SplitGram<TVector> split, CellLayers roles, CellBound<TVector> bound, WorkBudget budget)
    {
        (this.split, this.roles, this.bound, this.budget, layers) = (split, roles, bound, budget, roles.Layers);
        slicer = new SoftSlicer<TVector>(constellation, roles, layers);
        weights = new SlotWeights<TVector>(split, roles, layers, budget);
        (vectors, Tangent) = (new SplitMatrix(layers, 2), new Tangent(layers));
        stepLength = Math.Sqrt(constellation.Geometry.MinDistanceSquared);
    }

    public Tangent Tangent { get; }

    /// <summary>The sequence nearest to the last anchor.</summary>
    public SplitVector Sliced => slicer.Sliced;

    private SplitVector Field => vectors.Column(0);

    /// <summary>Starts from a sequence, or from the cell's centre. Returns the cell's bound.</summary>
    [MethodImpl(Jit.Hot)]
    public double Fit(in Cell cell, double threshold, SplitVector? start)
    {
        if (start is { } sequence)
        {
            split.MultiplyRest(sequence, Field);
        }
        else
        {
            Field.Clear();
            for (int direction = 0; direction < split.Directions; direction++)
            {
                Complex factor = cell[direction].Centre.Times(split.Floor);
                LinearAlgebra<TVector>.AddScaled(Field, factor, split.Direction(direction), Field, layers);
            }
        }

        Tangent.SetDiagonal(split.Floor);
        return Iterate(cell, threshold);
    }

    /// <summary>Fits again with a diagonal that suits each slot's margin. Returns null where none promises enough.</summary>
    [MethodImpl(Jit.Hot)]
    public double? Refit(in Cell cell, double threshold, bool always) =>
        weights.TrySetDiagonal(slicer.Margins, threshold, Tangent, always) ? Iterate(cell, threshold) : null;

    [MethodImpl(Jit.Hot)]
    private double Iterate(in Cell cell, double threshold)
    {
        Slice(cell, threshold);
        for (int round = 1; ; round++)
        {
            SplitVector anchor = slicer.Anchor, field = Field, push = Tangent.Push;
            split.MultiplyRest(anchor, field);
            for (int at = 0; at < layers; at += TVector.Count)
            {
                TVector diagonal = *(TVector*)(Tangent.Diagonal + at);
                *(TVector*)(push.Real + at) = *(TVector*)(field.Real + at) - diagonal * *(TVector*)(anchor.Real + at);
                *(TVector*)(push.Imaginary + at) =
                    *(TVector*)(field.Imaginary + at) - diagonal * *(TVector*)(anchor.Imaginary + at);
            }

            Tangent.Offset = LinearAlgebra<TVector>.Dot(anchor, push, layers).Real - roles.RoundingWith(Tangent.LargestDiagonal);
            double lowerBound = bound.Of(cell, Tangent, threshold);
            if (lowerBound >= 0 || round == MaxRounds || Slice(cell, threshold) * stepLength < WorthwhileShare * -lowerBound)
                return lowerBound;
        }
    }

    [MethodImpl(Jit.Hot)]
    private double Slice(in Cell cell, double threshold)
    {
        budget.Charge(3 * bound.Work);
        SplitVector pull = vectors.Column(1);
        split.AddDrive(Field, cell, pull);
        return slicer.Slice(pull, threshold, Tangent.Diagonal);
    }
}
