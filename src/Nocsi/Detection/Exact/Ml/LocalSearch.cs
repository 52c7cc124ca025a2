using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Improves a sequence by changing single symbols, and by turning all its data against the pilots, while the objective rises.
/// </summary>
internal sealed unsafe class LocalSearch<TVector>(Constellation constellation, int layers, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // A guess settles in two or three sweeps. The limit is for one that rounding keeps changing.
    private const int MaxSweeps = 12;

    // A change must gain more than rounding can, or two tied sequences would take turns.
    private const double LeastGain = 1 + 1e-12;

    // Where one slot holds more than the whole objective, its pull alone chooses the point.
    private const double LeastCurvature = 1e-9;

    private readonly SplitMatrix vector = new(layers, 1);
    private readonly (Complex Factor, int[] Indices)[] turns = constellation.Geometry.Turns;
    private double explained, energy;

    private SplitVector Symbols => vector.Column(0);

    [MethodImpl(Jit.Hot)]
    public void Improve(BlockGram<TVector> gram, Span<int> indices, SlotOrder order)
    {
        double pilotsAlone = ExplainedByPilots(gram, order);
        Load(indices);
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            budget.Charge(layers);
            if (!(ChangeSymbols(gram, indices) | Turn(gram, indices, pilotsAlone)))
                break;
        }
    }

    /// <summary>Enters the pilots, and returns <c>x^H G x</c> for them alone.</summary>
    [MethodImpl(Jit.Hot)]
    private double ExplainedByPilots(BlockGram<TVector> gram, SlotOrder order)
    {
        SplitVector symbols = Symbols;
        symbols.Clear();
        for (int layer = order.DataLayers; layer < layers; layer++)
            symbols[layer] = order.Pilot(layer);
        return order.DataLayers == layers - 1
            ? gram.Diagonal[layers - 1] * order.PilotEnergy
            : LinearAlgebra<TVector>.Dot(symbols, gram.Multiply(symbols), layers).Real;
    }

    [MethodImpl(Jit.Hot)]
    private void Load(ReadOnlySpan<int> indices)
    {
        SplitVector symbols = Symbols;
        ReadOnlySpan<Complex> points = constellation.Points;
        for (int layer = 0; layer < indices.Length; layer++)
            symbols[layer] = points[indices[layer]];
    }

    /// <summary>Screens the layers a vector at a time, on a product that may lag behind this sweep's changes.</summary>
    [MethodImpl(Jit.Hot)]
    private bool ChangeSymbols(BlockGram<TVector> gram, Span<int> indices)
    {
        SplitVector symbols = Symbols, product = gram.Multiply(symbols);
        explained = LinearAlgebra<TVector>.Dot(symbols, product, layers).Real;
        energy = LinearAlgebra<TVector>.Dot(symbols, symbols, layers).Real;
        TVector apart = TVector.Splat(0.25 * constellation.Geometry.MinDistanceSquared);
        bool changed = false;
        for (int at = 0; at < indices.Length; at += TVector.Count)
        {
            TVector real = *(TVector*)(symbols.Real + at), imaginary = *(TVector*)(symbols.Imaginary + at);
            TVector own = *(TVector*)(gram.Diagonal + at);
            TVector curvature = TVector.Max(TVector.Splat(explained / energy) - own, TVector.Splat(LeastCurvature));
            new Slicer<TVector>(constellation.Geometry, curvature).Slice(
                *(TVector*)(product.Real + at) - own * real, *(TVector*)(product.Imaginary + at) - own * imaginary,
                out TVector a, out TVector b);
            (a, b) = (a - real, b - imaginary);
            for (uint lanes = TVector.Bits(TVector.LessThan(apart, a * a + b * b)); lanes != 0; lanes &= lanes - 1)
            {
                int layer = at + BitOperations.TrailingZeroCount(lanes);
                changed |= layer < indices.Length && TryChange(gram, layer, ref indices[layer]);
            }
        }

        return changed;
    }

    [MethodImpl(Jit.Hot)]
    private bool TryChange(BlockGram<TVector> gram, int layer, ref int index)
    {
        SplitVector symbols = Symbols;
        double own = gram.Diagonal[layer], objective = explained / energy;
        Complex product = gram.ProductAt(layer), pull = product - symbols[layer].Times(own);
        int nearest = constellation.Geometry.Nearest(pull.Times(1 / Math.Max(objective - own, LeastCurvature)));
        Complex point = constellation.Points[nearest], step = point - symbols[layer];
        double newExplained = explained + 2 * step.Dot(product) + own * step.Energy();
        double newEnergy = energy + point.Energy() - symbols[layer].Energy();

        // A new energy that has cancelled to nothing is left to the searches, which sum it from its parts.
        if (!(newExplained > objective * newEnergy * LeastGain && newEnergy > energy * (LeastGain - 1)))
            return false;
        gram.Change(layer, point);
        (index, symbols[layer], explained, energy) = (nearest, point, newExplained, newEnergy);
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private bool Turn(BlockGram<TVector> gram, Span<int> indices, double pilotsAlone)
    {
        // A turn changes only the cross term between the pilots and the data.
        Complex cross = -pilotsAlone;
        for (int pilot = indices.Length; pilot < layers; pilot++)
            cross += Symbols[pilot].Conjugate() * gram.ProductAt(pilot);

        int best = 0;
        for (int turn = 1; turn < turns.Length; turn++)
            best = (turns[turn].Factor * cross).Real > (turns[best].Factor * cross).Real ? turn : best;
        if (best == 0)
            return false;

        foreach (ref int index in indices)
            index = turns[best].Indices[index];
        Load(indices);
        return true;
    }
}
