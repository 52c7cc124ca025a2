namespace Nocsi.Fit;

/// <summary>A sum of squares, and the number of independent complex samples in it.</summary>
internal struct Tally
{
    /// <summary>
    /// The standard normal deviate past which a result is not put down to chance. That is 3 in a million, which leaves room for
    /// a test in each of some hundred slots and antennas.
    /// </summary>
    public const double Certain = 4.5;

    public double Energy { get; private set; }

    public double Freedom { get; private set; }

    public readonly double Mean => Freedom > 0 ? Energy / Freedom : 0;

    /// <summary>
    /// Whether a ratio of two mean squares of complex Gaussian samples is too large to be chance. This is the F test, in
    /// Paulson's approximation, which errs towards "no" for few samples.
    /// </summary>
    public static bool Exceeds(double ratio, double freedom, double referenceFreedom)
    {
        double top = 1 / (9 * freedom), bottom = 1 / (9 * referenceFreedom), root = Math.Cbrt(Math.Min(ratio, 1e30));
        return freedom >= 0.5 && ((1 - bottom) * root - (1 - top)) / Math.Sqrt(top + root * root * bottom) > Certain;
    }

    public void Add(double energy, double freedom) => (Energy, Freedom) = (Energy + energy, Freedom + freedom);

    /// <summary>Whether the mean is certainly over <paramref name="margin"/> times that of the reference.</summary>
    public readonly bool Exceeds(Tally reference, double margin) =>
        Exceeds(Mean / reference.Mean / margin, Freedom, reference.Freedom);
}
