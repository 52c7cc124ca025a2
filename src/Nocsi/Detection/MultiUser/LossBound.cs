using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// A lower bound on a candidate's loss, the amount by which its objective falls short of <see cref="Spectrum{TVector}.Bound"/>,
/// once some users are chosen. If the loss is within the slack, any sequence <c>s</c> of the candidate has
/// <c>Spent + (s^H B s) / (s^H W s) &lt;= loss</c>. docs/several-users.md derives the two forms and their margins.
/// </summary>
internal sealed class LossBound<TVector>(UsersBlock<TVector> block, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // A sequence whose projection would need a wider relative margin than this is left in. That is always valid, but weaker.
    private const double MaxMargin = 1e-5;

    private readonly int layers = block.Layers;
    private readonly SplitMatrix scratch = new(block.Layers, 2);
    private readonly double[] weights = new double[block.Layers];

    /// <summary><c>B</c>: what a sequence has outside the signal subspace, weighted by the eigenvalue gaps.</summary>
    public SplitMatrix Outside { get; } = new(block.Layers, block.Layers);

    /// <summary><c>W</c>: what it has inside. Its eigenvalues are at most 1, but for margins.</summary>
    public SplitMatrix Inside { get; } = new(block.Layers, block.Layers);

    /// <summary>The Frobenius norm of <see cref="Outside"/>.</summary>
    public double OutsideNorm { get; private set; }

    /// <summary>The Frobenius norm of <see cref="Inside"/>.</summary>
    public double InsideNorm { get; private set; }

    /// <summary>The loss that the chosen users already account for.</summary>
    public double Spent { get; private set; }

    /// <summary>Becomes the bound with no user chosen, for candidates that lose no more than <paramref name="slack"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Start(Spectrum<TVector> spectrum, double slack)
    {
        // The extra covers the rounding of the differences below.
        slack += 16 * Rounding.Double * block.Trace;
        double weakest = spectrum[block.Users - 1], cut = weakest - slack, gap = cut - spectrum[layers - 1];

        // Without a gap the forms are 0 and I, which rule nothing out.
        int count = gap > 0 ? spectrum.Count : 0, signal = 0;
        double diagonal = gap > 0 ? cut : 0, margin = 3 * spectrum.Skew + layers * block.SumError;
        for (int index = 0; index < count; index++)
            weights[index] = -Math.Min(spectrum[index], cut);
        OutsideNorm = spectrum.Compose(0, weights.AsSpan(0, count), Outside);
        for (; signal < count && spectrum[signal] >= cut; signal++)
            weights[signal] = gap / (gap + Math.Max(spectrum[signal] - weakest, 0));
        InsideNorm = spectrum.Compose(0, weights.AsSpan(0, signal), Inside);
        AddDiagonals(diagonal * (1 - margin), gap > 0 ? margin : 1);
        Spent = 0;
    }

    /// <summary>
    /// Starts from <c>B = top I - G</c> and <c>W = I</c> instead. That grants each open user the top eigenvalue, so it is weak at
    /// first, but for the last user it is the loss itself.
    /// </summary>
    public void StartExact(Spectrum<TVector> spectrum)
    {
        double top = spectrum[0] + 2 * spectrum.Error;
        (OutsideNorm, InsideNorm) = (spectrum.Compose(-1, [], Outside), spectrum.Compose(0, [], Inside));
        AddDiagonals(top, 1);
        Spent = spectrum.Bound - block.Users * (top + spectrum.Error);
    }

    /// <summary>Becomes <paramref name="before"/> with one more user chosen. Returns false when that passes the slack.</summary>
    /// <param name="before">The bound for the users chosen earlier.</param>
    /// <param name="sequence">The user's sequence.</param>
    /// <param name="slack">The largest loss of interest.</param>
    [MethodImpl(Jit.Hot)]
    public bool TryChoose(LossBound<TVector> before, SplitVector sequence, double slack)
    {
        budget.Charge(8 * WorkBudget.OfProduct(layers, layers));
        SplitVector inside = scratch.Column(0), outside = scratch.Column(1);
        LinearAlgebra<TVector>.Multiply(before.Inside, sequence, inside);
        LinearAlgebra<TVector>.Multiply(before.Outside, sequence, outside);
        double length = Dot(sequence, inside), cost = Dot(sequence, outside) / length;

        // The less of a sequence is new, the more its projection magnifies rounding.
        double growth = Math.Max(before.InsideNorm, 1) * Dot(sequence, sequence) / length;
        double margin = 24 * block.SumError * growth * growth;
        if (!(length > 0 && margin <= MaxMargin))
            (length, cost, margin) = (double.PositiveInfinity, 0, 0);
        Spent = before.Spent + cost - margin * before.OutsideNorm;
        if (Spent > slack)
            return false;

        LinearAlgebra<TVector>.AddScaled(outside, -0.5 * cost, inside, outside, layers);
        InsideNorm = HermitianForms<TVector>.AddPair(before.Inside, -0.5 / length, inside, inside, Inside);
        OutsideNorm = HermitianForms<TVector>.AddPair(before.Outside, -1 / length, inside, outside, Outside);

        // A smaller B and a larger W keep the bound true, so that is where the margins go.
        AddDiagonals(-margin * before.OutsideNorm, margin * before.InsideNorm);
        return true;
    }

    /// <summary><c>s^H W s / |s|^2</c>, which is small for a strong user.</summary>
    public double InsideShare(SplitVector sequence)
    {
        LinearAlgebra<TVector>.Multiply(Inside, sequence, scratch.Column(0));
        return Dot(sequence, scratch.Column(0)) / Dot(sequence, sequence);
    }

    private void AddDiagonals(double outside, double inside)
    {
        HermitianForms<TVector>.AddDiagonal(Outside, outside);
        HermitianForms<TVector>.AddDiagonal(Inside, inside);
        OutsideNorm += Math.Sqrt(layers) * Math.Abs(outside);
        InsideNorm += Math.Sqrt(layers) * inside;
    }

    private double Dot(SplitVector left, SplitVector right) => LinearAlgebra<TVector>.Dot(left, right, layers).Real;
}
