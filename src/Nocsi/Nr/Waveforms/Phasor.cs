using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>Points on the unit circle, by their phase in cycles.</summary>
internal static class Phasor
{
    public static Complex Of(double cycles)
    {
        (double sine, double cosine) = double.SinCosPi(2 * cycles);
        return new Complex(cosine, sine);
    }

    /// <summary>Fills in <c>first exp(j 2 pi step n)</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Ramp(Span<Complex> values, Complex first, double step)
    {
        // Each value follows from one far enough back that the products need not wait for each other.
        const int Lead = 8;
        Complex near = Of(step), far = Of(Lead * step);
        values[0] = first;
        for (int at = 1; at < values.Length; at++)
            values[at] = at < Lead ? values[at - 1] * near : values[at - Lead] * far;
    }
}
