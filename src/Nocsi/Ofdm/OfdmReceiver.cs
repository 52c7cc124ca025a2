namespace Nocsi.Ofdm;

/// <summary>
/// Finds the bursts of a time-domain recording, and detects one block for each data subcarrier. Safe to share between threads.
/// </summary>
/// <example>
/// <code>
/// var receiver = new OfdmReceiver(OfdmFrame.Renew, Constellation.Qam16);
/// OfdmResult result = receiver.Receive(samples, antennas: 8);
/// </code>
/// </example>
public sealed class OfdmReceiver
{
    private readonly BurstSettings settings;

    /// <summary>Makes a receiver.</summary>
    /// <exception cref="InvalidInputException">The frame is not valid, or an option is out of range.</exception>
    public OfdmReceiver(OfdmFrame frame, Constellation constellation, OfdmOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(constellation);
        settings = new BurstSettings(FrameRules.Checked(frame), constellation, options ?? new OfdmOptions());
        settings.Check();
    }

    /// <summary>Tells the built-in frame, the users and the modulation of a recording's first burst. Null without one.</summary>
    /// <inheritdoc cref="Open" path="/param"/>
    public static OfdmGuess? Identify(
        SampleReader read, Action rewind, int antennas, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(read);
        ArgumentNullException.ThrowIfNull(rewind);
        Limits.CheckAntennas(antennas);
        return FrameProbe.Identify(() =>
        {
            rewind();
            return new Recording(antennas, read, cancellationToken);
        });
    }

    /// <summary>Receives all bursts of a recording in memory, as one result.</summary>
    /// <param name="samples"><c>[antenna, time]</c>, with time running fastest.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InvalidInputException">There is no burst to detect, or a sample is NaN or infinite.</exception>
    public OfdmResult Receive(ReadOnlyMemory<Complex32> samples, int antennas, CancellationToken cancellationToken = default)
    {
        var planes = new PlanarSamples(samples, antennas);
        return Open(planes.Read, antennas, planes.Rewind, cancellationToken).All();
    }

    /// <summary>
    /// Starts on a recording of any length, of which about one burst is held at a time. One that can be rewound is surveyed
    /// first, so that the blocks fit its longest burst. Otherwise the first burst sets their length, and longer ones are split.
    /// </summary>
    /// <param name="read">Gives the samples.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="rewind">Makes <paramref name="read"/> start over.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="InvalidInputException">There is no burst to detect, or a sample is NaN or infinite.</exception>
    public OfdmReception Open(
        SampleReader read, int antennas, Action? rewind = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(read);
        Limits.CheckAntennas(antennas);
        return new OfdmReception(settings, read, antennas, rewind, cancellationToken);
    }
}
