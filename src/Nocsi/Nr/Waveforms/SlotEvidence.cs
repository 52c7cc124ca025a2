using System.Numerics;

namespace Nocsi.Nr;

/// <summary>
/// A measured phase step over a time. For a frequency offset f, in spacings, its log-likelihood is Re(Value exp(-j 2 pi f Lag)).
/// </summary>
/// <param name="Lag">The time, in FFT lengths.</param>
/// <param name="Value">Its size is the inverse of the phase's variance.</param>
internal readonly record struct PhaseStep(double Lag, Complex Value)
{
    /// <summary>The step with an error added that no SNR removes, as a variance in square radians.</summary>
    public PhaseStep Blurred(double variance) => this with { Value = Value / (1 + variance * Value.Magnitude) };
}

/// <summary>What one slot says about its place in the recording.</summary>
internal sealed class SlotEvidence
{
    /// <summary>Steps inside a symbol. They are rough, but tell apart all offsets up to half a spacing.</summary>
    public List<PhaseStep> WithinSymbols { get; } = [];

    /// <summary>Steps from one DM-RS symbol to another. They are precise, but ambiguous.</summary>
    public List<PhaseStep> BetweenSymbols { get; } = [];

    /// <summary>Measurements of <see cref="SlotPlace.Drift"/>, from grants that are wide enough to show it.</summary>
    public List<(double Value, double Variance)> Drifts { get; } = [];

    /// <summary>
    /// The paths of the layers whose DM-RS stands clear: the delay in samples, and the share of its layer's power.
    /// </summary>
    public List<(double Delay, double Share)> Paths { get; } = [];

    public bool HasDmrs => Paths.Count > 0;

    /// <summary>In samples.</summary>
    public double MeanDelay => HasDmrs ? Paths.Sum(path => path.Delay * path.Share) / Paths.Sum(path => path.Share) : 0;

    /// <summary>The <see cref="SlotPlace.WindowDelay"/> at which the paths reach least past the prefix.</summary>
    public double BestWindowDelay(int prefix)
    {
        // That sum is convex, and least where as much power lies before the window as after it.
        double Imbalance(double middle) =>
            Paths.Sum(path => Math.Abs(path.Delay - middle) > prefix / 2.0 ? Math.Sign(path.Delay - middle) * path.Share : 0);

        double Edge(Func<double, bool> isBelow)
        {
            (double low, double high) = (-prefix, prefix);
            while (high - low > prefix / 32.0)
                (low, high) = isBelow((low + high) / 2) ? ((low + high) / 2, high) : (low, (low + high) / 2);
            return (low + high) / 2;
        }

        return HasDmrs ? (Edge(middle => Imbalance(middle) > 0) + Edge(middle => Imbalance(middle) >= 0)) / 2 : 0;
    }
}
