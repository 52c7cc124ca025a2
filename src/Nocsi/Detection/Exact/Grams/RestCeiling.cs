using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Proves, by a Cholesky factor in the smaller dimension, a ceiling on the eigenvalues of H: what is left of G once some peaks
/// have been lowered.
/// </summary>
internal sealed unsafe class RestCeiling<TVector>(BlockGram<TVector> gram, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Lanczos approaches the edge of the noise from below, and slowly. With this share added the first factor seldom fails.
    // In a matrix no larger than its steps it arrives, and the second share covers only the rounding.
    private const double EdgeMargin = 0.012, ArrivedMargin = 1e-3;

    // As a share of the trace. It keeps the pivots of a noise-free block clear of rounding.
    private const double LeastMargin = 1e-6;

    // The steps that Lanczos spends on the top eigenvalue of G, which H no longer has.
    private const int StepsForSignal = 3;

    private readonly int size = gram.Size;
    private readonly IConfirmable rest = gram.Rest;
    private readonly SplitMatrix vector = new(gram.Size, 1);

    /// <summary>The work of <see cref="ConfirmScaled"/>.</summary>
    public long ScaledWork => gram.WeighingWork + SpectrumWork + FactorWork;

    private long SpectrumWork => 1000 + 12 * WorkBudget.OfProduct(size, size);

    private long FactorWork => WorkBudget.OfCholesky(size) / 2;

    private Lanczos<TVector> Spectrum =>
        field ??= new(size, Math.Max(gram.Steps - StepsForSignal, BlockGram<TVector>.LeastSteps));

    /// <summary>Returns a number that no eigenvalue of H passes: a little above <paramref name="estimate"/> if it can.</summary>
    [MethodImpl(Jit.Hot)]
    public double Confirm(ReadOnlySpan<Peak> peaks, double estimate, double doubt) =>
        Confirm(estimate, doubt, gram.Trace, gram.FillRest(peaks, scales: null));

    /// <summary>The same for <c>S H S</c>, where S is a diagonal that gives <c>S G S</c> a trace of 1.</summary>
    [MethodImpl(Jit.Hot)]
    public double ConfirmScaled(ReadOnlySpan<Peak> peaks, double* scales)
    {
        budget.Charge(gram.WeighingWork);
        double error = gram.FillRest(peaks, scales);
        return Confirm(TryEstimate(error)?.Largest ?? 0, doubt: 0, trace: 1, error);
    }

    /// <summary>
    /// The next peak, orthogonal to the first, with the third eigenvalue and its own residual. Null where only rounding is left.
    /// </summary>
    public (Peak Second, double Third, double Doubt)? FindSecond(Peak first)
    {
        if (TryEstimate(gram.FillRest([first with { Share = 1 }], scales: null)) is not { } spectrum)
            return null;
        SplitVector top = first.Eigenvector, second = vector.Column(0);
        LinearAlgebra<TVector>.AddScaled(spectrum.Top, -LinearAlgebra<TVector>.Dot(top, spectrum.Top, size), top, second, size);

        // One pass leaves the two orthogonal to a few roundings, provided that it took little off.
        double energy = LinearAlgebra<TVector>.Dot(second, second, size).Real;
        if (!(energy > 0.5))
            return null;
        LinearAlgebra<TVector>.Scale(1 / Math.Sqrt(energy), second, second, size);
        return (new Peak(second, spectrum.Largest, Share: 0), spectrum.Second, spectrum.Residual);
    }

    [MethodImpl(Jit.Hot)]
    private Lanczos<TVector>? TryEstimate(double error)
    {
        double trace = 0;
        for (int at = 0; at < size; at++)
            trace += rest[at, at].Real;
        if (!(trace > error))
            return null;
        budget.Charge(SpectrumWork);
        Spectrum.Run(rest, trace, Spectrum.MaxSteps);
        return Spectrum;
    }

    [MethodImpl(Jit.Hot)]
    private double Confirm(double estimate, double doubt, double trace, double error)
    {
        double share = size > BlockGram<TVector>.LeastSteps ? EdgeMargin : ArrivedMargin;
        double margin = share * estimate + doubt + LeastMargin * trace;
        (double ceiling, int tries) = rest.Confirm(estimate, margin, trace);
        budget.Charge(tries * FactorWork);
        return ceiling + error;
    }
}
