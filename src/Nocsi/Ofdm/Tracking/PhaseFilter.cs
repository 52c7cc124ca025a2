namespace Nocsi.Ofdm;

/// <summary>A measured phase. Its weight is one over its variance, and 0 where nothing was measured.</summary>
internal readonly record struct PhaseMeasurement(double Phase, double Weight);

/// <summary>
/// A Kalman filter for a phase that turns at a steady rate and wanders at random. Time counts in payload symbols.
/// </summary>
/// <param name="phase">The phase at the start.</param>
/// <param name="phaseVariance">Its variance.</param>
/// <param name="rate">The rate, in radians per symbol.</param>
/// <param name="rateVariance">Its variance.</param>
/// <param name="wander">The variance that the phase gains in a symbol.</param>
internal sealed class PhaseFilter(double phase, double phaseVariance, double rate, double rateVariance, double wander)
{
    // From a laboratory's shared clock to the cheapest radio.
    private static readonly double[] Wanders = [1e-8, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2];

    private double covariance;

    public double Phase => phase;

    public double Rate => rate;

    private double PhaseVariance => phaseVariance;

    /// <summary>Twice the negative log-likelihood of the measurements so far, less a constant.</summary>
    private double Surprise { get; set; }

    /// <summary>The most likely phases given all measurements, with the amount of wander that explains them best.</summary>
    /// <returns>The steady rate.</returns>
    public static double Smooth(double[] times, PhaseMeasurement[] measured, Span<double> phases)
    {
        (double wander, PhaseFilter fitted) = Wanders
            .Select(wander => (wander, Filter: Run(new PhaseFilter(0, 10, 0, 10, wander), times, measured)))
            .MinBy(trial => trial.Filter.Surprise);

        // With the rate known, one pass forward and one back give each phase from the measurements on both sides.
        var variances = new double[times.Length];
        var filter = new PhaseFilter(0, 10, fitted.Rate, 0, wander);
        for (int at = 0; at < times.Length; at++)
        {
            filter.Advance(at == 0 ? 0 : times[at] - times[at - 1]);
            filter.Update(measured[at]);
            (phases[at], variances[at]) = (filter.Phase, filter.PhaseVariance);
        }

        for (int at = times.Length - 2; at >= 0; at--)
        {
            double elapsed = times[at + 1] - times[at];
            phases[at] +=
                variances[at] / (variances[at] + wander * elapsed) * (phases[at + 1] - phases[at] - fitted.Rate * elapsed);
        }

        return fitted.Rate;
    }

    public void Advance(double elapsed)
    {
        phase += rate * elapsed;
        phaseVariance += elapsed * (2 * covariance + elapsed * rateVariance + wander);
        covariance += elapsed * rateVariance;
    }

    public void Update(PhaseMeasurement measured)
    {
        if (!(measured.Weight > 0))
            return;
        double error = measured.Phase - phase, errorVariance = phaseVariance + 1 / measured.Weight;
        double kept = 1 / (measured.Weight * errorVariance);
        (phase, rate) = (phase + phaseVariance / errorVariance * error, rate + covariance / errorVariance * error);
        rateVariance = Math.Max(rateVariance - covariance * covariance / errorVariance, 0);
        (phaseVariance, covariance) = (phaseVariance * kept, covariance * kept);
        Surprise += Math.Log(errorVariance) + error * error / errorVariance;
    }

    private static PhaseFilter Run(PhaseFilter filter, double[] times, PhaseMeasurement[] measured)
    {
        for (int at = 0; at < times.Length; at++)
        {
            filter.Advance(at == 0 ? 0 : times[at] - times[at - 1]);
            filter.Update(measured[at]);
        }

        return filter;
    }
}
