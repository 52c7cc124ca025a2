using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The paper's sphere decoders, for constant and non-constant modulus. They differ only in <see cref="TreeWalk.Bound"/> and in
/// the first radius. Step numbers are the paper's; its index vector and its backtracking (steps 3 and 5) are the recursion's
/// loops.
/// </summary>
internal sealed class SphereDecoder(TreeWalk walk, SphereRestart restart) : ITreeSearch
{
    // Far below the rounding of any metric. A radius of zero, as near-equal points can give, would double for ever.
    private const double LeastRadiusSquared = 1e-30;

    private readonly SphereRadius firstRadius = new(walk.Constellation);

    // The paper leaves the order open, and it affects the node count. Going by position keeps the count free of the bit labels.
    private readonly int[] pointOrder = [.. Enumerable.Range(0, walk.Points)
        .OrderBy(point => (walk.Constellation.Points[point].Real, walk.Constellation.Points[point].Imaginary))];

    private double radiusSquared;

    public bool Run(double channelEnergy)
    {
        // Step 1.
        double start = double.MaxNumber(firstRadius.Squared(walk.Order) * channelEnergy, LeastRadiusSquared);
        while (SearchBelow(walk.Root, start))
        {
            // Step 6.
            if (double.IsFinite(walk.BestBound))
                return true;
            start = restart == SphereRestart.DoubleRadius ? 4 * start : double.PositiveInfinity;
        }

        return false;
    }

    /// <summary>Searches below a node on the current path. Returns false when the work budget ran out.</summary>
    public bool SearchBelow(in TreeNode node, double withinSquared)
    {
        radiusSquared = withinSquared;
        return walk.Bound(node) > radiusSquared || Descend(node);
    }

    [MethodImpl(Jit.Hot)]
    private bool Descend(in TreeNode parent)
    {
        if (!walk.Budget.Lasts())
            return false;

        Complex offset = walk.Expand(parent);
        foreach (int point in pointOrder)
        {
            // Step 2.
            TreeNode child = walk.Child(parent, offset, point);
            if (walk.Bound(child) > radiusSquared)
                continue;

            // Step 4.
            walk.Choose(child.Layer, point);
            if (child.Layer == 0)
            {
                walk.Store(child);
                radiusSquared = walk.Bound(child);
            }
            else if (!Descend(child))
            {
                return false;
            }
        }

        return true;
    }
}
