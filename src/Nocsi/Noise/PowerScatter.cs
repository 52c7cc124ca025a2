using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>Tells antennas that really differ in power from the scatter of a few samples.</summary>
internal static class PowerScatter
{
    // The scatter of equal powers stays within this many of its own standard deviations.
    private const double Deviations = 3;

    /// <summary>
    /// Draws measured powers toward their geometric mean, as far as chance explains their differences (James and Stein).
    /// A power of 0 is a dead antenna: it has no say, and becomes that mean.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void Shrink(Span<float> powers, double samples)
    {
        (double sum, double squares, int live) = (0, 0, 0);
        foreach (ref float power in powers)
        {
            power = power > 0 ? MathF.Log(power) : float.NaN;
            if (!float.IsNaN(power))
                (sum, squares, live) = (sum + power, squares + (double)power * power, live + 1);
        }

        double mean = sum / Math.Max(live, 1), keep = 0;
        if (live > 1)
        {
            double chance = (1 + (0.5 + 1 / (6 * samples)) / samples) / samples * (1 + Deviations * Math.Sqrt(2.0 / (live - 1)));
            double seen = (squares - sum * mean) / (live - 1);
            keep = seen > chance ? 1 - chance / seen : 0;
        }

        foreach (ref float power in powers)
            power = MathF.Exp((float)(float.IsNaN(power) ? mean : mean + keep * (power - mean)));
    }
}
