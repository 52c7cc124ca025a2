using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Solves one block in double precision. The cell search and the plain search take turns under one budget and share one incumbent,
/// and the first to finish gives the proof.
/// </summary>
internal sealed class BlockSolver<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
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

    public BlockSolver(Constellation constellation, TreeRoute<TVector> plain, Incumbent<TVector> incumbent, WorkBudget budget, MlRoute route)
    {
        (this.constellation, this.plain, this.incumbent, this.budget, this.route) = (constellation, plain, incumbent, budget, route);
        slots = plain.Tree.Factor.Rows;
        gram = new SplitMatrix(slots, slots);
        spectrum = new Lanczos<TVector>(slots, maxSteps: Math.Min(8 + slots / 12, 24));
        localSearch = new LocalSearch<TVector>(constellation, gram, budget);
    }

    private CellSearch<TVector> Cells => field ??= new CellSearch<TVector>(constellation, gram, localSearch, incumbent, budget);

    private GramKernel<TVector, double> PreciseKernel => field ??= new GramKernel<TVector, double>(slots);

    private GramMatrix<double> PreciseGram => field ??= PreciseKernel.NewMatrix();

    /// <summary>Makes the first guess alone, and returns a bound on the objective that costs no factor: the Frobenius norm.</summary>
    [MethodImpl(Jit.Hot)]
    public double Guess(GramMatrix<float> source)
    {
        Load(source, rescale: 1);
        OfferGuess();
        return FrobeniusBound();
    }

    [MethodImpl(Jit.Hot)]
    public (bool Proven, double UpperBound) Solve(GramMatrix<float> source, in SampleBlock samples)
    {
        bool triedInLanes = incumbent.Objective >= 0;
        Load(source, rescale: 1);
        OfferGuess();
        if (!Search(triedInLanes) && budget.Lasts())
        {
            // Double precision may round the trace to the other side of a power of two; the incumbent's units must stand.
            PreciseKernel.Compute(samples, number: 0, PreciseGram);
            budget.Charge(slots * WorkBudget.OfProduct(samples.Antennas, slots) / 2);
            Load(PreciseGram, source.SampleScale / PreciseGram.SampleScale);
            Search(triedInLanes: false);
        }

        return Proven ? (true, 0) : (false, UpperBound());
    }

    private bool Proven { get; set; }

    [MethodImpl(Jit.Hot)]
    private void Load<T>(GramMatrix<T> source, double rescale)
        where T : unmanaged, System.Numerics.IFloatingPointIeee754<T>
    {
        source.EntryScale *= rescale * rescale;
        source.ExpandTo(gram, incumbent.Order.Slots);
        (trace, uncertainty) = (source.Trace * rescale * rescale, source.Uncertainty * rescale * rescale);
        (precise, plainStarted, cellsStarted, Proven) = (typeof(T) == typeof(double), false, false, false);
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

    /// <summary>Returns true with a proof; false when the budget has ended or single precision cannot tell the rivals apart.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Search(bool triedInLanes)
    {
        if (!CanGoOn())
            return false;
        if (route == MlRoute.Automatic && !triedInLanes && plain.IsPromising(spectrum.Largest) && RunPlain(plain.BriefWork))
            return Proven = true;

        double plainShare = PlainShare();
        for (long turn = 4 * plain.BriefWork; CanGoOn(); turn = Math.Min(2 * turn, WorkBudget.Stint))
        {
            long before = budget.Spent;
            if (plainShare < 1 && RunCells((long)(turn * (1 - plainShare))))
                return Proven = true;

            // A cell is never left half done, so the cell search may overrun its turn.
            double earned = plainShare < 1 ? (budget.Spent - before) * plainShare / (1 - plainShare) : turn;
            bool worthStarting = plainStarted || budget.Spent * plainShare > WorkBudget.OfCholesky(slots) || plainShare == 1;
            if (plainShare > 0 && worthStarting && CanGoOn() && RunPlain((long)earned))
                return Proven = true;
        }

        return false;
    }

    /// <summary>The cell search needs a top eigenvalue that stands clear of the rest; the plain search needs a short block.</summary>
    private double PlainShare()
    {
        if (route != MlRoute.Automatic)
            return route == MlRoute.PlainOnly ? 1 : 0;
        return slots <= 32 ? Tune.H : 0.1;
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
            plain.Tree.Build(gram, uncertainty, spectrum, budget);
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
