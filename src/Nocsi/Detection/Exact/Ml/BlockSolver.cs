using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Solves one block in double precision. The cell search and the plain search take turns under one budget and share one
/// incumbent, and the first to finish gives the proof.
/// </summary>
internal sealed class BlockSolver<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    private const int ShortTreeBits = 64;

    private readonly Constellation constellation;
    private readonly TreeRoute<TVector> plain;
    private readonly Incumbent<TVector> incumbent;
    private readonly WorkBudget budget;
    private readonly MlRoute route;
    private readonly int slots;
    private readonly SplitMatrix gram;
    private readonly Lanczos<TVector> spectrum;
    private readonly LocalSearch<TVector> localSearch;
    private double trace, uncertainty;
    private bool precise, plainStarted, cellsStarted;

    public BlockSolver(
        Constellation constellation, TreeRoute<TVector> plain, Incumbent<TVector> incumbent, WorkBudget budget, MlRoute route)
    {
        (this.constellation, this.plain, this.incumbent, this.budget, this.route) =
            (constellation, plain, incumbent, budget, route);
        slots = plain.Tree.Factor.Rows;
        gram = new SplitMatrix(slots, slots);
        spectrum = new Lanczos<TVector>(slots, maxSteps: Math.Min(8 + slots / 12, 24));
        localSearch = new LocalSearch<TVector>(constellation, gram, budget);
    }

    private CellSearch<TVector> Cells => field ??= new CellSearch<TVector>(constellation, gram, localSearch, incumbent, budget);

    private Balancer<TVector> Balancer => field ??= new Balancer<TVector>(slots);

    private GramKernel<TVector, double> PreciseKernel => field ??= new GramKernel<TVector, double>(slots);

    private GramMatrix<double> PreciseGram => field ??= PreciseKernel.NewMatrix();

    /// <summary>
    /// Makes the first guess alone, and returns a bound on the objective that costs no factor: the Frobenius norm.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double Guess(GramMatrix<float> source)
    {
        Load(source);
        OfferGuess();
        return FrobeniusBound();
    }

    [MethodImpl(Jit.Hot)]
    public double Solve(GramMatrix<float> source, in SampleBlock samples)
    {
        bool plainIsUntried = incumbent.Objective < 0;
        Load(source);
        OfferGuess();
        bool proven =
            (plainIsUntried && TryPlainFirst()) || Alternate() || (budget.Lasts() && SolvePrecisely(samples, source.SampleExponent));
        return proven ? incumbent.Objective : UpperBound();
    }

    /// <summary>Starts again on a Gram matrix in double precision, keeping the incumbent.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool SolvePrecisely(in SampleBlock samples, int sampleExponent)
    {
        budget.Charge(slots * WorkBudget.OfProduct(samples.Antennas, slots) / 2);
        PreciseKernel.Compute(samples, number: 0, PreciseGram);
        PreciseGram.AdoptScale(sampleExponent);
        Load(PreciseGram);
        return TryPlainFirst() || Alternate();
    }

    [MethodImpl(Jit.Hot)]
    private void Load<T>(GramMatrix<T> source)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        source.ExpandTo(gram, incumbent.Order.Slots);

        // Real sequences see only the real part of G, which holds half of the noise.
        for (int column = 0; column < slots && incumbent.Order.IsReal; column++)
            gram.Column(column).ClearImaginary();
        (trace, uncertainty, precise) = (source.Trace, source.Uncertainty, typeof(T) == typeof(double));
        (plainStarted, cellsStarted) = (false, false);
        spectrum.Run(gram, trace);
    }

    [MethodImpl(Jit.Hot)]
    private void OfferGuess()
    {
        Span<int> guess = plain.FirstGuess.Find(spectrum.Top, incumbent.Order);
        if (route == MlRoute.CellsFromNothing)
            guess.Clear();
        else
            localSearch.Improve(guess, incumbent.Order);
        incumbent.Offer(guess);
    }

    /// <summary>
    /// A clean QAM block needs one descent but many cells. With a constant modulus the cells are few in any case.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool TryPlainFirst() => route == MlRoute.Automatic && !incumbent.Order.IsConstantModulus
        && plain.IsPromising(spectrum.Largest) && CanGoOn() && RunPlain(plain.BriefWork);

    /// <summary>
    /// Returns true with a proof; false when the budget has ended or single precision cannot tell the rivals apart.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool Alternate()
    {
        // The search that is behind its share goes next. Each counts its coming turn, and the plain one its factor too.
        double share = PlainShare(), cellWork = plain.BriefWork, plainWork = cellWork + WorkBudget.OfCholesky(slots);
        while (CanGoOn())
        {
            long before = budget.Spent;
            bool plainIsDue = plainWork * (1 - share) <= cellWork * share;
            if (plainIsDue ? RunPlain(plain.BriefWork) : RunCells(plain.BriefWork))
                return true;
            (plainIsDue ? ref plainWork : ref cellWork) += budget.Spent - before;
        }

        return false;
    }

    /// <summary>
    /// The cell search is the faster one, except on a short block of constant modulus whose signal hardly clears the noise.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double PlainShare()
    {
        if (route != MlRoute.Automatic)
            return route == MlRoute.PlainOnly ? 1 : 0;
        if (incumbent.Order.DataLayers * constellation.BitsPerSymbol > ShortTreeBits)
            return 0.1;
        double noise = (trace - spectrum.Largest) / (slots - 1);
        bool faint = spectrum.Second - noise > 0.45 * (incumbent.Objective - noise);
        return faint && incumbent.Order.IsConstantModulus ? 0.9 : 0.25;
    }

    [MethodImpl(Jit.Hot)]
    private bool CanGoOn()
    {
        // Rounding matters once it is a fair share of what one wrong symbol costs, or once it has let many near-ties through.
        double symbolCost = incumbent.Objective * constellation.Geometry.MinDistanceSquared / incumbent.Order.MeanEnergy;
        return budget.Lasts() && (precise || (uncertainty < 0.1 * symbolCost && incumbent.NearTies < 16 + slots));
    }

    [MethodImpl(Jit.Hot)]
    private bool RunPlain(long allowance)
    {
        if (!plainStarted)
        {
            if (incumbent.Order.IsConstantModulus)
                Balancer.Build(plain.Tree, gram, uncertainty, spectrum.Top, incumbent.Order, budget);
            else
                plain.Tree.Build(gram, trace, uncertainty, spectrum, budget);
            plain.Search.Start();
            plainStarted = true;
        }

        return plain.Search.Run(Math.Min(allowance, budget.Left));
    }

    [MethodImpl(Jit.Hot)]
    private bool RunCells(long allowance)
    {
        if (!cellsStarted)
        {
            Cells.Start(spectrum, uncertainty);
            cellsStarted = true;
        }

        return Cells.Run(Math.Min(allowance, budget.Left));
    }

    private double UpperBound()
    {
        double bound = FrobeniusBound();
        if (plainStarted)
            bound = Math.Min(bound, plain.Search.UpperBound());
        if (cellsStarted)
            bound = Math.Min(bound, Cells.UpperBound());

        // What the searches have already closed lies below the incumbent's threshold.
        return Math.Max(bound, incumbent.Threshold(uncertainty: 0));
    }

    [MethodImpl(Jit.Hot)]
    private double FrobeniusBound()
    {
        double energy = 0;
        for (int column = 0; column < slots; column++)
            energy += LinearAlgebra<TVector>.Dot(gram.Column(column), gram.Column(column), slots).Real;
        return Math.Sqrt(energy) * (1 + 1e-12) + uncertainty;
    }
}
