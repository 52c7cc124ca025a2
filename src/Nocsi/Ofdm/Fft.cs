using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// The unitary discrete Fourier transform of any length, by Stockham's mixed-radix passes. Not safe to share between threads.
/// </summary>
internal sealed class Fft(int length)
{
    private readonly Complex[] scratch = new Complex[length];

    private readonly Complex[] roots =
        [.. Enumerable.Range(0, length)
            .Select(k => new Complex(double.CosPi(2.0 * k / length), -double.SinPi(2.0 * k / length)))];

    [MethodImpl(Jit.Hot)]
    public void Forward(Span<Complex> values)
    {
        Span<Complex> from = values, to = scratch;
        for (int stride = 1, radix = 2; stride < length; stride *= radix)
        {
            while (length / stride % radix != 0)
                radix++;
            if (radix == 2)
                HalvingPass(from, to, stride);
            else
                GeneralPass(from, to, stride, radix);
            Span<Complex> done = to;
            to = from;
            from = done;
        }

        double scale = 1 / Math.Sqrt(length);
        for (int at = 0; at < length; at++)
            values[at] = Scaled(from[at], scale);
    }

    public void Inverse(Span<Complex> values)
    {
        Forward(values);
        values[1..].Reverse();
    }

    [MethodImpl(Jit.Inline)]
    private static Complex Scaled(Complex value, double scale) => new(value.Real * scale, value.Imaginary * scale);

    [MethodImpl(Jit.Hot)]
    private void HalvingPass(ReadOnlySpan<Complex> from, Span<Complex> to, int stride)
    {
        int half = length / 2;
        for (int group = 0; group < half; group += stride)
        {
            Complex twiddle = roots[group];
            for (int at = group; at < group + stride; at++)
            {
                (Complex first, Complex second) = (from[at], from[at + half]);
                to[at + group] = first + second;
                to[at + group + stride] = (first - second) * twiddle;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void GeneralPass(ReadOnlySpan<Complex> from, Span<Complex> to, int stride, int radix)
    {
        int part = length / radix;
        for (int at = 0; at < part; at++)
        {
            int group = at - at % stride;
            for (int output = 0; output < radix; output++)
            {
                Complex sum = 0;
                for (int input = 0; input < radix; input++)
                    sum += from[at + input * part] * roots[(int)((long)input * output % radix) * part];
                to[at + (radix - 1) * group + output * stride] = sum * roots[output * group];
            }
        }
    }
}
