using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Writes <c>G = Floor I + Spike v v^H - Rest</c>, and proves with one Cholesky factor that Rest is positive semidefinite.
/// All that makes the objective hard to maximise is then in the single number <c>v^H x</c>.
/// </summary>
internal sealed unsafe class SplitGram<TVector>(SplitMatrix gram)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly SplitMatrix factor = new(gram.Rows, gram.Rows), scratch = new(gram.Rows, 1);

    /// <summary>A little above the second eigenvalue.</summary>
    public double Floor { get; private set; }

    public double Spike { get; private set; }

    /// <summary>v.</summary>
    public SplitVector Top { get; private set; }

    public SplitMatrix Rest { get; } = new(gram.Rows, gram.Rows);

    [MethodImpl(Jit.Hot)]
    public void Build(Lanczos<TVector> spectrum, WorkBudget budget)
    {
        int size = gram.Rows;
        (Top, Spike) = (spectrum.Top, spectrum.Largest - spectrum.Second);
        for (int column = 0; column < size; column++)
        {
            LinearAlgebra<TVector>.Scale(-1, gram.Column(column), Rest.Column(column), size);
            LinearAlgebra<TVector>.AddScaled(
                Rest.Column(column), Top[column].Conjugate() * Spike, Top, Rest.Column(column), size);
        }

        // Lanczos approaches the second eigenvalue from below, and slowly: it lies at the edge of the noise.
        double margin = 0.015 * spectrum.Second + spectrum.Residual + 1e-9 * spectrum.Largest;
        for (; ; margin = Math.Max(3 * margin, 1e-6 * spectrum.Largest))
        {
            budget.Charge(WorkBudget.OfCholesky(size));
            if (LinearAlgebra<TVector>.TryCholesky(spectrum.Second + margin, 1, Rest, factor, scratch.Column(0)))
                break;
        }

        // The factor shows definiteness only up to its own rounding, so the floor rises by that much.
        Floor = spectrum.Second + margin + Rounding.OfFactor(size, spectrum.Largest + margin, Rounding.Double);
        for (int column = 0; column < size; column++)
            Rest[column, column] = Rest[column, column].Real + Floor;
    }
}
