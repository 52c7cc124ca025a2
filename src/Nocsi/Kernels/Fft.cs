using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Nocsi.Kernels;

/// <summary>
/// The unitary discrete Fourier transform of any length, by Stockham's mixed-radix passes. Not safe to share between threads.
/// </summary>
internal sealed class Fft(int length)
{
    // Every burst makes transforms of the same few lengths. Threads that race to fill an entry store equal tables.
    private const int MaxKeptLength = 1 << 16;
    private static readonly Complex[]?[] KeptRoots = new Complex[int.Log2(MaxKeptLength) + 1][];

    private readonly Complex[] scratch = new Complex[length];

    private readonly Complex[] roots = int.IsPow2(length) && length <= MaxKeptLength
        ? KeptRoots[int.Log2(length)] ??= Roots(length)
        : Roots(length);

    [MethodImpl(Jit.Hot)]
    public void Forward(Span<Complex> values)
    {
        Span<Complex> from = values, to = scratch;
        for (int stride = 1, radix = 2; stride < length; stride *= radix)
        {
            while (length / stride % radix != 0)
                radix++;
            if (radix == 2 && stride > 1)
                PairedHalvingPass(from, to, stride);
            else if (radix == 2)
                HalvingPass(from, to);
            else
                GeneralPass(from, to, stride, radix);
            Span<Complex> done = to;
            to = from;
            from = done;
        }

        from[..length].CopyTo(values);
        ComplexRows.Scale(values[..length], 1 / Math.Sqrt(length));
    }

    public void Inverse(Span<Complex> values)
    {
        Forward(values);
        values[1..].Reverse();
    }

    private static Complex[] Roots(int length) => [.. Enumerable.Range(0, length)
        .Select(k => new Complex(double.CosPi(2.0 * k / length), -double.SinPi(2.0 * k / length)))];

    [MethodImpl(Jit.Hot)]
    private void HalvingPass(ReadOnlySpan<Complex> from, Span<Complex> to)
    {
        for (int at = 0, half = length / 2; at < half; at++)
            (to[2 * at], to[2 * at + 1]) = (from[at] + from[at + half], (from[at] - from[at + half]) * roots[at]);
    }

    /// <summary>A later pass of radix 2. Its stride is even, so two neighbours share their twiddle and one vector.</summary>
    [MethodImpl(Jit.Hot)]
    private void PairedHalvingPass(ReadOnlySpan<Complex> from, Span<Complex> to, int stride)
    {
        ReadOnlySpan<Vector256<double>> inputs = MemoryMarshal.Cast<Complex, Vector256<double>>(from);
        Span<Vector256<double>> outputs = MemoryMarshal.Cast<Complex, Vector256<double>>(to);
        (int half, int pairs) = (length / 4, stride / 2);
        for (int group = 0; group < half; group += pairs)
        {
            Complex twiddle = roots[2 * group];
            Vector256<double> real = Vector256.Create(twiddle.Real);
            Vector256<double> imaginary = Vector256.Create(-1.0, 1, -1, 1) * twiddle.Imaginary;
            for (int at = group; at < group + pairs; at++)
            {
                Vector256<double> difference = inputs[at] - inputs[at + half];
                outputs[at + group] = inputs[at] + inputs[at + half];
                outputs[at + group + pairs] =
                    real * difference + imaginary * Vector256.Shuffle(difference, Vector256.Create(1L, 0, 3, 2));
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
