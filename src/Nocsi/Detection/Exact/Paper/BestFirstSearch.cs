using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The paper's tree search algorithm (TSA), with its step numbers. Once the tree holds <paramref name="maxNodes"/> nodes it stops
/// growing, and each leaf is finished depth first in order of its bound: still exact, though with more nodes than the paper's
/// count.
/// </summary>
internal sealed class BestFirstSearch(TreeWalk walk, int maxNodes) : ITreeSearch
{
    // Keeping a node in the heap costs far more than computing its metric.
    private const int WorkPerStoredNode = 12;

    private readonly List<(TreeNode Node, int Parent, int Point)> tree = [];
    private readonly PriorityQueue<int, double> leaves = new();
    private readonly SphereDecoder depthFirst = new(walk, SphereRestart.InfiniteRadius);

    [MethodImpl(Jit.Hot)]
    public bool Run(double channelEnergy)
    {
        // Step 1.
        tree.Clear();
        leaves.Clear();
        Add(walk.Root, parent: -1, point: 0);

        // Step 2.
        while (leaves.TryDequeue(out int seed, out double bound) && bound < walk.BestBound)
        {
            TreeNode node = tree[seed].Node;
            for (int at = seed; at > 0; at = tree[at].Parent)
                walk.Choose(tree[at].Node.Layer, tree[at].Point);

            // Step 4.
            if (node.Layer == 0)
            {
                walk.Store(node);
                break;
            }

            // Step 3.
            if (!(tree.Count + walk.Points <= maxNodes ? Grow(seed) : FinishDepthFirst(node)))
                return false;
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private bool Grow(int seed)
    {
        if (!walk.Budget.Lasts())
            return false;
        TreeNode node = tree[seed].Node;
        Complex offset = walk.Expand(node);
        walk.Budget.Charge(WorkPerStoredNode * walk.Points);
        for (int point = 0; point < walk.Points; point++)
            Add(walk.Child(node, offset, point), seed, point);
        return true;
    }

    private bool FinishDepthFirst(in TreeNode node)
    {
        // A first leaf gives the depth-first search a radius.
        if (double.IsInfinity(walk.BestBound))
            walk.DescendGreedily(node);
        return depthFirst.SearchBelow(node, walk.BestBound);
    }

    [MethodImpl(Jit.Inline)]
    private void Add(in TreeNode node, int parent, int point)
    {
        leaves.Enqueue(tree.Count, walk.Bound(node));
        tree.Add((node, parent, point));
    }
}
