using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Baselines;

/// <summary>
/// The variances that MMSE assumes: those that the options give, and the rest estimated from a block's decisions.
/// </summary>
internal sealed class MmsePrior<TVector>(int slots, int users, DetectorOptions options)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Where noise seems to explain a user's whole channel estimate, this share of it is still taken to be signal.
    private const double LeastSignalShare = 0.01;

    private readonly double[] ridge = new double[users];
    private readonly UserMatrix product = new(users);

    public bool NeedsDecisions { get; } = options.NoiseVariance is null || options.ChannelVariance is null;

    /// <summary>In the units of the scaled block.</summary>
    public double NoiseVariance { get; private set; }

    /// <summary>For each user, the noise variance over the channel's.</summary>
    public ReadOnlySpan<double> Ridge => ridge;

    /// <summary>Starts a block from the given variances or, when one is missing, as least squares.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reset(in ScaledBlock block)
    {
        NoiseVariance = NeedsDecisions ? 0 : block.ScaledNoise(options.NoiseVariance!.Value);
        ridge.AsSpan().Fill(NeedsDecisions ? 0 : options.NoiseVariance!.Value / options.ChannelVariance!.Value);
    }

    /// <summary>Estimates what is missing from the least-squares fit of the decisions.</summary>
    /// <param name="block">The block.</param>
    /// <param name="antennas">The antennas whose noise the block holds.</param>
    /// <param name="fit">The fit of the decisions.</param>
    /// <param name="expectedEnergy">For each user, the mean energy of a sequence with these pilots.</param>
    [MethodImpl(Jit.Hot)]
    public void Estimate(in ScaledBlock block, int antennas, SequenceFit<TVector> fit, ReadOnlySpan<double> expectedEnergy)
    {
        double unexplained = block.Energy - fit.SolveLeastSquares();
        NoiseVariance = options.NoiseVariance is { } given
            ? block.ScaledNoise(given)
            : unexplained / ((double)antennas * Math.Max(slots - users, 1));

        product.SetProduct(fit.Inverse, fit.Power);
        for (int user = 0; user < users; user++)
        {
            double measured = UserMatrix.ProductEntry(product, fit.Inverse, user, user).Real / antennas;
            double signal = Math.Max(measured - NoiseVariance * fit.Inverse[user, user].Real, LeastSignalShare * measured);

            // Decisions of the wrong amplitude misjudge the channel's power, but not its product with their energy.
            double channelVariance = options.ChannelVariance * block.Scale * block.Scale
                ?? signal * fit.Overlap[user, user].Real / expectedEnergy[user];
            ridge[user] = channelVariance > 0 ? NoiseVariance / channelVariance : 0;
        }
    }
}
