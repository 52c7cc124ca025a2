using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>G itself, slots by slots, for a block with about as many antennas as slots or more.</summary>
internal sealed unsafe class SlotGram<TSingle, TDouble>(int slots, WorkBudget budget)
    : BlockGram<TDouble>(slots, size: slots, cheapChanges: slots / 3, budget)
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    private readonly SplitMatrix scratch = new(slots, 1);

    public SplitMatrix Matrix { get; } = new(slots, slots);

    public override long WeighingWork => 4 * WorkBudget.OfProduct(Layers, Layers);

    public override SingleHermitian<TSingle> Rest => field ??= new SingleHermitian<TSingle>(Layers);

    [MethodImpl(Jit.Hot)]
    public void Load<T>(GramMatrix<T> source, SlotOrder order, int antennas)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        source.ExpandTo(Matrix, order.Slots);
        Complete(order, antennas);
        (Trace, Uncertainty) = (source.Trace, source.Uncertainty);
        FindSpectrum();
    }

    /// <summary>
    /// Loads G times weights that are in the order of the layers, entry by entry, and counts that as exact. It leaves the
    /// spectrum to be found.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void LoadWeighted(GramMatrix<double> source, SplitMatrix weights, SlotOrder order, int antennas)
    {
        source.ExpandTo(Matrix, order.Slots);
        double trace = 0;
        for (int layer = 0; layer < Layers; layer++)
        {
            SplitVector column = Matrix.Column(layer), factors = weights.Column(layer);
            for (int at = 0; at < Layers; at += TDouble.Count)
            {
                TDouble a = *(TDouble*)(column.Real + at), b = *(TDouble*)(column.Imaginary + at);
                TDouble c = *(TDouble*)(factors.Real + at), d = *(TDouble*)(factors.Imaginary + at);
                *(TDouble*)(column.Real + at) = a * c - b * d;
                *(TDouble*)(column.Imaginary + at) = a * d + b * c;
            }

            trace += column.Real[layer];
        }

        Complete(order, antennas);
        (Trace, Uncertainty) = (trace, 0);
        ForgetProduct();
    }

    [MethodImpl(Jit.Inline)]
    public void FindSpectrum() => FindSpectrum(Spectrum.View(Matrix));

    [MethodImpl(Jit.Hot)]
    public override double NormBound()
    {
        double squares = 0;
        for (int column = 0; column < Layers; column++)
            squares += LinearAlgebra<TDouble>.Dot(Matrix.Column(column), Matrix.Column(column), Layers).Real;
        return Math.Sqrt(squares + Rounding.OfSum(2 * Layers, squares)) + Uncertainty;
    }

    [MethodImpl(Jit.Hot)]
    public override Complex ProductAt(int layer) => Product[layer];

    [MethodImpl(Jit.Hot)]
    public override double AddCouplings(ReadOnlySpan<Move> moves, UpperTriangle<TDouble, double> couplings)
    {
        Budget.Charge(moves.Length * moves.Length / 6);
        for (int at = 0; at < moves.Length; at++)
        {
            SplitVector column = Matrix.Column(moves[at].Layer);
            Complex step = moves[at].Step;
            double* row = couplings.Row(at);
            for (int later = at + 1; later < moves.Length; later++)
                row[later] -= moves[later].Step.Dot(column[moves[later].Layer] * step);
        }

        return 0;
    }

    [MethodImpl(Jit.Hot)]
    public override double Lift(in Peak peak, SplitVector direction)
    {
        peak.Eigenvector.CopyTo(direction);
        return peak.Share * peak.Eigenvalue;
    }

    [MethodImpl(Jit.Hot)]
    public override double FillRest(ReadOnlySpan<Peak> peaks, double* scales)
    {
        // The diagonals of G and of what is taken off it bound the size of the terms that are rounded.
        double size = scales == null ? Trace : 1;
        Rest.Load(Matrix);
        foreach (Peak peak in peaks)
        {
            double spike = peak.Share * peak.Eigenvalue;
            LinearAlgebra<TDouble>.Scale(0.5 * spike, peak.Eigenvector, scratch.Column(0), Layers);
            Rest.Update(Rest, peak.Eigenvector, scratch.Column(0));
            for (int layer = 0; layer < Layers; layer++)
                size += spike * peak.Eigenvector[layer].Energy() * (scales == null ? 1 : scales[layer] * scales[layer]);
        }

        if (scales != null)
            Rest.Scale(scales);
        return Rounding.OfProducts(terms: 16, Rounding.Single) * size;
    }

    [MethodImpl(Jit.Hot)]
    protected override void StartProduct()
    {
        Budget.Charge(WorkBudget.OfProduct(Layers, Layers));
        LinearAlgebra<TDouble>.Multiply(Matrix, Operand, Product);
    }

    [MethodImpl(Jit.Hot)]
    protected override void AddToProduct(int layer, Complex step)
    {
        Budget.Charge(WorkBudget.OfProduct(Layers, 2));
        LinearAlgebra<TDouble>.AddScaled(Product, step, Matrix.Column(layer), Product, Layers);
    }

    protected override void FinishProduct()
    {
    }

    [MethodImpl(Jit.Inline)]
    private void Complete(SlotOrder order, int antennas)
    {
        Antennas = order.IsReal ? 2 * antennas : antennas;
        for (int layer = 0; layer < Layers; layer++)
        {
            Diagonal[layer] = Matrix[layer, layer].Real;

            // Real sequences see only the real part of G, which holds half of the noise.
            if (order.IsReal)
                Matrix.Column(layer).ClearImaginary();
        }
    }
}
