using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The paper's tree. With <c>R^H R = shift I - G</c> and R upper triangular, <c>f(x) = shift - |R x|^2 / |x|^2</c>, and the
/// metric <c>|R x|^2</c> is a sum with one term per layer that depends only on the symbols from that layer up. Where every symbol
/// has the same energy, <c>shift I</c> may be any diagonal D whose mean is the shift.
/// </summary>
internal sealed class SearchTree(int layers)
{
    // An eigenvalue errs by about the square of its residual, so a small share of that will do. The second term keeps the
    // pivots of a noise-free block clear of rounding.
    private const double ResidualShare = 0.1, LeastMargin = 1e-9;

    private readonly SplitMatrix scratch = new(layers, 1);

    /// <summary>R. Entries below its diagonal are undefined.</summary>
    public SplitMatrix Factor { get; } = new(layers, layers);

    /// <summary>The paper's rho: a little above the largest eigenvalue.</summary>
    public double Shift { get; set; }

    /// <summary>How far an objective read from this tree can lie from the true one.</summary>
    public double Uncertainty { get; set; }

    /// <summary>Factors with the smallest shift that works, trying from just above the estimated eigenvalue upwards.</summary>
    [MethodImpl(Jit.Hot)]
    public void Build<TVector>(
        SplitMatrix gram, double trace, double gramUncertainty, Lanczos<TVector> spectrum, WorkBudget budget)
        where TVector : unmanaged, ISimd<TVector, double>
    {
        double margin = ResidualShare * spectrum.Residual + LeastMargin * spectrum.Largest;
        (Shift, int tries) = LinearAlgebra<TVector>.FactorAbove(spectrum.Largest, margin, trace, gram, Factor, scratch.Column(0));
        budget.Charge(tries * WorkBudget.OfCholesky(layers));
        Transpose();
        Uncertainty = gramUncertainty + Rounding.OfFactor(layers, Shift, Rounding.Double);
    }

    /// <summary>Makes R from the lower triangle, where a factorisation leaves <c>R^H</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Transpose()
    {
        for (int column = 0; column < layers; column++)
        {
            for (int row = 0; row < column; row++)
                Factor[row, column] = Factor[column, row].Conjugate();
        }
    }

    [MethodImpl(Jit.Inline)]
    public double Pivot(int layer) => Factor[layer, layer].Real;

    /// <summary>What the symbols above a layer add to its row of <c>R x</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public Complex Offset(int layer, ReadOnlySpan<Complex> symbols)
    {
        Complex offset = Complex.Zero;
        for (int above = layer + 1; above < symbols.Length; above++)
            offset += Factor[layer, above] * symbols[above];
        return offset;
    }
}
