using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi;

/// <summary>A single-precision sample, laid out like NumPy's <c>complex64</c> and GNU Radio's <c>cf32</c>.</summary>
/// <param name="Real">The in-phase part.</param>
/// <param name="Imaginary">The quadrature part.</param>
[StructLayout(LayoutKind.Sequential)]
public readonly record struct Complex32(float Real, float Imaginary)
{
    /// <summary>Widens to double precision, exactly.</summary>
    public static implicit operator Complex(Complex32 value) => new(value.Real, value.Imaginary);

    /// <summary>Rounds to single precision.</summary>
    public static explicit operator Complex32(Complex value) => new((float)value.Real, (float)value.Imaginary);
}
