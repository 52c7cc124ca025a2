using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// A plane wave plus independent scattering. A K-factor of 0 is Rayleigh fading, and an infinite one is line of sight.
/// </summary>
internal sealed class RicianChannel(double kFactor, LinearArray array) : FlatChannel
{
    private readonly double scatteredPower = kFactor >= 0
        ? 1 / (1 + kFactor)
        : throw new InvalidInputException($"The K-factor is {kFactor}. Give a power ratio of 0 or more, not a figure in dB.");

    public override string Description => kFactor switch
    {
        0 => "rayleigh",
        double.PositiveInfinity => $"los {array.Description}",
        _ => FormattableString.Invariant($"rician k={kFactor} {array.Description}"),
    };

    [MethodImpl(Jit.Hot)]
    internal override void DrawVectors(BlockRandom random, int antennas, Span<Complex32> channels)
    {
        random.FillNormal(channels, (float)Math.Sqrt(scatteredPower));
        for (int first = 0; kFactor > 0 && first < channels.Length; first += antennas)
        {
            Complex step = array.DrawStep(random);
            Complex wave = Math.Sqrt(1 - scatteredPower) * LinearArray.Turn(2 * random.NextUniform());
            foreach (ref Complex32 gain in channels.Slice(first, antennas))
                (gain, wave) = ((Complex32)(gain + wave), wave * step);
        }
    }

    // Turned so that the wave lies on one real axis, the other axes hold scattering alone.
    [MethodImpl(Jit.Hot)]
    internal override double DrawEnergy(BlockRandom random, Span<Complex32> scratch)
    {
        double deviation = Math.Sqrt(scatteredPower / 2);
        double along = Math.Sqrt((1 - scatteredPower) * scratch.Length) + deviation * random.NextNormal();
        double across = deviation * random.NextNormal();
        return along * along + across * across + scatteredPower * random.NextEnergy(scratch.Length - 1);
    }
}
