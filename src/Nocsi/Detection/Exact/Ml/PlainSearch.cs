using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Searches the paper's tree inside the radius that the incumbent sets. It goes depth first, but expands a bunch of nodes of one
/// layer at a time: they do not wait for each other, so the processor overlaps them.
/// All its state is explicit, so it can pause while another search takes a turn.
/// </summary>
internal sealed unsafe class PlainSearch<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // A bunch is enough to fill the processor's pipeline, and smaller where the offsets of all layers would leave the cache.
    private const int MaxBunch = 16, MaxOffsets = 1 << 17;

    private readonly SearchTree tree;
    private readonly BestSequence incumbent;
    private readonly WorkBudget budget;
    private readonly int pointCount, bunch, waitingStride;
    private readonly double maxEnergy;

    // Column 0 holds the points; column 1 their energies, and beside those the metrics of the children being looked at.
    private readonly SplitMatrix points;

    // For each layer's current bunch: the nodes, and what each one's symbols add to the lower rows of R x.
    private readonly AlignedArray<Node> expanded;
    private readonly SplitMatrix offsets;

    // For each layer: the children of the bunch above that are still to be expanded.
    private readonly AlignedArray<Node> waiting;
    private readonly AlignedArray<int> waitingCounts;
    private readonly int[] path;
    private int layer;

    public PlainSearch(SearchTree tree, Constellation constellation, BestSequence incumbent, WorkBudget budget)
    {
        (this.tree, this.incumbent, this.budget) = (tree, incumbent, budget);
        (pointCount, maxEnergy) = (constellation.Points.Length, constellation.Geometry.MaxEnergy);
        int layers = tree.Factor.Rows;
        bunch = Math.Clamp(MaxOffsets / (layers * layers), 1, MaxBunch);
        waitingStride = bunch * pointCount + 2;
        offsets = new SplitMatrix(layers, (layers + 1) * bunch);
        (expanded, waiting, waitingCounts) = (new(layers * bunch), new(layers * waitingStride), new(layers));
        path = new int[layers];

        // NaN in the padding fails every comparison, so those lanes never become children.
        points = new SplitMatrix(pointCount, 2);
        for (int index = 0; index < points.Stride; index++)
        {
            points[index, 0] = index < pointCount ? constellation.Points[index] : double.NaN;
            points[index, 1] = points[index, 0].Energy();
        }
    }

    /// <summary>No sequence that is still open has a larger objective.</summary>
    public double UpperBound()
    {
        double least = double.PositiveInfinity;
        for (int open = layer; open <= incumbent.Order.DataLayers; open++)
        {
            foreach (Node node in new Span<Node>(waiting.Start + open * waitingStride, waitingCounts[open]))
                least = Math.Min(least, node.Metric / (node.Energy + open * maxEnergy));
        }

        return tree.Shift - least + tree.Uncertainty;
    }

    /// <summary>Enters the pilots. The last of them is left waiting, as the root.</summary>
    [MethodImpl(Jit.Hot)]
    public void Start()
    {
        SlotOrder order = incumbent.Order;
        Assume.That(order.DataLayers > 0 && order.DataLayers < order.Layers);
        double metric = 0;
        for (layer = order.Layers - 1; ; layer--)
        {
            SplitVector above = offsets.Column((layer + 1) * bunch);
            metric += (above[layer] + order.Pilot(layer) * tree.Pivot(layer)).Energy();
            if (layer == order.DataLayers)
                break;
            LinearAlgebra<TVector>.AddScaled(
                above, order.Pilot(layer), tree.Factor.Column(layer), offsets.Column(layer * bunch), layer);
        }

        waiting[layer * waitingStride] = new Node { Metric = metric, Energy = order.PilotEnergy, Point = -1 };
        waitingCounts[layer] = 1;
    }

    /// <summary>
    /// Searches on for about <paramref name="allowance"/> units of work. Returns true when the incumbent is proven.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool Run(long allowance)
    {
        long end = budget.Spent + allowance;
        int root = incumbent.Order.DataLayers;
        double reach = tree.Shift - incumbent.Threshold(tree.Uncertainty);
        while (layer <= root)
        {
            if (waitingCounts[layer] == 0)
                layer++;
            else if (budget.Spent >= end)
                return false;
            else if (layer > 0)
                ExpandBunch(reach);
            else if (OfferBestLeaf(reach))
                reach = tree.Shift - incumbent.Threshold(tree.Uncertainty);
        }

        return true;
    }

    /// <summary>Steps down a layer, keeping the children that can still have <c>|R x|^2 &lt; reach |x|^2</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private void ExpandBunch(double reach)
    {
        int taken = Math.Min(bunch, waitingCounts[layer]), here = layer, below = --layer, count = pointCount;
        Node* nodes = waiting.Start + here * waitingStride + (waitingCounts[here] -= taken);
        Node* firstChild = waiting.Start + below * waitingStride, child = firstChild;
        Enter(nodes, taken, here);
        SplitVector symbols = points.Column(0);
        double* energies = points.Column(1).Real, metrics = points.Column(1).Imaginary;
        TVector pivot = TVector.Splat(tree.Pivot(below));
        double energyBelow = below * maxEnergy;
        double* offset = offsets.Column(here * bunch).Real + below;
        nint stride = offsets.Stride;
        for (int parent = 0; parent < taken; parent++, offset += 2 * stride)
        {
            Node* node = nodes + parent;

            // Summed from its parts: taking them off a total would lose a small pilot beside large points.
            double energy = node->Energy, energyBound = energy + energyBelow;
            TVector offsetReal = TVector.Splat(offset[0]), offsetImaginary = TVector.Splat(offset[stride]);
            for (int first = 0; first < count; first += 32)
            {
                uint inside = 0;
                for (int at = first, last = Math.Min(first + 32, count); at < last; at += TVector.Count)
                {
                    TVector a = TVector.AddProduct(offsetReal, pivot, *(TVector*)(symbols.Real + at));
                    TVector b = TVector.AddProduct(offsetImaginary, pivot, *(TVector*)(symbols.Imaginary + at));
                    TVector metric = *(TVector*)(metrics + at) =
                        TVector.AddProduct(TVector.AddProduct(TVector.Splat(node->Metric), a, a), b, b);
                    TVector limit = (*(TVector*)(energies + at) + TVector.Splat(energyBound)) * TVector.Splat(reach);
                    inside |= TVector.Bits(TVector.LessThan(metric, limit)) << at;
                }

                // Two children are written whether they exist or not, which spares most nodes an unpredictable branch.
                Node* place = child;
                child += BitOperations.PopCount(inside);
                do
                {
                    Write(place, first + TakeLowest(ref inside), parent, metrics, energies, energy);
                    Write(place + 1, first + TakeLowest(ref inside), parent, metrics, energies, energy);
                    place += 2;
                }
                while (inside != 0);
            }
        }

        // Write may fill two places past the last child.
        Assume.That(child - firstChild + 2 <= waitingStride);
        waitingCounts[below] = (int)(child - firstChild);
        budget.Nodes += taken * count;
        budget.Charge(4 + taken * (3 + count / 8 + here / 16));
    }

    /// <summary>Makes some nodes their layer's bunch. In a loop of its own, no offset is read while it is being stored.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private void Enter(Node* nodes, int count, int here)
    {
        SplitVector symbols = points.Column(0), column = tree.Factor.Column(here);
        (SplitMatrix sums, int first, int firstAbove) = (offsets, here * bunch, (here + 1) * bunch);
        Node* entered = expanded.Start + first;
        for (int place = 0; place < count; place++)
        {
            Node* node = nodes + place;
            entered[place] = *node;
            Complex symbol = node->Point < 0 ? incumbent.Order.Pilot(here) : symbols[node->Point];
            LinearAlgebra<TVector>.AddScaled(
                sums.Column(firstAbove + node->Parent), symbol, column, sums.Column(first + place), here);
        }
    }

    /// <summary>Clears the lowest set bit and returns its number, or 0 when none is set.</summary>
    [MethodImpl(Jit.Inline)]
    private static int TakeLowest(ref uint bits)
    {
        int lowest = BitOperations.TrailingZeroCount(bits) & 31;
        bits &= bits - 1;
        return lowest;
    }

    [MethodImpl(Jit.Inline)]
    private static void Write(Node* child, int point, int parent, double* metrics, double* energies, double energy) =>
        (child->Metric, child->Energy, child->Point, child->Parent) = (metrics[point], energy + energies[point], point, parent);

    [MethodImpl(Jit.Hot)]
    private bool OfferBestLeaf(double reach)
    {
        Node* leaves = waiting.Start, last = leaves + --waitingCounts[0], best = last;
        for (Node* leaf = leaves; leaf < last; leaf++)
            best = leaf->Metric * best->Energy < best->Metric * leaf->Energy ? leaf : best;
        Node node = *best;
        *best = *last;
        budget.Charge(2 + waitingCounts[0] / 2);
        if (!(node.Metric < reach * node.Energy))
        {
            waitingCounts[0] = 0;
            return false;
        }

        for (int up = 0; node.Point >= 0; up++)
            (path[up], node) = (node.Point, expanded[(up + 1) * bunch + node.Parent]);
        return incumbent.Offer(path);
    }

    private struct Node
    {
        public double Metric;

        /// <summary>The energy of the symbols from this node's layer up.</summary>
        public double Energy;

        /// <summary>The point in this node's layer, or -1 at the root.</summary>
        public int Point;

        /// <summary>The parent's place in the bunch of the layer above.</summary>
        public int Parent;
    }
}
