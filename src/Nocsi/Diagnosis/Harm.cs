namespace Nocsi;

/// <summary>
/// When a residual matters. A fault is reported only if chance does not explain it and it also costs symbols, so that neither a
/// tiny input nor a huge one raises a false alarm.
/// </summary>
internal static class Harm
{
    // Every transmitter distorts its symbols. An error of this share of the squared distance between points is five standard
    // deviations from a wrong decision, so it does not count, however far it stands above the noise.
    private const double HarmlessShare = 0.02;

    // This share makes one symbol in a hundred wrong.
    private const double HarmfulShare = 0.07;

    // A disturbance is harmful if it multiplies the errors by this factor, and makes this share of the symbols wrong besides.
    private const double TellingFactor = 2;
    private const double HarmfulErrorRate = 0.005;

    // The error rate of a square constellation over its Chernoff bound, at rates of a few percent.
    private const double ShareOfBound = 0.4;

    /// <summary>The variance of the symbols about their points that costs nothing.</summary>
    public static double HarmlessVariance(Constellation constellation) =>
        HarmlessShare * constellation.Geometry.MinDistanceSquared;

    /// <summary>Whether symbols with this variance about their points are often wrong.</summary>
    public static bool IsHarmful(double variance, Constellation constellation) =>
        variance > HarmfulShare * constellation.Geometry.MinDistanceSquared;

    /// <summary>Whether a symbol error rate is clearly worse than that without a disturbance.</summary>
    public static bool IsHarmful(double errorRate, double undisturbed) =>
        errorRate > TellingFactor * undisturbed + HarmfulErrorRate;

    /// <summary>The symbol error rate to expect from a variance about the points.</summary>
    public static double ErrorRate(double variance, Constellation constellation) =>
        ShareOfBound * Math.Exp(-constellation.Geometry.MinDistanceSquared / (4 * variance));

    /// <summary>The chance that a symbol is wrong, by the LLRs of its bits.</summary>
    public static double ErrorRate(ReadOnlySpan<float> llrs)
    {
        double right = 1;
        foreach (float llr in llrs)
            right /= 1 + Math.Exp(-Math.Abs(llr));
        return 1 - right;
    }
}
