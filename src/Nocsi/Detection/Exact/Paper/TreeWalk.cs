using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>A partial sequence, from <paramref name="Layer"/> up.</summary>
/// <param name="Layer">The lowest layer that has a symbol. Layer 0 completes the sequence.</param>
/// <param name="Metric">The paper's M: the terms of <c>|R x|^2</c> from this layer up.</param>
/// <param name="Energy">The energy of those symbols.</param>
internal readonly record struct TreeNode(int Layer, double Metric, double Energy);

/// <summary>
/// What the paper's searches share: the current path, the metrics of a node's children, the node counts and the best leaf.
/// </summary>
internal sealed class TreeWalk(SearchTree tree, Constellation constellation, SlotOrder order, WorkBudget budget)
{
    private readonly Complex[] points = constellation.Points.ToArray();
    private readonly double maxEnergy = constellation.Geometry.MaxEnergy;
    private readonly Complex[] symbols = new Complex[order.Layers];
    private readonly int[] path = new int[order.Layers];
    private readonly int[] best = new int[order.Layers];
    private readonly long[] layerNodes = new long[order.Layers];

    public Constellation Constellation => constellation;

    public SlotOrder Order => order;

    public WorkBudget Budget => budget;

    public int Points => points.Length;

    /// <summary>The node that holds the pilots alone. It is not counted as visited.</summary>
    public TreeNode Root { get; private set; }

    public ReadOnlySpan<int> Best => best;

    public double BestBound { get; private set; }

    public ReadOnlySpan<long> LayerNodes => layerNodes;

    public void Reset()
    {
        Array.Clear(layerNodes);
        Array.Clear(best);
        BestBound = double.PositiveInfinity;
    }

    public void EnterPilots()
    {
        double metric = 0;
        for (int layer = order.Layers - 1; layer >= order.DataLayers; layer--)
        {
            symbols[layer] = order.Pilot(layer);
            metric += (tree.Offset(layer, symbols) + tree.Pivot(layer) * symbols[layer]).Energy();
        }

        Root = new TreeNode(order.DataLayers, metric, order.PilotEnergy);
    }

    /// <summary>
    /// The paper's energy-normalised metric: a lower bound on <c>|R x|^2 / |x|^2</c> below this node, found by giving every
    /// missing symbol the largest energy. For a constant modulus the divisor is the same at every node, so this is M itself,
    /// scaled.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double Bound(in TreeNode node) => node.Metric / (maxEnergy * node.Layer + node.Energy);

    /// <summary>
    /// Counts all children of a node on the current path as visited, and returns what <see cref="Child"/> needs.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public Complex Expand(in TreeNode parent)
    {
        layerNodes[parent.Layer - 1] += points.Length;
        budget.Nodes += points.Length;
        budget.Charge(4 + points.Length + (order.Layers - parent.Layer) / 3);
        return tree.Offset(parent.Layer - 1, symbols);
    }

    [MethodImpl(Jit.Inline)]
    public TreeNode Child(in TreeNode parent, Complex offset, int point)
    {
        int layer = parent.Layer - 1;
        double pivot = tree.Pivot(layer);
        var row = new Complex(offset.Real + pivot * points[point].Real, offset.Imaginary + pivot * points[point].Imaginary);
        return new TreeNode(layer, parent.Metric + row.Energy(), parent.Energy + points[point].Energy());
    }

    [MethodImpl(Jit.Inline)]
    public void Choose(int layer, int point) => (path[layer], symbols[layer]) = (point, points[point]);

    /// <summary>Keeps the current path, which ends in this leaf, if it is the best so far.</summary>
    [MethodImpl(Jit.Inline)]
    public void Store(in TreeNode leaf)
    {
        if (Bound(leaf) >= BestBound)
            return;
        BestBound = Bound(leaf);
        path.CopyTo(best, 0);
    }

    /// <summary>Takes the nearest child in every layer below a node on the current path: a quick and sensible leaf.</summary>
    public void DescendGreedily(TreeNode node)
    {
        while (node.Layer > 0)
        {
            Complex offset = tree.Offset(node.Layer - 1, symbols);
            int point = constellation.Nearest(-offset / tree.Pivot(node.Layer - 1));
            node = Child(node, offset, point);
            Choose(node.Layer, point);
        }

        Store(node);
    }
}
