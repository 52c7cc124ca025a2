using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Improves a sequence by changing single symbols, and by turning all its data against the pilots, while the objective rises.
/// </summary>
internal sealed unsafe class LocalSearch<TVector>(Constellation constellation, SplitMatrix gram, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private const int MaxSweeps = 12;
    private const double LeastGain = 1 + 1e-12;

    private readonly SplitMatrix vectors = new(gram.Rows, 2);
    private readonly (Complex Factor, int[] Indices)[] turns = constellation.Geometry.Turns;
    private double explained, energy;

    private SplitVector Symbols => vectors.Column(0);

    /// <summary><c>G x</c>.</summary>
    private SplitVector Product => vectors.Column(1);

    [MethodImpl(Jit.Hot)]
    public void Improve(Span<int> indices, SlotOrder order)
    {
        Load(indices, order);
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            budget.Charge(3 * gram.Rows);
            if (!(ChangeSymbols(indices) | Turn(indices, order)))
                break;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Load(ReadOnlySpan<int> indices, SlotOrder order)
    {
        SplitVector symbols = Symbols;
        for (int layer = 0; layer < gram.Rows; layer++)
            symbols[layer] = layer < indices.Length ? constellation.Points[indices[layer]] : order.Pilot(layer);
        budget.Charge(WorkBudget.OfProduct(gram.Rows, gram.Rows));
        LinearAlgebra<TVector>.Multiply(gram, symbols, Product);
        explained = LinearAlgebra<TVector>.Dot(symbols, Product, gram.Rows).Real;
        energy = LinearAlgebra<TVector>.Dot(symbols, symbols, gram.Rows).Real;
    }

    [MethodImpl(Jit.Hot)]
    private bool ChangeSymbols(Span<int> indices)
    {
        bool changed = false;
        SplitVector symbols = Symbols, product = Product;
        for (int layer = 0; layer < indices.Length; layer++)
        {
            double own = gram[layer, layer].Real, objective = explained / energy;
            Complex pull = product[layer] - symbols[layer] * own;
            int index = constellation.Geometry.Nearest(pull * (1 / Math.Max(objective - own, 1e-9)));
            if (index == indices[layer])
                continue;

            Complex point = constellation.Points[index], step = point - symbols[layer];
            double newExplained = explained + 2 * step.Dot(product[layer]) + own * step.Energy();
            double newEnergy = energy + point.Energy() - symbols[layer].Energy();
            if (!(newExplained > objective * newEnergy * LeastGain))
                continue;
            LinearAlgebra<TVector>.AddScaled(product, step, gram.Column(layer), product, gram.Rows);
            (indices[layer], symbols[layer], explained, energy, changed) = (index, point, newExplained, newEnergy, true);
        }

        return changed;
    }

    [MethodImpl(Jit.Hot)]
    private bool Turn(Span<int> indices, SlotOrder order)
    {
        // A turn changes only the cross term between the pilots and the data.
        Complex cross = Complex.Zero;
        for (int pilot = indices.Length; pilot < gram.Rows; pilot++)
        {
            Complex fromData = Product[pilot];
            for (int other = indices.Length; other < gram.Rows; other++)
                fromData -= gram[other, pilot].Conjugate() * Symbols[other];
            cross += Symbols[pilot].Conjugate() * fromData;
        }

        int best = 0;
        for (int turn = 1; turn < turns.Length; turn++)
            best = (turns[turn].Factor * cross).Real > (turns[best].Factor * cross).Real ? turn : best;
        if (best == 0)
            return false;

        foreach (ref int index in indices)
            index = turns[best].Indices[index];
        Load(indices, order);
        return true;
    }
}
