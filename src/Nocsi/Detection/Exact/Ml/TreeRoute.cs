using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>The first guess and the plain search of one block, and the rule for when that search is worth trying first.</summary>
internal sealed class TreeRoute<TVector>(Constellation constellation, int slots, BestSequence incumbent, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The tree grows exponentially with the number of wrong symbols that fit inside its radius, and faster in a longer block.
    // The two searches were measured to take the same time at the first number plus the second over the square of the slots.
    private const double WrongSymbolsWhenLong = 1.1, WrongSymbolsWhenShort = 260;

    // What the cell search spends on an easy block of any length.
    private const int LeastTurn = 8000;

    private readonly SplitMatrix eigenvector = new(slots, 1);

    public FirstGuess<TVector> FirstGuess { get; } = new(constellation, slots);

    // Made on first need, since they grow with the square of the block length.
    public SearchTree Tree => field ??= new SearchTree(slots);

    public PlainSearch<TVector> Search => field ??= new PlainSearch<TVector>(Tree, constellation, incumbent, budget);

    /// <summary>Room for an eigenvector that comes from the lanes.</summary>
    public SplitVector Top => eigenvector.Column(0);

    /// <summary>The length of one turn of a search.</summary>
    public long BriefWork => LeastTurn + 2L * slots * slots;

    [MethodImpl(Jit.Inline)]
    public bool IsPromising(double shift)
    {
        double wrongSymbols =
            (shift - incumbent.Objective) * incumbent.Order.MaxEnergy / (shift * constellation.Geometry.MinDistanceSquared);
        return wrongSymbols < WrongSymbolsWhenLong + WrongSymbolsWhenShort / (slots * slots);
    }

    /// <summary>Searches for <see cref="BriefWork"/>. Returns true when the incumbent is proven.</summary>
    [MethodImpl(Jit.Inline)]
    public bool TryBriefly()
    {
        Search.Start();
        return Search.Run(Math.Min(BriefWork, budget.Left));
    }
}
