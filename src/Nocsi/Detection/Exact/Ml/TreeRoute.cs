using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>The first guess and the plain search of one block, and the rule for when that search is worth trying first.</summary>
internal sealed class TreeRoute<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly ConstellationGeometry shape;
    private readonly Incumbent<TVector> incumbent;
    private readonly WorkBudget budget;
    private readonly SplitMatrix eigenvector;

    public TreeRoute(Constellation constellation, int slots, Incumbent<TVector> incumbent, WorkBudget budget)
    {
        (shape, this.incumbent, this.budget) = (constellation.Geometry, incumbent, budget);
        eigenvector = new SplitMatrix(slots, 1);
        Tree = new SearchTree(slots);
        FirstGuess = new FirstGuess<TVector>(constellation, slots);
        Search = new PlainSearch<TVector>(Tree, constellation, incumbent, budget);
    }

    public SearchTree Tree { get; }

    public FirstGuess<TVector> FirstGuess { get; }

    public PlainSearch<TVector> Search { get; }

    /// <summary>Room for an eigenvector that comes from the lanes.</summary>
    public SplitVector Top => eigenvector.Column(0);

    /// <summary>About what the cell search takes on an easy block.</summary>
    public long BriefWork => 8000 + 2L * Tree.Factor.Rows * Tree.Factor.Rows;

    /// <summary>
    /// The tree grows exponentially with the number of wrong symbols that fit inside its radius, and faster in a longer block.
    /// The limit is where the two searches were measured to take the same time.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public bool IsPromising(double shift)
    {
        SlotOrder order = incumbent.Order;
        double wrongSymbols = (shift - incumbent.Objective) * order.MaxEnergy / (shift * shape.MinDistanceSquared);
        return wrongSymbols < 1.1 + 260.0 / (order.Layers * order.Layers);
    }

    /// <summary>Searches for <see cref="BriefWork"/>. Returns true when the incumbent is proven.</summary>
    [MethodImpl(Jit.Inline)]
    public bool TryBriefly()
    {
        Search.Start();
        return Search.Run(Math.Min(BriefWork, budget.Left));
    }
}
