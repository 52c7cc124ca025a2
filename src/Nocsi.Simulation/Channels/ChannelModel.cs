using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>The law of the channel vectors, drawn anew for each block and user. The mean power per antenna is always 1.</summary>
public abstract class ChannelModel
{
    private protected ChannelModel()
    {
    }

    /// <summary>Independent complex normal gains.</summary>
    public static ChannelModel Rayleigh { get; } = Rician(0);

    /// <summary>The law and its parameters. Equal descriptions mean equal draws.</summary>
    internal abstract string Description { get; }

    /// <summary>A plane wave on a linear array of half-wavelength spacing, from a random direction in a sector.</summary>
    /// <param name="sectorDegrees">The width of the sector, which is centred on broadside.</param>
    public static ChannelModel LineOfSight(double sectorDegrees = LinearArray.DefaultSector) =>
        new RicianChannel(double.PositiveInfinity, new LinearArray(sectorDegrees));

    /// <summary>The sum of <see cref="LineOfSight"/> and <see cref="Rayleigh"/>.</summary>
    /// <param name="kFactor">The power of the first over that of the second, as a ratio and not in dB.</param>
    /// <param name="sectorDegrees">The width of the sector.</param>
    public static ChannelModel Rician(double kFactor, double sectorDegrees = LinearArray.DefaultSector) =>
        new RicianChannel(kFactor, new LinearArray(sectorDegrees));

    /// <summary>
    /// Rayleigh fading whose correlation falls exponentially along a linear array, with the phase of a random direction.
    /// </summary>
    /// <param name="correlation">The magnitude of the correlation between neighbouring antennas, from 0 to 1.</param>
    /// <param name="sectorDegrees">The width of the sector.</param>
    public static ChannelModel Correlated(double correlation, double sectorDegrees = LinearArray.DefaultSector) =>
        new CorrelatedChannel(correlation, new LinearArray(sectorDegrees));

    /// <summary>
    /// Random picks from your own vectors, all scaled by one factor to unit mean power. A vector that holds a NaN or an infinity
    /// is skipped. A sweep over fewer antennas takes the first ones.
    /// </summary>
    /// <param name="vectors"><c>[vector, antenna]</c>.</param>
    /// <param name="antennas">The length of a vector.</param>
    public static ChannelModel FromVectors(ReadOnlySpan<Complex> vectors, int antennas) => new MeasuredChannel(vectors, antennas);

    /// <inheritdoc/>
    public override string ToString() => Description;

    /// <summary>Refuses sizes that the law cannot serve.</summary>
    internal virtual void Check(int antennas, int users)
    {
    }

    /// <summary>Fills <c>[user, antenna]</c>.</summary>
    internal abstract void Draw(BlockRandom random, int antennas, Span<Complex32> channels);

    /// <summary>Draws <c>|h|^2</c> for one user, with as many antennas as <paramref name="scratch"/> is long.</summary>
    [MethodImpl(Jit.Hot)]
    internal virtual double DrawEnergy(BlockRandom random, Span<Complex32> scratch)
    {
        Draw(random, scratch.Length, scratch);
        double energy = 0;
        foreach (Complex gain in scratch)
            energy += gain.Energy();
        return energy;
    }
}
