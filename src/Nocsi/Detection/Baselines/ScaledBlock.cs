using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Baselines;

/// <summary>A checked block, with the power of two that brings its energy near 1 and so hides the scale of the samples.</summary>
/// <param name="Samples">The samples as given.</param>
/// <param name="Scale">The factor on samples.</param>
/// <param name="Energy">The energy of the scaled samples.</param>
internal readonly record struct ScaledBlock(SampleBlock Samples, double Scale, double Energy)
{
    // Noise this far above the energy of the whole block drowns it as surely as more would.
    private const double MaxNoiseVariance = 1e12;

    // 2^900, which leaves room for its product with the largest symbol.
    private const double MaxScale = 8.452712498170644e270;

    /// <exception cref="InvalidInputException">A sample is NaN, infinite or too large.</exception>
    [MethodImpl(Jit.Hot)]
    public static ScaledBlock Of(Batch batch, int block) => Of(batch, block, batch.Samples(block).Energy());

    /// <summary>For a block whose energy is known already, which saves reading it.</summary>
    [MethodImpl(Jit.Hot)]
    public static ScaledBlock Of(Batch batch, int block, double energy)
    {
        SampleBlock samples = batch.Samples(block);
        if (energy is not (> 1e-270 and < 1e270))
            return Extreme(samples, Math.Min(samples.CheckedScale(block), MaxScale));
        double scale = Rounding.ExactScale(energy);
        return new ScaledBlock(samples, scale, energy * scale * scale);
    }

    /// <summary>Takes a noise variance from the units of the samples to those of the scaled block.</summary>
    public double ScaledNoise(double variance) => Math.Min(variance * Scale * Scale, MaxNoiseVariance);

    /// <summary>Takes an energy from the units of the scaled block to those of the samples.</summary>
    public double Unscaled(double energy) => energy / Scale / Scale;

    private static ScaledBlock Extreme(SampleBlock samples, double scale)
    {
        double energy = 0;
        for (int antenna = 0; antenna < samples.Antennas; antenna++)
        {
            for (int slot = 0; slot < samples.Slots; slot++)
                energy += (samples[antenna, slot] * scale).Energy();
        }

        return new ScaledBlock(samples, scale, energy);
    }
}
