using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>The front end's small operations on rows of samples.</summary>
internal static class Vectors
{
    /// <summary>Scales to unit energy, unless the energy is at most <paramref name="least"/>: then it clears.</summary>
    /// <returns>The energy before.</returns>
    [MethodImpl(Jit.Hot)]
    public static double Normalize(Span<Complex> values, double least = 0)
    {
        double energy = ComplexRows.Energy(values);
        ComplexRows.Scale(values, energy > least ? 1 / Math.Sqrt(energy) : 0);
        return energy;
    }

    /// <summary>Multiplies value number <c>t</c> by <c>exp(j (phase + rate t))</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Spin(Span<Complex> values, double phase, double rate)
    {
        (Complex turn, Complex step) = (Turn(phase), Turn(rate));
        foreach (ref Complex value in values)
            (value, turn) = (value * turn, turn * step);
    }

    /// <summary><c>exp(j phase)</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public static Complex Turn(double phase)
    {
        (double sin, double cos) = Math.SinCos(phase);
        return new Complex(cos, sin);
    }

    /// <summary>The upper median, or 0 of nothing.</summary>
    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted.Length == 0 ? 0 : sorted[sorted.Length / 2];
    }

    /// <summary>Where the parabola through three evenly spaced values peaks, in steps from the middle, from -1 to 1.</summary>
    public static double PeakOffset(double below, double middle, double above) =>
        2 * middle - below - above is > 0 and var curvature ? Math.Clamp((above - below) / (2 * curvature), -1, 1) : 0;
}
