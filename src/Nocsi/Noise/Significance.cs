namespace Nocsi.Noise;

/// <summary>
/// The one test of whether samples show more than chance explains, at a stated false-alarm rate. It is the F test on a ratio of
/// mean squares; the tests for a direction across the antennas reduce to it.
/// </summary>
/// <param name="Deviate">The standard normal deviate that has the false-alarm rate.</param>
internal readonly record struct Significance(double Deviate)
{
    // The mean and the standard deviation of the Tracy-Widom law for complex samples.
    private const double TracyWidomMean = -1.771;
    private const double TracyWidomDeviation = 0.902;

    /// <summary>For what the user is told: 3 in a million, which leaves room to test some hundred slots and antennas.</summary>
    public static Significance ToWarn => new(4.5);

    /// <summary>For what joins a model of the noise, where a false alarm costs next to nothing: 2 in 10,000.</summary>
    public static Significance ToModel => new(3.5);

    /// <summary>For each of so many tests, which together are to have no more than this false-alarm rate.</summary>
    public Significance Among(int tests) => new(Math.Sqrt(Deviate * Deviate + 2 * Math.Log(tests)));

    /// <summary>
    /// Whether a ratio of two mean squares of complex Gaussian samples is too large to be chance. This is Paulson's
    /// approximation, which errs towards "no" for few samples.
    /// </summary>
    /// <param name="ratio">The mean square under test, over that of the reference.</param>
    /// <param name="freedom">The independent complex samples in the first.</param>
    /// <param name="referenceFreedom">Those in the reference, and infinity for a variance that is known.</param>
    public bool Exceeds(double ratio, double freedom, double referenceFreedom = double.PositiveInfinity) =>
        freedom >= 0.5 && DeviateOf(ratio, freedom, referenceFreedom) > Deviate;

    /// <summary>The standard normal deviate that is as rare as a ratio of two mean squares.</summary>
    /// <inheritdoc cref="Exceeds" path="/param"/>
    public static double DeviateOf(double ratio, double freedom, double referenceFreedom)
    {
        double top = 1 / (9 * freedom), bottom = 1 / (9 * referenceFreedom), root = Math.Cbrt(Math.Min(ratio, 1e30));
        return ((1 - bottom) * root - (1 - top)) / Math.Sqrt(top + root * root * bottom);
    }

    /// <summary>Roy's test: whether the largest eigenvalue of a sample covariance is more than white noise gives.</summary>
    /// <param name="strongest">That eigenvalue.</param>
    /// <param name="others">The mean of the other eigenvalues.</param>
    /// <param name="dimensions">The size of the covariance.</param>
    /// <param name="samples">The independent samples behind it.</param>
    public bool StandsClear(double strongest, double others, int dimensions, double samples)
    {
        // In units of one sample's noise, the largest eigenvalue lies just inside the Marchenko-Pastur edge.
        double edgeRoot = Math.Sqrt(samples) + Math.Sqrt(dimensions);
        double scale = edgeRoot * Math.Cbrt(1 / Math.Sqrt(samples) + 1 / Math.Sqrt(dimensions));
        double mean = edgeRoot * edgeRoot + TracyWidomMean * scale;
        double freedom = Math.Pow(mean / (TracyWidomDeviation * scale), 2);
        double rest = dimensions * samples - mean;
        return rest > 0 && Exceeds(strongest / mean / (others * (dimensions - 1) / rest), freedom, rest);
    }

    /// <summary>
    /// John's test: whether the eigenvalues of a sample covariance spread more than those of white noise. It needs no
    /// eigenvalue, and so is the quicker where the covariance is at hand.
    /// </summary>
    /// <param name="trace">The sum of the eigenvalues.</param>
    /// <param name="squares">The sum of their squares, which is that of all entries.</param>
    /// <param name="dimensions">The size of the covariance.</param>
    /// <param name="samples">The independent samples behind it.</param>
    public bool IsNotWhite(double trace, double squares, int dimensions, double samples)
    {
        double realFreedom = (double)dimensions * dimensions - 1;
        double chiSquare = samples * dimensions * (squares * dimensions / (trace * trace) - 1);
        return Exceeds(chiSquare / realFreedom, realFreedom / 2);
    }
}
