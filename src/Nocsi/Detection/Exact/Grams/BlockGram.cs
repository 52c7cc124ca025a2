using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>An eigenvalue that is to be lowered by a share of itself, with its vector in the smaller dimension.</summary>
internal readonly record struct Peak(SplitVector Eigenvector, double Eigenvalue, double Share);

/// <summary>
/// One block's G as the first guess and the cell search use it: in the order of the layers, scaled to a trace near 1, and held in
/// whichever of the block's two dimensions is cheaper.
/// </summary>
internal abstract unsafe class BlockGram<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The second eigenvalue lies at the edge of the noise, which takes Lanczos more steps to find in a larger matrix.
    public const int LeastSteps = 8;
    private const int RowsPerStep = 20, MostSteps = 24;

    // Once the second eigenvalue is this share of the first, the top eigenvector itself needs more steps than that.
    private const double FaintSecond = 0.7;
    private const int LayersPerFaintStep = 12;

    private readonly SplitMatrix vectors;
    private readonly int cheapChanges;
    private int changes;

    /// <param name="layers">The size of G.</param>
    /// <param name="size">The size of the matrix whose eigenvalues are found: the slots, or the antennas.</param>
    /// <param name="cheapChanges">How many single changes cost as much as a new product.</param>
    /// <param name="budget">Where the work is charged.</param>
    protected BlockGram(int layers, int size, int cheapChanges, WorkBudget budget)
    {
        (Layers, Size, this.cheapChanges, Budget) = (layers, size, cheapChanges, budget);
        vectors = new SplitMatrix(layers, 4);
        Steps = Math.Min(LeastSteps + size / RowsPerStep, MostSteps);
        Spectrum = new Lanczos<TVector>(size, Math.Min(LeastSteps + layers / LayersPerFaintStep, MostSteps));
    }

    public int Layers { get; }

    public int Size { get; }

    /// <summary>The number of independent rows of noise that G sums.</summary>
    public int Antennas { get; protected set; }

    public double Trace { get; protected set; }

    /// <summary>A bound on the norm of the error in the G that the products and couplings use.</summary>
    public double Uncertainty { get; protected set; }

    /// <summary>The steps of Lanczos that usually find the first two eigenvalues.</summary>
    public int Steps { get; }

    public Lanczos<TVector> Spectrum { get; }

    /// <summary>The top eigenvector of G, of unit length.</summary>
    public SplitVector Top => vectors.Column(0);

    /// <summary>What <see cref="Lift"/> gives for the whole of the top eigenvalue.</summary>
    public double TopSpike { get; private set; }

    public double* Diagonal => vectors.Column(1).Real;

    /// <summary>Made on first need, since a first guess alone confirms nothing.</summary>
    public RestCeiling<TVector> Ceiling => field ??= new RestCeiling<TVector>(this, Budget);

    /// <summary>The work of <see cref="FillRest"/> with weights.</summary>
    public abstract long WeighingWork { get; }

    public abstract IConfirmable Rest { get; }

    protected WorkBudget Budget { get; }

    /// <summary>The last vector multiplied, with the changes made since.</summary>
    protected SplitVector Operand => vectors.Column(2);

    protected SplitVector Product => vectors.Column(3);

    /// <summary>
    /// <c>G x</c>, valid until the next call. A vector that differs from the last in a few layers costs only those, but each
    /// change adds a rounding, so the product starts again after as many changes as there are layers.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public SplitVector Multiply(SplitVector x)
    {
        int differing = 0;
        for (int at = 0; at < Layers; at += TVector.Count)
            differing += BitOperations.PopCount(Differences(x, at));
        if (differing > cheapChanges || changes + differing > Layers)
        {
            x.CopyTo(Operand);
            StartProduct();
            (changes, differing) = (0, 0);
        }

        for (int at = 0; differing > 0; at += TVector.Count)
        {
            for (uint lanes = Differences(x, at); lanes != 0; lanes &= lanes - 1, differing--)
            {
                int layer = at + BitOperations.TrailingZeroCount(lanes);
                Change(layer, x[layer]);
            }
        }

        FinishProduct();
        return Product;
    }

    /// <summary>Changes one entry of the last vector. <see cref="ProductAt"/> follows at once, and the product may not.</summary>
    [MethodImpl(Jit.Inline)]
    public void Change(int layer, Complex value)
    {
        SplitVector operand = Operand;
        AddToProduct(layer, value - operand[layer]);
        operand[layer] = value;
        changes++;
    }

    /// <summary>A bound on the objective that costs no factor: the Frobenius norm.</summary>
    public abstract double NormBound();

    public abstract Complex ProductAt(int layer);

    /// <summary>
    /// Adds <c>-Re(conj(step_i) G[layer_i, layer_j] step_j)</c> to each entry above the diagonal. Returns a share of
    /// <c>G[layer, layer] |step|^2</c> that, taken off each move's cost, covers any rounding beyond that of double precision.
    /// </summary>
    public abstract double AddCouplings(ReadOnlySpan<Move> moves, UpperTriangle<TVector, double> couplings);

    /// <summary>
    /// Writes the unit vector v that stands for a peak in the space of the layers, and returns the n for which lowering the peak
    /// takes <c>n v v^H</c> off G. That holds for any orthonormal vectors in place of the eigenvectors.
    /// </summary>
    public abstract double Lift(in Peak peak, SplitVector direction);

    /// <summary>
    /// Fills <see cref="Rest"/> with a matrix that has the eigenvalues of <c>S H S</c>, where H is G with these peaks lowered
    /// and S is I for null, or else the diagonal of <paramref name="scales"/>, which must give <c>S G S</c> a trace of 1.
    /// Returns a bound on the norm of its error.
    /// </summary>
    public abstract double FillRest(ReadOnlySpan<Peak> peaks, double* scales);

    /// <summary>Ends the loading of a block, given its matrix in the smaller dimension.</summary>
    [MethodImpl(Jit.Hot)]
    protected void FindSpectrum(IHermitian matrix)
    {
        ForgetProduct();
        Spectrum.Run(matrix, Trace, Steps);
        if (Spectrum.Second > FaintSecond * Spectrum.Largest && Spectrum.MaxSteps > Steps)
            Spectrum.Run(matrix, Trace, Spectrum.MaxSteps);
        TopSpike = Lift(new Peak(Spectrum.Top, Spectrum.Largest, Share: 1), Top);
    }

    protected void ForgetProduct() => changes = Layers + 1;

    protected abstract void StartProduct();

    protected abstract void AddToProduct(int layer, Complex step);

    protected abstract void FinishProduct();

    [MethodImpl(Jit.Inline)]
    private uint Differences(SplitVector x, int at)
    {
        SplitVector last = Operand;
        TVector distance = TVector.Abs(*(TVector*)(x.Real + at) - *(TVector*)(last.Real + at))
            + TVector.Abs(*(TVector*)(x.Imaginary + at) - *(TVector*)(last.Imaginary + at));
        return TVector.Bits(TVector.LessThan(default, distance));
    }
}
