using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Fading;

/// <summary>
/// Builds a tree that is tight at one sequence. With points of one size any diagonal may be added to A, so the pivots are free:
/// each is chosen to make that sequence's term least. For PSK the rest of the term is moved into cuts, which no sequence makes
/// negative. So the radius is zero unless a slot is in doubt. <c>docs/fading.md</c> gives the argument.
/// </summary>
internal sealed unsafe class FittedFactor<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Cuts leave at least this share of a pivot.
    private const double LeastKept = 0.3;

    // For a slot that is coupled to no other. It is far below the rounding of any A that is searched.
    private const double LeastPivot = 1e-40;

    private readonly Ring ring;
    private readonly ConstellationGeometry shape;
    private readonly int layers;
    private readonly double cutSlope;
    private readonly SplitMatrix vectors;

    public FittedFactor(Constellation constellation, Ring ring, int layers)
    {
        this.ring = ring;
        this.layers = layers;
        shape = constellation.Geometry;
        cutSlope = double.CosPi(1.0 / ring.Count) / double.SinPi(1.0 / ring.Count);
        vectors = new SplitMatrix(layers, 3);
        for (int layer = 0; layer < layers; layer++)
            Numbers[layer] = layer;
    }

    private SplitVector Phases => vectors.Column(0);

    private double* Numbers => vectors.Column(1).Real;

    /// <summary>
    /// For each coupling of a column, as the sequence sees it: its real part, if positive, times its imaginary part.
    /// </summary>
    private double* Leanings => vectors.Column(1).Imaginary;

    /// <summary>
    /// The cuts take at most <paramref name="cutShare"/> of what they could. It must be 0 unless the points are PSK.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Build(
        SearchTree tree, SplitMatrix form, SplitVector sequence, SlotOrder order, double cutShare, WorkBudget budget)
    {
        SplitVector phases = Phases, weights = vectors.Column(2);
        double largestEnergy = shape.MaxEnergy;
        for (int layer = 0; layer < layers; layer++)
        {
            phases[layer] = sequence[layer].Times(1 / Math.Sqrt(sequence[layer].Energy()));
            largestEnergy = Math.Max(largestEnergy, sequence[layer].Energy());
        }

        double ceiling = 0, cuts = 0, largest = 0;
        for (int layer = 0; layer < layers; layer++)
        {
            SplitVector column = tree.Factor.Column(layer);
            double* entry = tree.Factor.Column(0).Real + layer;
            for (nint earlier = 0, stride = tree.Factor.Stride; earlier < layer; earlier++, entry += 2 * stride)
                (weights.Real[earlier], weights.Imaginary[earlier]) = (entry[0], -entry[stride]);
            form.Column(layer).CopyTo(column);
            LinearAlgebra<TVector>.AddColumns(tree.Factor, weights, layer, firstRow: layer, column);

            // The column is now minus that of the Schur complement, but for the diagonal that is being chosen.
            double diagonal = column.Real[layer];
            double pivot = Eliminate(column, layer, layer < order.DataLayers ? cutShare : 0, ref cuts);
            diagonal += pivot;
            ceiling += diagonal * (layer >= order.DataLayers ? order.Pilot(layer).Energy()
                : diagonal > 0 ? shape.MaxEnergy : shape.MinEnergy);
            largest = Math.Max(largest, Math.Abs(diagonal) + Math.Abs(form[layer, layer].Real));
        }

        tree.Transpose();
        budget.Charge(WorkBudget.OfCholesky(layers) + 4 * WorkBudget.OfProduct(layers, layers));
        cuts *= 2 * largestEnergy / order.MinEnergy;
        tree.Shift = ceiling / order.MinEnergy + cutSlope * cuts;
        tree.Uncertainty = 2 * Rounding.OfFactor(layers, largest, Rounding.Double)
            + (cutSlope + 1) * (4 * ring.AngleError * cuts + Rounding.OfSum(layers + 8, cuts));
    }

    /// <summary>Turns a column into that of the factor, and returns its pivot.</summary>
    [MethodImpl(Jit.Hot)]
    private double Eliminate(SplitVector column, int layer, double cutShare, ref double cuts)
    {
        SplitVector phases = Phases;
        double* numbers = Numbers, leanings = Leanings;
        TVector here = TVector.Splat(layer), ownReal = TVector.Splat(phases.Real[layer]);
        TVector ownImaginary = TVector.Splat(phases.Imaginary[layer]);
        TVector holds = default, skews = default, squares = default, upward = default, downward = default;
        int start = layer & -TVector.Count;
        for (int at = start; at < layers; at += TVector.Count)
        {
            TVector isLater = TVector.LessThan(here, *(TVector*)(numbers + at));
            TVector a = *(TVector*)(column.Real + at) = TVector.Select(isLater, *(TVector*)(column.Real + at), default);
            TVector b = *(TVector*)(column.Imaginary + at) = TVector.Select(isLater, *(TVector*)(column.Imaginary + at), default);
            (TVector c, TVector d) = Relative(phases, at, ownReal, ownImaginary);
            TVector real = TVector.AddProduct(a * c, b, d), imaginary = b * c - a * d;
            TVector leaning = *(TVector*)(leanings + at) = TVector.Max(real, default) * imaginary;
            holds += real;
            skews += imaginary;
            squares += TVector.AddProduct(a * a, b, b);
            upward += TVector.Max(leaning, default);
            downward -= TVector.Min(leaning, default);
        }

        // A pivot below its column's length would feed large entries to the later columns.
        double hold = TVector.Sum(holds), skew = TVector.Sum(skews), floor = Math.Sqrt(TVector.Sum(squares)) + LeastPivot;

        // The cuts cancel the sum's imaginary part, as far as the pivot allows. They go to strong couplings that lean the same
        // way.
        double sign = Math.CopySign(1, skew), room = TVector.Sum(sign > 0 ? upward : downward);
        double spare = room > LeastPivot ? hold - Math.Max(floor, LeastKept * hold) : 0, cancelled = cutShare * Math.Abs(skew);
        cancelled = spare <= 0 ? 0 : cutSlope * cancelled <= spare ? cancelled : spare / cutSlope;
        double pivot = Math.Max(Math.Sqrt(new Complex(hold - cutSlope * cancelled, Math.Abs(skew) - cancelled).Energy()), floor);
        double root = Math.Sqrt(pivot);

        TVector slope = TVector.Splat(cutSlope), side = TVector.Splat(sign), gain = TVector.Splat(1 / root), taken = default;
        TVector share = TVector.Splat(cancelled > 0 ? sign * cancelled / room : 0);
        for (int at = start; at < layers; at += TVector.Count)
        {
            TVector weight = TVector.Max(*(TVector*)(leanings + at) * share, default);
            (TVector c, TVector d) = Relative(phases, at, ownReal, ownImaginary);
            *(TVector*)(column.Real + at) = (weight * (slope * c - side * d) - *(TVector*)(column.Real + at)) * gain;
            *(TVector*)(column.Imaginary + at) = (weight * (slope * d + side * c) - *(TVector*)(column.Imaginary + at)) * gain;
            taken += weight;
        }

        cuts += TVector.Sum(taken);
        column[layer] = root;
        return pivot;
    }

    /// <summary>The phases of a vector of layers, against that of one layer.</summary>
    [MethodImpl(Jit.Inline)]
    private static (TVector Real, TVector Imaginary) Relative(SplitVector phases, int at, TVector ownReal, TVector ownImaginary)
    {
        TVector real = *(TVector*)(phases.Real + at), imaginary = *(TVector*)(phases.Imaginary + at);
        return (TVector.AddProduct(real * ownReal, imaginary, ownImaginary), imaginary * ownReal - real * ownImaginary);
    }
}
