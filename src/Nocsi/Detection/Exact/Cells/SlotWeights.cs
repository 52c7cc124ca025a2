using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// A bound loses only in the slots whose margin is below their diagonal. The semidefinite dual therefore lowers the diagonal
/// there, and pays for it in the sure slots. This takes <c>D = s max(margin, least)</c>, predicts the best least weight from the
/// spectrum of noise, and has the factor s confirmed.
/// </summary>
internal sealed unsafe class SlotWeights<TVector>(SplitGram<TVector> split, CellLayers roles, int layers, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The least weight is tried from twice the floor down, halving. The best must promise at most this share of the loss.
    private const int Trials = 9;
    private const double WorthwhileShare = 0.9;

    // Noise with these weights has no eigenvalue above N / y + sum of 1 / (weight - y), for any y below the least weight.
    // This share of it is close to the best y.
    private const double EdgePoint = 0.6;

    // The tangent must serve the cells around its anchor too, where the margins differ. So only this share of each is counted.
    private const double Trust = 0.75;

    // Under this share of the trace the objective is lost in single precision, and the weights would leave its range.
    private const double LeastObjective = 1e-4;

    private readonly SplitMatrix vectors = new(layers, 1);

    private double* Weights => vectors.Column(0).Imaginary;

    [MethodImpl(Jit.Hot)]
    public bool TrySetDiagonal(double* margins, double threshold, Tangent tangent, bool always)
    {
        BlockGram<TVector> gram = split.Gram;
        if (!(threshold > split.Floor && threshold > LeastObjective * gram.Trace))
            return false;
        double strong = 0;
        for (int layer = 0; layer < layers; layer++)
            strong += roles.Strengths[layer] * roles.Strengths[layer];

        budget.Charge(Trials * (10 + layers / 4) + layers);
        double rank = Math.Max(gram.Antennas - split.Directions, 1), edge = Math.Sqrt(rank) + Math.Sqrt(strong);
        double bestLeast = 0, bestLoss = always ? double.MaxValue : WorthwhileShare * Loss(margins, tangent.Diagonal, 1);
        double least = 2 * split.Floor;
        for (int trial = 0; trial < Trials; trial++, least /= 2)
        {
            double scale = (SetWeights(margins, least, threshold) + rank / (EdgePoint * least)) * split.Floor / (edge * edge);
            double loss = Loss(margins, Weights, scale);
            if (loss < bestLoss)
                (bestLeast, bestLoss) = (least, loss);
        }

        if (bestLeast == 0)
            return false;
        SetWeights(margins, bestLeast, threshold);
        Confirm(gram, tangent);
        return true;
    }

    /// <summary>Returns the sum over the slots in the bound on the eigenvalues.</summary>
    [MethodImpl(Jit.Hot)]
    private double SetWeights(double* margins, double least, double largest)
    {
        TVector sum = default;
        for (int at = 0; at < layers; at += TVector.Count)
        {
            TVector strength = *(TVector*)(roles.Strengths + at), variance = strength * strength;
            TVector weight = *(TVector*)(Weights + at) =
                TVector.Max(TVector.Min(*(TVector*)(margins + at), TVector.Splat(largest)), strength * TVector.Splat(least));
            sum += variance / (weight - variance * TVector.Splat(EdgePoint * least));
        }

        return TVector.Sum(sum);
    }

    /// <summary>In proportion to what the relaxation loses with <c>scale</c> times these weights as its diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    private double Loss(double* margins, double* weights, double scale)
    {
        TVector sum = default;
        for (int at = 0; at < layers; at += TVector.Count)
        {
            TVector diagonal = *(TVector*)(weights + at) * TVector.Splat(scale);
            TVector excess = diagonal - *(TVector*)(margins + at) * TVector.Splat(Trust);
            sum += TVector.Select(TVector.LessThan(default, excess), excess * excess / diagonal, default);
        }

        return TVector.Sum(sum);
    }

    /// <summary>If <c>S H S</c> has no eigenvalue above s, then <c>s / S^2 - H</c> is positive semidefinite.</summary>
    [MethodImpl(Jit.Hot)]
    private void Confirm(BlockGram<TVector> gram, Tangent tangent)
    {
        double* scales = vectors.Column(0).Real;
        double trace = 0;
        for (int layer = 0; layer < layers; layer++)
            trace += gram.Diagonal[layer] / Weights[layer];
        for (int layer = 0; layer < layers; layer++)
            scales[layer] = 1 / Math.Sqrt(trace * Weights[layer]);

        double ceiling = gram.Ceiling.ConfirmScaled(split.Peaks, scales), largest = 0;
        for (int layer = 0; layer < layers; layer++)
            largest = double.MaxNative(largest, tangent.Diagonal[layer] = ceiling * trace * Weights[layer]);
        tangent.LargestDiagonal = largest;
    }
}
