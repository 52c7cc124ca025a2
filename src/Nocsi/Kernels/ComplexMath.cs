using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>The small operations that <see cref="Complex"/> lacks.</summary>
internal static class ComplexMath
{
    /// <summary><c>|value|^2</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Energy(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <summary><c>Re(conj(left) right)</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Dot(this Complex left, Complex right) => left.Real * right.Real + left.Imaginary * right.Imaginary;

    [MethodImpl(Jit.Inline)]
    public static Complex Conjugate(this Complex value) => new(value.Real, -value.Imaginary);

    /// <summary>The operator guards against infinite parts, and is too long to be inlined.</summary>
    [MethodImpl(Jit.Inline)]
    public static Complex Times(this Complex value, double factor) => new(value.Real * factor, value.Imaginary * factor);

    [MethodImpl(Jit.Hot)]
    public static double Energy(this ReadOnlySpan<Complex> values)
    {
        double real = 0, imaginary = 0;
        foreach (Complex value in values)
        {
            real += value.Real * value.Real;
            imaginary += value.Imaginary * value.Imaginary;
        }

        return real + imaginary;
    }
}
