namespace Nocsi.Grids;

/// <summary>What is assumed about time or frequency before any sample is seen.</summary>
/// <param name="MostVectors">The most basis vectors along it. Each follows half a cycle more of spread across a band.</param>
/// <param name="UsualSpread">The middle of the prior on the spread, in cycles per element.</param>
/// <param name="MostUsualCycles">A long axis was chosen because the channel holds over it, so this limits that middle.</param>
/// <param name="HeavyTailed">Whether weak paths lie far from the strong ones, as echoes do and Doppler shifts do not.</param>
internal sealed record Axis(int MostVectors, double UsualSpread, double MostUsualCycles, bool HeavyTailed)
{
    /// <summary>The usual spread is 200 Hz at a spacing of 30 kHz.</summary>
    public static Axis Time { get; } = new(16, 0.007, 0.3, HeavyTailed: false);

    /// <summary>The usual spread is 170 ns at a spacing of 30 kHz.</summary>
    public static Axis Frequency { get; } = new(32, 0.005, 0.7, HeavyTailed: true);

    /// <summary>The channel's correlation at a lag, in radians of the r.m.s. spread: Matern's of order 3/2, or a Gaussian.</summary>
    public double Correlation(double lag) => HeavyTailed ? (1 + lag) * Math.Exp(-lag) : Math.Exp(-lag * lag / 2);
}
