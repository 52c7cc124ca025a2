using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Baselines;

/// <summary>
/// Slices <c>(H^H H + v / Es)^-1 H^H X</c>, with each user's row scaled to unit gain. That is zero forcing for <c>v = 0</c>,
/// and <c>h^H X / |h|^2</c> for one user.
/// </summary>
internal sealed unsafe class Equaliser<TVector>(Constellation constellation, int slots, int users)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Keeps zero forcing finite when the users outnumber the antennas.
    private const double LeastRidge = 1e-9;

    private readonly UserMatrix channelGram = new(users), inverse = new(users), filter = new(users);
    private readonly double[] ridge = new double[users];

    /// <summary>The matrix that takes <c>C^H X</c> to the estimates.</summary>
    public ref readonly UserMatrix Filter => ref filter;

    /// <summary>
    /// Decides the entries of <paramref name="indices"/> that are not -1, with the channel that the fit last solved for.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Decide(SequenceFit<TVector> fit, double noiseVariance, Span<int> indices)
    {
        Design(fit, noiseVariance);
        ConstellationGeometry geometry = constellation.Geometry;
        for (int user = 0; user < users; user++)
        {
            Span<int> row = indices.Slice(user * slots, slots);
            for (int slot = 0; slot < row.Length; slot++)
            {
                if (row[slot] >= 0)
                    row[slot] = geometry.Nearest(Estimate(fit, user, slot));
            }
        }
    }

    /// <summary>The value that <see cref="Decide"/> slices.</summary>
    [MethodImpl(Jit.Inline)]
    public Complex Estimate(SequenceFit<TVector> fit, int user, int slot)
    {
        Complex* matched = fit.Matched(0) + slot;
        Complex estimate = filter[user, 0] * matched[0];
        for (int other = 1; other < users; other++)
            estimate += filter[user, other] * matched[other * slots];
        return estimate;
    }

    [MethodImpl(Jit.Hot)]
    private void Design(SequenceFit<TVector> fit, double noiseVariance)
    {
        filter.SetProduct(fit.Inverse, fit.Power);
        channelGram.SetProduct(filter, fit.Inverse);
        for (int user = 0; user < users; user++)
            ridge[user] = Math.Max(noiseVariance / constellation.Geometry.MeanEnergy, LeastRidge * channelGram[user, user].Real);
        inverse.SetInverse(channelGram, ridge);
        filter.SetProduct(inverse, fit.Inverse);

        for (int user = 0; user < users; user++)
        {
            double gain = UserMatrix.ProductEntry(inverse, channelGram, user, user).Real;
            double correction = double.IsNormal(gain) ? 1 / gain : 0;
            for (int other = 0; other < users; other++)
                filter[user, other] *= correction;
        }
    }
}
