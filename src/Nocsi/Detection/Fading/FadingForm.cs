using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Fading;

/// <summary>
/// One block's objective as a form <c>x^H A x</c>, where A is the Gram matrix times <c>conj(W)</c>, entry by entry, and the best
/// sequence so far. A is in double precision, so nominees are scored on it. The searches see the form over the least
/// <c>|x|^2</c>.
/// </summary>
internal sealed class FadingForm<TSingle, TDouble> : BestSequence
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    private const long PlaceBits = 0xFFFF;

    // Keeps a strength clear of the numbers below 1e-308, which are slow.
    private const double LeastStrength = 1e-300;

    private readonly Constellation constellation;
    private readonly Ring ring;
    private readonly WorkBudget budget;
    private readonly LocalSearch<TDouble> localSearch;
    private readonly SplitMatrix vectors, arranged;
    private readonly int[] guess, undecided, arrangedFor;
    private Complex[]? arrangedFrom;

    public FadingForm(Constellation constellation, Ring ring, int slots, WorkBudget budget)
        : base(slots)
    {
        this.constellation = constellation;
        this.ring = ring;
        this.budget = budget;
        Gram = new SlotGram<TSingle, TDouble>(slots, budget);
        Segments = new Segments(slots);
        localSearch = new LocalSearch<TDouble>(constellation, slots, budget);
        vectors = new SplitMatrix(slots, 2);
        arranged = new SplitMatrix(slots, slots);
        arrangedFor = new int[slots];
        guess = new int[slots];
        undecided = new int[slots];
    }

    /// <summary>Holds A.</summary>
    public SlotGram<TSingle, TDouble> Gram { get; }

    public Segments Segments { get; }

    /// <summary>Loads a block, and makes the first guess: decision feedback from the pilots, and then single changes.</summary>
    [MethodImpl(Jit.Hot)]
    public void Start(GramMatrix<double> gram, Complex[] weights, SlotOrder order, int antennas, MlRoute route)
    {
        Order = order;
        Objective = double.NegativeInfinity;
        if (weights != arrangedFrom || !order.Slots.SequenceEqual(arrangedFor))
            Arrange(weights);
        Gram.LoadWeighted(gram, arranged, order, antennas);
        Span<int> indices = guess.AsSpan(0, order.DataLayers);
        if (route.HasFlag(MlRoute.FromNothing))
        {
            indices.Clear();
        }
        else
        {
            FeedBack(indices);
            ChangeSymbols(indices);
        }

        Offer(indices);
    }

    [MethodImpl(Jit.Hot)]
    public override bool Offer(ReadOnlySpan<int> nominee)
    {
        nominee = nominee[..Order.DataLayers];
        if (double.IsFinite(Objective) && nominee.SequenceEqual(Indices))
            return false;
        SplitVector symbols = Load(nominee);
        budget.Charge(Order.Layers);
        double objective = LinearAlgebra<TDouble>.Dot(symbols, Gram.Multiply(symbols), Order.Layers).Real / Order.MinEnergy;
        if (objective <= Objective)
            return false;
        Keep(nominee, objective);
        return true;
    }

    /// <summary>The best sequence, by layers. It is valid until the next offer.</summary>
    [MethodImpl(Jit.Inline)]
    public SplitVector Symbols() => Load(Indices);

    /// <summary>Starts the <see cref="Segments"/> at the best sequence.</summary>
    public void StartSegments()
    {
        SplitVector symbols = Symbols();
        Segments.Start(Gram.Matrix, symbols, Gram.Multiply(symbols));
    }

    /// <summary>Turns the segment of the data that gains most, while one gains. That undoes slips of the phase.</summary>
    [MethodImpl(Jit.Hot)]
    public void MendSlips()
    {
        Span<int> indices = guess.AsSpan(0, Order.DataLayers);
        while (ring.IsPsk && budget.Lasts())
        {
            budget.Charge((long)indices.Length * indices.Length * (2 + ring.Count / 4) / 2);
            StartSegments();
            (int first, int last, int steps) = Segments.Best(indices.Length, ring.Turns);
            Indices.CopyTo(indices);
            for (int layer = first; layer <= last; layer++)
                indices[layer] = ring.IndexAt(ring.PositionOf(indices[layer]) + steps);
            ChangeSymbols(indices);
            if (!Offer(indices))
                return;
        }
    }

    /// <summary>Puts <c>conj(W)</c> into the order of the layers.</summary>
    [MethodImpl(Jit.Hot)]
    private void Arrange(Complex[] weights)
    {
        arrangedFrom = weights;
        Order.Slots.CopyTo(arrangedFor);
        for (int column = 0, slots = arrangedFor.Length; column < slots; column++)
        {
            for (int row = 0; row < slots; row++)
                arranged[row, column] = weights[arrangedFor[column] * slots + arrangedFor[row]];
        }
    }

    [MethodImpl(Jit.Inline)]
    private void ChangeSymbols(Span<int> indices) => localSearch.Improve(Gram, indices, Order);

    /// <summary>Decides the slot that those decided so far pull hardest, again and again. That suits any covariance.</summary>
    [MethodImpl(Jit.Hot)]
    private void FeedBack(Span<int> indices)
    {
        SplitVector pull = vectors.Column(1);
        int layers = Order.Layers;
        pull.Clear();
        for (int layer = indices.Length; layer < layers; layer++)
            LinearAlgebra<TDouble>.AddScaled(pull, Order.Pilot(layer), Gram.Matrix.Column(layer), pull, layers);
        for (int layer = 0; layer < indices.Length; layer++)
            undecided[layer] = layer;

        budget.Charge(6 * WorkBudget.OfProduct(layers, layers));
        for (int left = indices.Length; left > 0; left--)
        {
            // Each place rides in the last bits of its strength, so that the largest is found with no branch.
            double strongest = 0;
            for (int at = 0; at < left; at++)
            {
                long bits = BitConverter.DoubleToInt64Bits(pull[undecided[at]].Energy() + LeastStrength);
                strongest = double.MaxNative(strongest, BitConverter.Int64BitsToDouble(bits & ~PlaceBits | (uint)at));
            }

            int surest = (int)(BitConverter.DoubleToInt64Bits(strongest) & PlaceBits), layer = undecided[surest];
            undecided[surest] = undecided[left - 1];
            indices[layer] = constellation.Geometry.Nearest(pull[layer]);
            LinearAlgebra<TDouble>.AddScaled(pull, constellation.Points[indices[layer]], Gram.Matrix.Column(layer), pull, layers);
        }
    }

    [MethodImpl(Jit.Hot)]
    private SplitVector Load(ReadOnlySpan<int> indices)
    {
        SplitVector symbols = vectors.Column(0);
        ReadOnlySpan<Complex> points = constellation.Points;
        for (int layer = 0; layer < Order.Layers; layer++)
            symbols[layer] = layer < indices.Length ? points[indices[layer]] : Order.Pilot(layer);
        return symbols;
    }
}
