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
    // The least weight is tried from twice the floor down, in these steps.
    private const int Trials = 12;
    private const double TrialStep = 1.6;

    // Weights are confirmed only if they promise at most this share of the loss.
    private const double WorthwhileShare = 0.9;

    // Noise with these weights has no eigenvalue above N / y + sum of 1 / (weight - y), for any y below the least weight.
    // The best y is sqrt(N) / (sqrt(N) + sqrt(k)) of it, where k slots have that weight: about this share of all.
    private const double DoubtfulShare = 0.25;

    // The tangent must serve the cells around its anchor too, where the margins differ. So only this share of each is counted.
    private const double Trust = 0.75;

    // Under this share of the trace the objective is lost in single precision, and the weights would leave its range.
    private const double LeastObjective = 1e-4;

    private readonly SplitMatrix vectors = new(layers, 1);
    private double edgePoint;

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

        double rank = Math.Max(gram.Antennas - split.Directions, 1), edge = Math.Sqrt(rank) + Math.Sqrt(strong);
        edgePoint = Math.Sqrt(rank) / (Math.Sqrt(rank) + Math.Sqrt(DoubtfulShare * layers));
        budget.Charge(Trials * (10 + layers / 4) + layers);
        double noise = split.Floor / (edge * edge), loss = always ? double.MaxValue : Loss(margins, tangent.Diagonal, 1);
        double bestLeast = 0, bestLoss = WorthwhileShare * loss, least = 2 * split.Floor;
        for (int trial = 0; trial < Trials; trial++, least /= TrialStep)
        {
            double predicted = noise * (SetWeights(margins, least, threshold) + rank / (edgePoint * least));
            if (Loss(margins, Weights, predicted) is var promised && promised < bestLoss)
                (bestLeast, bestLoss) = (least, promised);
        }

        if (bestLeast == 0)
            return false;
        SetWeights(margins, bestLeast, threshold);
        double scale = Confirm(gram);
        if (!(Loss(margins, Weights, scale) < loss))
            return false;
        tangent.SetDiagonal(Weights, scale);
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
            sum += variance / (weight - variance * TVector.Splat(edgePoint * least));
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

    /// <summary>Returns an s for which <c>s W - H</c> is positive semidefinite: a ceiling for H scaled on both sides.</summary>
    [MethodImpl(Jit.Hot)]
    private double Confirm(BlockGram<TVector> gram)
    {
        double* scales = vectors.Column(0).Real;
        double trace = 0;
        for (int layer = 0; layer < layers; layer++)
            trace += gram.Diagonal[layer] / Weights[layer];
        for (int layer = 0; layer < layers; layer++)
            scales[layer] = 1 / Math.Sqrt(trace * Weights[layer]);

        return trace * gram.Ceiling.ConfirmScaled(split.Peaks, scales);
    }
}
