using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>Translates between the incumbent's indices and the cell search's vectors, whose pilot may be turned.</summary>
internal sealed unsafe class Nominator<TVector>(
    Constellation constellation, SplitGram<TVector> split, CellLayers roles, LocalSearch<TVector> localSearch,
    BestSequence incumbent, int layers, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly SplitMatrix vector = new(layers, 1);
    private readonly int[] nominee = new int[layers];

    public SplitVector Symbols => vector.Column(0);

    /// <summary>Sets <see cref="Symbols"/> to the best sequence so far.</summary>
    [MethodImpl(Jit.Hot)]
    public SplitVector LoadIncumbent()
    {
        SplitVector symbols = Symbols;
        ReadOnlySpan<int> indices = incumbent.Indices;
        double* isFree = roles.IsFree;
        for (int layer = 0; layer < layers; layer++)
        {
            symbols[layer] =
                layer < indices.Length ? constellation.Points[indices[layer]].Times(isFree[layer]) : roles.Order.Pilot(layer);
        }

        return symbols;
    }

    /// <summary>Offers <see cref="Symbols"/>, turned so that the pilot is right. Returns true if it was better.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Offer()
    {
        SplitVector symbols = Symbols;
        int turn = roles.PilotTurns - 1;
        while (turn > 0 && roles.TurnedPilot(layers - 1, turn) != symbols[layers - 1])
            turn--;
        Complex back = roles.Turned(Complex.One, turn).Conjugate();

        Span<int> indices = nominee.AsSpan(0, roles.Order.DataLayers);
        for (int layer = 0; layer < indices.Length; layer++)
            indices[layer] = constellation.Geometry.Nearest(symbols[layer] * back);
        budget.Charge(2 * layers);
        if (!incumbent.Offer(indices))
            return false;

        localSearch.Improve(split.Gram, indices, roles.Order);
        incumbent.Offer(indices);
        return true;
    }
}
