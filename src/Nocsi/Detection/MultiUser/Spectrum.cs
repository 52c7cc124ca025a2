using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// The eigenpairs of a block's Gram matrix, and a confirmed bound on the distance from the matrix that they describe to the true
/// one. Lanczos steps stop once the trace is used up, so with few antennas the work follows the rank and not the block length.
/// </summary>
internal sealed unsafe class Spectrum<TVector>(UsersBlock<TVector> block, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The share of the trace that may be left out. It is far below the tolerance of a proof, and above the trace's own rounding.
    private const double LeastRest = 1e-13;

    // A Lanczos vector below this share of the trace is rounding alone: an invariant subspace has ended.
    private const double LeastCoupling = 1e-14;

    private readonly int layers = block.Layers;
    private readonly SplitMatrix vectors = new(block.Layers, block.Layers + 1);
    private readonly double[] values = new double[block.Layers], coupling = new double[block.Layers];
    private readonly double[] unseen = new double[block.Layers];

    /// <summary>The eigenpairs that were found. All other eigenvalues count as zero.</summary>
    public int Count { get; private set; }

    /// <summary>A bound on the distance from the vectors to a set that is exactly orthonormal.</summary>
    public double Skew { get; private set; }

    /// <summary>A bound on the error of each eigenvalue.</summary>
    public double Error { get; private set; }

    /// <summary>A bound on every candidate's objective: the largest eigenvalues, one per user, and their error.</summary>
    public double Bound { get; private set; }

    /// <summary>The eigenvalues, falling.</summary>
    public double this[int index] => index < Count ? values[index] : 0;

    /// <summary>The work of <see cref="TryFind"/> at this rank.</summary>
    public static long Work(int layers, int rank) =>
        rank * (2 * WorkBudget.OfProduct(layers, layers) + 8 * WorkBudget.OfProduct(layers + 32, rank));

    public SplitVector Vector(int index) => vectors.Column(index);

    /// <summary>Writes <c>gain G + sum of weights[k] v_k v_k^H</c>, and returns its Frobenius norm.</summary>
    public double Compose(double gain, ReadOnlySpan<double> weights, SplitMatrix output)
    {
        budget.Charge((8 + weights.Length / 2) * WorkBudget.OfProduct(layers, layers));
        return HermitianForms<TVector>.AddLowRank(gain, block.Gram, weights, vectors, Vector(layers), output);
    }

    /// <summary>Returns false when the budget ran out, or the result could not be confirmed.</summary>
    [MethodImpl(Jit.Hot)]
    public bool TryFind(SplitMatrix scratch)
    {
        if (!Tridiagonalise())
            return false;
        Tridiagonal<TVector>.Diagonalise(values.AsSpan(0, Count), coupling, Rounding.Double * block.Trace, vectors);

        double squares = 0;
        for (int index = 0; index < Count; index++)
        {
            values[index] = Math.Max(values[index], 0);
            for (int other = 0; other <= index; other++)
                squares += 2 * (Dot(Vector(other), Vector(index)) - (other == index ? 1 : 0)).Energy();
        }

        double residual = Compose(-1, values.AsSpan(0, Count), scratch);

        // Orthonormal vectors lie within the skew of these, and so describe a matrix within 3 skew times the top eigenvalue.
        Skew = Math.Sqrt(squares) + Count * block.SumError;
        Error = 2 * residual + 3 * Skew * values[0] + 2 * block.SumError * block.Trace + block.Uncertainty;
        Bound = 0;
        for (int user = 0; user < block.Users; user++)
            Bound += this[user] + Error;
        return Skew < 0.5 && double.IsFinite(Bound);
    }

    [MethodImpl(Jit.Hot)]
    private bool Tridiagonalise()
    {
        double rest = block.Trace, length = 0;
        unseen.AsSpan().Fill(1);
        for (Count = 0; Count < layers && rest > LeastRest * block.Trace; Count++)
        {
            budget.Charge(Work(layers, Count + 1) - Work(layers, Count));
            if (!budget.Lasts())
                return false;
            SplitVector vector = Vector(Count), next = Vector(Count + 1);
            if (length == 0)
                length = StartAnew(vector);
            LinearAlgebra<TVector>.Scale(1 / length, vector, vector, layers);
            for (int layer = 0; layer < layers; layer++)
                unseen[layer] -= vector[layer].Energy();

            LinearAlgebra<TVector>.Multiply(block.Gram, vector, next);
            rest -= values[Count] = Dot(vector, next).Real;
            length = Orthogonalise(next, Count + 1);
            coupling[Count] = length = length > LeastCoupling * block.Trace ? length : 0;
        }

        return true;
    }

    /// <summary>Takes the layer that the vectors so far cover least, and returns the length of its new part.</summary>
    private double StartAnew(SplitVector vector)
    {
        int freest = 0;
        for (int layer = 1; layer < layers; layer++)
            freest = unseen[layer] > unseen[freest] ? layer : freest;
        vector.Clear();
        vector[freest] = 1;
        return Orthogonalise(vector, Count);
    }

    [MethodImpl(Jit.Hot)]
    private double Orthogonalise(SplitVector vector, int earlier)
    {
        for (int pass = 0; pass < 2; pass++)
        {
            for (int index = earlier - 1; index >= 0; index--)
                LinearAlgebra<TVector>.AddScaled(vector, -Dot(Vector(index), vector), Vector(index), vector, layers);
        }

        return Math.Sqrt(Dot(vector, vector).Real);
    }

    private Complex Dot(SplitVector left, SplitVector right) => LinearAlgebra<TVector>.Dot(left, right, layers);
}
