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
    private double noiseCeiling;

    public bool NeedsDecisions { get; } = options.NoiseVariance is null || options.ChannelVariance is null;

    /// <summary>In the units of the scaled block.</summary>
    public double NoiseVariance { get; private set; }

    /// <summary>For each user, the noise variance over the channel's.</summary>
    public ReadOnlySpan<double> Ridge => ridge;

    /// <summary>Starts a block from the given variances or, when one is missing, as least squares.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reset(in ScaledBlock block)
    {
        noiseCeiling = double.PositiveInfinity;
        NoiseVariance = NeedsDecisions ? 0 : block.ScaledNoise(options.NoiseVariance!.Value);
        ridge.AsSpan().Fill(NeedsDecisions ? 0 : options.NoiseVariance!.Value / options.ChannelVariance!.Value);
    }

    /// <summary>
    /// Wrong decisions pass for noise, and where users' channels are alike, too much assumed noise makes more of them. Pilot
    /// slots beyond the number of users show the noise without any decision, and so put a ceiling on its estimate.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void BoundNoise(in ScaledBlock block, int antennas, SequenceFit<TVector> pilotFit, ReadOnlySpan<int> indices)
    {
        double freedom = (double)antennas * (indices.Count(-1) - users);
        if (options.NoiseVariance is not null || freedom <= 0)
            return;

        double unexplained = -pilotFit.SolveLeastSquares();
        for (int slot = 0; slot < slots; slot++)
        {
            for (int antenna = 0; indices[slot] < 0 && antenna < block.Samples.Antennas; antenna++)
                unexplained += (block.Samples[antenna, slot] * block.Scale).Energy();
        }

        // Three standard deviations above, so that it seldom cuts a sound estimate.
        noiseCeiling = Math.Max(unexplained, 0) / freedom * (1 + 3 / Math.Sqrt(freedom));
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
            : Math.Min(unexplained / ((double)antennas * Math.Max(slots - users, 1)), noiseCeiling);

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
