using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>
/// The LLRs of a receiver whose channel comes from the pilots alone. Each equalised value <c>z</c> is judged by itself: a point
/// <c>s</c> has the log likelihood <c>-g |z - s|^2 / e</c>, for the gain <c>g</c> and the error variance <c>e</c> that
/// <c>z</c> has, given the pilots.
/// </summary>
internal sealed unsafe class PilotDemapper<TVector>(Constellation constellation, int slots, int users)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Noise-free blocks are given this share of the mean symbol energy as error, which keeps every score finite.
    private const double LeastError = 1e-12;

    private readonly UserMatrix filteredPower = new(users), gains = new(users);
    private readonly SplitMatrix estimates = new(slots, 1);
    private readonly AlignedArray<TVector> scores = new(constellation.Points.Length);
    private readonly BitOdds<TVector> odds = new(constellation);
    private readonly double energySpread = constellation.Points.ToArray()
        .Average(point => Math.Pow(point.Energy() - constellation.Geometry.MeanEnergy, 2)) / constellation.Geometry.MeanEnergy;

    /// <summary>Writes <c>[user, data slot, bit]</c> for the decisions that the equaliser has just made.</summary>
    [MethodImpl(Jit.Hot)]
    public void Demap(
        SequenceFit<TVector> pilotFit, Equaliser<TVector> equaliser, MmsePrior<TVector> prior, ReadOnlySpan<int> indices,
        Span<float> llr)
    {
        // Given the pilots, the channel has the mean C Inverse, and each antenna's row the covariance v Inverse.
        pilotFit.Solve(prior.Ridge);
        filteredPower.SetProduct(equaliser.Filter, pilotFit.Power);
        gains.SetProduct(filteredPower, pilotFit.Inverse);
        double noise = prior.NoiseVariance;
        for (int user = 0; user < users; user++)
            noise += prior.NoiseVariance * pilotFit.Inverse[user, user].Real * constellation.Geometry.MeanEnergy;

        llr.Clear();
        SplitVector values = estimates.Column(0);
        for (int user = 0; user < users; user++)
        {
            double sharpness = Sharpness(equaliser.Filter, user, noise);
            if (!(sharpness > 0))
                continue;
            for (int slot = 0; slot < slots; slot++)
                values[slot] = equaliser.Estimate(pilotFit, user, slot);
            Span<float> rest = llr[(user * llr.Length / users)..];
            for (int first = 0; first < slots; first += TVector.Count)
                rest = odds.Write(scores.Start, candidates: 1, Score(first, sharpness), indices[first..slots], rest);
        }
    }

    /// <summary><c>g / e</c>, where the error holds the noise, the channel's uncertainty and the other users.</summary>
    [MethodImpl(Jit.Hot)]
    private double Sharpness(in UserMatrix filter, int user, double noise)
    {
        double meanEnergy = constellation.Geometry.MeanEnergy, gain = gains[user, user].Real, error = 0;
        for (int other = 0; other < users; other++)
        {
            error += noise * filteredPower[user, other].Dot(filter[user, other]);
            error += other == user ? 0 : meanEnergy * gains[user, other].Energy();
        }

        // Least squares shrinks z and slices it as if it did not. That misjudges points by how far their energies differ.
        error += (1 - gain) * (1 - gain) * energySpread;
        return gain / Math.Max(error, LeastError * meanEnergy);
    }

    /// <summary>Fills the log likelihoods of the points, less what they share, and returns the largest.</summary>
    [MethodImpl(Jit.Hot)]
    private TVector Score(int slot, double sharpness)
    {
        SplitVector values = estimates.Column(0);
        TVector real = *(TVector*)(values.Real + slot), imaginary = *(TVector*)(values.Imaginary + slot);
        TVector best = TVector.Splat(double.NegativeInfinity);
        TVector* score = scores.Start;
        foreach (Complex point in constellation.Points)
        {
            TVector match = real * TVector.Splat(2 * point.Real) + imaginary * TVector.Splat(2 * point.Imaginary);
            best = TVector.Max(best, *score++ = (match - TVector.Splat(point.Energy())) * TVector.Splat(sharpness));
        }

        return best;
    }
}
