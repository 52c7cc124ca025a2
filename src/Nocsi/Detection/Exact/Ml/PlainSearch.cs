using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// A depth-first, nearest-first search of the paper's tree, whose radius comes from the incumbent.
/// Its stack is explicit, so it can pause while another search takes a turn.
/// </summary>
internal sealed unsafe class PlainSearch<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly SearchTree tree;
    private readonly Incumbent<TVector> incumbent;
    private readonly WorkBudget budget;
    private readonly int pointCount;
    private readonly double maxEnergy;

    // Column 0 holds the points; column 1 their energies, and beside those the metrics of the children being looked at.
    private readonly SplitMatrix points;

    // Column k: what the symbols from layer k up add to each lower row of R x.
    private readonly SplitMatrix offsets;
    private readonly AlignedArray<Node> stack;
    private readonly int[] path;
    private int open;

    public PlainSearch(SearchTree tree, Constellation constellation, Incumbent<TVector> incumbent, WorkBudget budget)
    {
        (this.tree, this.incumbent, this.budget) = (tree, incumbent, budget);
        (pointCount, maxEnergy) = (constellation.Points.Length, constellation.Geometry.MaxEnergy);
        int layers = tree.Factor.Rows;
        offsets = new SplitMatrix(layers, layers + 1);
        stack = new AlignedArray<Node>(layers * pointCount + 1);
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
        for (int at = 0; at < open; at++)
            least = Math.Min(least, stack[at].Metric / stack[at].EnergyBound);
        return tree.Shift - least + tree.Uncertainty;
    }

    [MethodImpl(Jit.Hot)]
    public void Start()
    {
        SlotOrder order = incumbent.Order;
        double metric = 0;
        for (int layer = order.Layers - 1; layer >= order.DataLayers; layer--)
        {
            SplitVector above = offsets.Column(layer + 1);
            metric += (above[layer] + order.Pilot(layer) * tree.Pivot(layer)).Energy();
            LinearAlgebra<TVector>.AddScaled(above, order.Pilot(layer), tree.Factor.Column(layer), offsets.Column(layer), layer);
        }

        // The root has no point of its own: the pilots are already in its offsets.
        stack[0] = new Node { Metric = metric, EnergyBound = order.MaxEnergy, Layer = order.DataLayers, Point = -1 };
        open = 1;
    }

    /// <summary>Searches on for about <paramref name="allowance"/> units of work. Returns true when the incumbent is proven.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Run(long allowance)
    {
        long end = budget.Spent + allowance;
        while (open > 0 && budget.Spent < end)
        {
            if (NextLeaf(tree.Shift - incumbent.Threshold(tree.Uncertainty), end - budget.Spent))
                incumbent.Offer(path);
        }

        return open == 0;
    }

    /// <summary>Walks until the path is a whole sequence with <c>|R x|^2 &lt; reach |x|^2</c>, or the stack or the allowance ends.</summary>
    [MethodImpl(Jit.Hot)]
    private bool NextLeaf(double reach, long allowance)
    {
        Node* bottom = stack.Start, top = bottom + open;
        double* real = points.Column(0).Real, imaginary = points.Column(0).Imaginary;
        double* energies = points.Column(1).Real, metrics = points.Column(1).Imaginary;
        int count = pointCount, workPerStep = 4 + count / 8 + offsets.Rows / 24;
        long steps = 0, maxSteps = allowance / workPerStep + 1;
        bool atLeaf = false;
        while (top > bottom && steps < maxSteps)
        {
            top--;
            (double metric, double energyBound, int layer, int point) = (top->Metric, top->EnergyBound, top->Layer, top->Point);
            if (!(metric < reach * energyBound))
                continue;

            SplitVector here = offsets.Column(layer);
            if (point >= 0)
            {
                path[layer] = point;
                if (atLeaf = layer == 0)
                    break;
                var symbol = new Complex(real[point], imaginary[point]);
                LinearAlgebra<TVector>.AddScaled(offsets.Column(layer + 1), symbol, tree.Factor.Column(layer), here, layer);
            }

            steps++;
            layer--;
            energyBound -= maxEnergy;
            TVector offsetReal = TVector.Splat(here.Real[layer]), offsetImaginary = TVector.Splat(here.Imaginary[layer]);
            TVector pivot = TVector.Splat(tree.Pivot(layer));
            Node* siblings = top;
            for (int first = 0; first < count; first += TVector.Count)
            {
                TVector a = TVector.AddProduct(offsetReal, pivot, *(TVector*)(real + first));
                TVector b = TVector.AddProduct(offsetImaginary, pivot, *(TVector*)(imaginary + first));
                TVector childMetrics = TVector.AddProduct(TVector.AddProduct(TVector.Splat(metric), a, a), b, b);
                TVector limits = (*(TVector*)(energies + first) + TVector.Splat(energyBound)) * TVector.Splat(reach);
                *(TVector*)(metrics + first) = childMetrics;
                for (uint inside = TVector.Bits(TVector.LessThan(childMetrics, limits)); inside != 0; inside &= inside - 1)
                {
                    // Insertion keeps the nearest child on top.
                    int child = first + BitOperations.TrailingZeroCount(inside);
                    Node* place = top++;
                    for (; place > siblings && place[-1].Metric < metrics[child]; place--)
                        *place = place[-1];
                    (place->Metric, place->EnergyBound, place->Layer, place->Point) = (metrics[child], energyBound + energies[child], layer, child);
                }
            }
        }

        open = (int)(top - bottom);
        budget.Nodes += steps * count;
        budget.Charge(steps * workPerStep);
        return atLeaf;
    }

    private struct Node
    {
        public double Metric;

        /// <summary>The largest <c>|x|^2</c> of any sequence through this node.</summary>
        public double EnergyBound;
        public int Layer;
        public int Point;
    }
}
