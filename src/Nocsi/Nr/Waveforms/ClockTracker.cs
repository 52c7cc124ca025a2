namespace Nocsi.Nr;

/// <summary>
/// A Kalman filter for how late the slots are, in samples, and for the drift of the sample clock that adds to it.
/// </summary>
internal sealed class ClockTracker(Numerology numerology)
{
    // Standard deviations: a radio's clock, and the change of that in a second.
    private const double UsualDrift = 10e-6, DriftWander = 0.2e-6;

    // In prefixes: how much the users' delays differ, and how much they move in a slot.
    private const double UserSpread = 0.25, DelayWander = 0.007;

    private double drift, delayVariance = Math.Pow(UserSpread * numerology.Prefix, 2);
    private double covariance, driftVariance = UsualDrift * UsualDrift;

    public double Delay { get; private set; }

    /// <summary>
    /// As <see cref="SlotPlace.Drift"/>, and 0 until it is three deviations clear: a false one would blur wide grants.
    /// </summary>
    public double Drift => drift * drift > 9 * driftVariance ? drift : 0;

    /// <summary>The delay that is expected so many samples on.</summary>
    public double DelayAfter(long samples) => Delay + drift * samples;

    private double MeasurementVariance => Math.Pow(UserSpread * numerology.Prefix, 2);

    public void Advance(long samples)
    {
        double slots = (double)samples / numerology.SlotLength(0);
        Delay = DelayAfter(samples);
        delayVariance += samples * (2 * covariance + samples * driftVariance);
        delayVariance += slots * Math.Pow(DelayWander * numerology.Prefix, 2);
        covariance += samples * driftVariance;
        driftVariance += samples / numerology.SampleRate * DriftWander * DriftWander;
    }

    /// <summary>Takes by how much a slot was later than <see cref="Delay"/>.</summary>
    public void ObserveDelay(double error) => Observe(error, delayVariance, covariance, delayVariance + MeasurementVariance);

    public void ObserveDrift(double value, double variance) =>
        Observe(value - drift, covariance, driftVariance, driftVariance + variance);

    /// <summary>
    /// Whether a slot may be so much later than <see cref="Delay"/> with no sample lost: within five deviations.
    /// </summary>
    public bool Explains(double error) => error * error < 25 * (delayVariance + MeasurementVariance);

    /// <summary>Moves to a slot that was found away from its place.</summary>
    public void Jump(double error)
    {
        double target = Delay + error;
        if (Explains(error))
            ObserveDelay(error);
        Delay = target;
    }

    /// <summary>Takes an innovation, its covariances with the delay and with the drift, and its variance.</summary>
    private void Observe(double innovation, double withDelay, double withDrift, double variance)
    {
        Delay += withDelay * innovation / variance;
        drift += withDrift * innovation / variance;
        delayVariance -= withDelay * withDelay / variance;
        covariance -= withDelay * withDrift / variance;
        driftVariance -= withDrift * withDrift / variance;
    }
}
