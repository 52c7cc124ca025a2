using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// <c>G = Y Y^H</c> left as its factor, the samples, for a block with fewer antennas than slots. A product costs <c>N T</c>, and
/// the eigenvalues are those of <c>Y^H Y</c>, antennas by antennas. Only that matrix is summed in single precision, and its error
/// touches no objective.
/// </summary>
internal sealed unsafe class AntennaGram<TSingle, TDouble> : BlockGram<TDouble>
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    private readonly AntennaSamples<TDouble> samples;
    private readonly ColumnGram<TSingle> kernel;
    private readonly SingleHermitian<TSingle> compact, rest;
    private readonly AlignedArray<float> weights;
    private readonly SplitMatrix vectors;
    private AntennaCouplings<TSingle, TDouble>? coupler;
    private double compactError;
    private bool productIsStale;

    public AntennaGram(int slots, int antennas, WorkBudget budget)
        : base(slots, size: antennas, cheapChanges: slots / 12, budget)
    {
        (samples, kernel, compact, rest) = (new(slots, antennas), new(slots), new(antennas), new(antennas));
        (weights, vectors) = (new(AlignedArray<float>.Stride(slots)), new SplitMatrix(antennas, 2));
        Antennas = antennas;
    }

    /// <summary>Two to this power takes samples to the searches' units.</summary>
    public int SampleExponent => samples.Exponent;

    public override long WeighingWork => (2 + Antennas / 6) * WorkBudget.OfProduct(Layers + 64, Antennas);

    public override IConfirmable Rest => rest;

    /// <summary><c>Y^H x</c>, times the scale of G's entries.</summary>
    private SplitVector Channel => vectors.Column(0);

    [MethodImpl(Jit.Hot)]
    public void Load(in SampleBlock block, int number, SlotOrder order)
    {
        Trace = samples.Load(block, number, order, Diagonal);
        if (Trace == 0)
            return;

        // Storing a double sample rounds it once, and each entry of G has two of them.
        Uncertainty = block.IsDouble ? 3 * Rounding.Single * Trace : 0;
        compactError = FillCompact(scales: null, compact, next: block.Skip(1));
        FindSpectrum(compact);
    }

    [MethodImpl(Jit.Hot)]
    public override double NormBound() => Math.Sqrt(compact.SquaresBound()) + compactError + Uncertainty;

    [MethodImpl(Jit.Hot)]
    public override Complex ProductAt(int layer)
    {
        if (!productIsStale)
            return Product[layer];
        Budget.Charge(2 + Antennas / 3);
        Complex sum = Complex.Zero;
        SplitVector channel = Channel;
        for (int antenna = 0; antenna < Antennas; antenna++)
            sum += samples[layer, antenna] * channel[antenna];
        return sum;
    }

    [MethodImpl(Jit.Hot)]
    public override double AddCouplings(ReadOnlySpan<Move> moves, UpperTriangle<TDouble, double> couplings)
    {
        Budget.Charge((long)(Antennas + 4) * moves.Length * (moves.Length + 80) / 200);
        coupler ??= new AntennaCouplings<TSingle, TDouble>(samples, Antennas, couplings.Capacity);
        return coupler.AddTo(moves, couplings);
    }

    [MethodImpl(Jit.Hot)]
    public override double Lift(in Peak peak, SplitVector direction)
    {
        samples.Combine(peak.Eigenvector, direction);
        double energy = LinearAlgebra<TDouble>.Dot(direction, direction, Layers).Real;
        LinearAlgebra<TDouble>.Scale(energy > 0 ? 1 / Math.Sqrt(energy) : 0, direction, direction, Layers);
        return peak.Share * energy * samples.EntryScale;
    }

    /// <summary>
    /// With <c>B = I - b u u^H</c> and <c>(1 - b)^2 = 1 - share</c>, <c>(Y B)(Y B)^H = G - share (Y u)(Y u)^H</c>. So the
    /// small matrix is multiplied by B on both sides, which cannot make its error larger.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public override double FillRest(ReadOnlySpan<Peak> peaks, double* scales)
    {
        double error = scales == null ? compactError : FillCompact(scales, rest, next: default);
        SingleHermitian<TSingle> source = scales == null ? compact : rest;
        SplitVector p = vectors.Column(1);
        foreach (Peak peak in peaks)
        {
            // B A B = A - u p^H - p u^H, with p = b A u - (b^2 / 2) (u^H A u) u.
            SplitVector u = peak.Eigenvector;
            double b = 1 - Math.Sqrt(1 - peak.Share);
            source.Multiply(u, p);
            LinearAlgebra<TDouble>.Scale(b, p, p, Antennas);
            LinearAlgebra<TDouble>.AddScaled(p, -0.5 * b * LinearAlgebra<TDouble>.Dot(u, p, Antennas).Real, u, p, Antennas);
            rest.Update(source, u, p);
            source = rest;
        }

        // Each update has the error of a product twice over, and as much again for its own few steps.
        return error + 4 * peaks.Length * Rounding.OfProducts(Antennas, Rounding.Single) * (scales == null ? Trace : 1);
    }

    [MethodImpl(Jit.Hot)]
    protected override void StartProduct()
    {
        Budget.Charge(WorkBudget.OfProduct(Layers + 32, Antennas));
        SplitVector channel = Channel, operand = Operand;
        for (int antenna = 0; antenna < Antennas; antenna++)
            channel[antenna] = samples.Correlate(antenna, operand).Times(samples.EntryScale);
        productIsStale = true;
    }

    [MethodImpl(Jit.Hot)]
    protected override void AddToProduct(int layer, Complex step)
    {
        Budget.Charge(2 + Antennas / 3);
        samples.AddLayer(layer, step.Times(samples.EntryScale), Channel);
        productIsStale = true;
    }

    [MethodImpl(Jit.Hot)]
    protected override void FinishProduct()
    {
        if (!productIsStale)
            return;
        Budget.Charge(WorkBudget.OfProduct(Layers, Antennas + 4));
        samples.Combine(Channel, Product);
        productIsStale = false;
    }

    [MethodImpl(Jit.Hot)]
    private double FillCompact(double* scales, SingleHermitian<TSingle> matrix, in SampleBlock next)
    {
        for (int layer = 0; layer < Layers; layer++)
            weights[layer] = scales == null ? 1 : (float)(scales[layer] * scales[layer]);
        return kernel.Compute(samples.Y, (float)samples.EntryScale, weights.Start, matrix.Entries, (byte*)next.Start, next.Bytes);
    }
}
