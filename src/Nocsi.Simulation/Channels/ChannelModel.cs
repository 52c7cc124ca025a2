using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>
/// The distribution of a user's channel, which is drawn anew for each block and user with a mean power of 1 per antenna.
/// For a model of your own, override <see cref="Description"/> and <see cref="Draw"/>.
/// </summary>
public abstract class ChannelModel
{
    /// <summary>The width in degrees of the sector from which users reach a linear array, unless another is given.</summary>
    public const double DefaultSector = 120;

    /// <summary>Independent complex normal gains.</summary>
    public static ChannelModel Rayleigh { get; } = Rician(0);

    /// <summary>
    /// The name and the parameters, such as <c>rician k=3</c>: a letter or digit, then letters, digits, spaces and
    /// <c>+ - _ . =</c>. A stored run knows its channel by this alone, so equal descriptions must mean equal draws.
    /// </summary>
    public abstract string Description { get; }

    /// <summary>A plane wave on a linear array of half-wavelength spacing, from a random direction in a sector.</summary>
    /// <param name="sectorDegrees">The width of the sector, which is centred on broadside.</param>
    public static ChannelModel LineOfSight(double sectorDegrees = DefaultSector) =>
        new RicianChannel(double.PositiveInfinity, new LinearArray(sectorDegrees));

    /// <summary>The sum of <see cref="LineOfSight"/> and <see cref="Rayleigh"/>.</summary>
    /// <param name="kFactor">The power of the first over that of the second, as a ratio and not in dB.</param>
    /// <param name="sectorDegrees">The width of the sector.</param>
    public static ChannelModel Rician(double kFactor, double sectorDegrees = DefaultSector) =>
        new RicianChannel(kFactor, new LinearArray(sectorDegrees));

    /// <summary>
    /// Rayleigh fading whose correlation falls exponentially along a linear array, with the phase of a random direction.
    /// </summary>
    /// <param name="correlation">The magnitude of the correlation between neighbouring antennas, from 0 to 1.</param>
    /// <param name="sectorDegrees">The width of the sector.</param>
    public static ChannelModel Correlated(double correlation, double sectorDegrees = DefaultSector) =>
        new CorrelatedChannel(correlation, new LinearArray(sectorDegrees));

    /// <summary>
    /// Random picks from your own vectors, all scaled by one factor to unit mean power. A vector that holds a NaN or an infinity
    /// is skipped. A sweep over fewer antennas takes the first ones.
    /// </summary>
    /// <param name="vectors"><c>[vector, antenna]</c>.</param>
    /// <param name="antennas">The length of a vector.</param>
    public static ChannelModel FromVectors(ReadOnlySpan<Complex> vectors, int antennas) => new MeasuredChannel(vectors, antennas);

    /// <summary>Rayleigh fading with a delay profile and a Jakes spectrum on each tap. Antennas fade independently.</summary>
    /// <param name="profile">
    /// <c>tdla30</c>, <c>tdlb100</c> or <c>tdlc300</c> of 3GPP TS 38.104, or <c>rayleigh</c> for a single tap.
    /// </param>
    /// <param name="dopplerHz">The largest Doppler shift.</param>
    public static ChannelModel TappedDelayLine(string profile, double dopplerHz = 0) =>
        new TdlChannel(DelayProfile.Parse(profile), dopplerHz);

    /// <summary>Draws one user's gains. Several threads call this at once.</summary>
    /// <param name="random">The only source of randomness that keeps a run repeatable.</param>
    /// <param name="gains">Zero at the start.</param>
    public abstract void Draw(BlockRandom random, ChannelGrid gains);

    /// <inheritdoc/>
    public override string ToString() => Description;

    /// <summary>In cycles a symbol: the largest shift of its Jakes spectrum, or null if it may have another.</summary>
    internal virtual double? JakesDoppler(GridShape shape) => null;

    /// <summary>Refuses sizes that the model cannot serve.</summary>
    internal virtual void Check(int antennas, int users)
    {
        if (!ScenarioRecord.IsPlain(Description))
            throw new InvalidInputException($"The channel's description is '{Description}'. {ScenarioRecord.PlainAdvice}");
    }

    /// <summary>Draws what <see cref="DrawUsers"/> would, one user at a time and in order.</summary>
    /// <param name="random">The block's.</param>
    /// <param name="gains">The next user's.</param>
    /// <param name="vectors">Room for <c>[user, antenna]</c>, which is kept from one user to the next.</param>
    internal virtual void DrawNextUser(BlockRandom random, ChannelGrid gains, Span<Complex32> vectors)
    {
        gains.Values.Clear();
        Draw(random, gains);
    }

    /// <summary>Fills <c>[user, antenna, symbol, subcarrier]</c>.</summary>
    internal virtual void DrawUsers(BlockRandom random, GridShape shape, Span<Complex32> gains)
    {
        gains.Clear();
        for (int user = 0; user < gains.Length / shape.Length; user++)
            Draw(random, new ChannelGrid(shape, user, gains.Slice(user * shape.Length, shape.Length)));
    }
}
