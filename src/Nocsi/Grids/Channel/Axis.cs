namespace Nocsi.Grids;

/// <summary>
/// What is assumed about time or frequency before any sample is seen. Spreads and turns are in cycles per element.
/// </summary>
/// <param name="MostVectors">The most basis vectors along it. Each follows half a cycle more of spread across a band.</param>
/// <param name="UsualSpread">The middle of the prior on the spread.</param>
/// <param name="MostUsualCycles">A long axis was chosen because the channel holds over it, so this limits that middle.</param>
/// <param name="UsualRamp">
/// The scale of a Cauchy prior on the phase ramp. It decides between aliases, or when the samples say little.
/// </param>
/// <param name="EchoRange">How far from the strong paths a weak one may lie, or 0 where there are none.</param>
internal sealed record Axis(int MostVectors, double UsualSpread, double MostUsualCycles, double UsualRamp, double EchoRange)
{
    /// <summary>At a spacing of 30 kHz, the spread is 200 Hz and the offset 140 Hz.</summary>
    public static Axis Time { get; } = new(16, 0.007, 0.3, 0.005, 0);

    /// <summary>At a spacing of 30 kHz, the spread is 170 ns, the delay 1 us, and the range a cyclic prefix.</summary>
    public static Axis Frequency { get; } = new(32, 0.005, 0.7, 0.03, 0.075);

    /// <summary>
    /// The channel's correlation at a lag, in radians of the r.m.s. spread. Delay profiles fall off slowly, like the spectrum of
    /// Matern's function of order 3/2, and Doppler spectra quickly, like a Gaussian.
    /// </summary>
    public double Correlation(double lag) => EchoRange > 0 ? (1 + lag) * Math.Exp(-lag) : Math.Exp(-lag * lag / 2);
}
