using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// The unitary discrete Fourier transform of any length, by Stockham's mixed-radix passes. It is quickest where the length has
/// only the factors 2, 3 and 5. Not safe to share between threads.
/// </summary>
internal sealed unsafe class Fft(int length, VectorWidth width)
{
    // Bursts and grants make transforms of the same few lengths again and again.
    private const int MaxKeptLength = 1 << 16, MaxKeptTables = 128;
    private const int CacheLine = 64, ValuesPerLine = 4;
    private static readonly ConcurrentDictionary<int, Complex[]> KeptRoots = [];

    // Two buffers that each start on a cache line.
    private readonly Complex[] scratch = new Complex[2 * (length + ValuesPerLine)];
    private readonly Complex[] roots = Roots(length);

    public Fft(int length)
        : this(length, VectorWidths.Widest)
    {
    }

    [MethodImpl(Jit.Hot)]
    public void Forward(Span<Complex> values)
    {
        values = values[..length];
        fixed (Complex* given = values, spare = scratch, table = roots)
        {
            Complex* from = given, to = OnCacheLine(spare), other = OnCacheLine(to + length);
            for (int stride = 1, radix; stride < length; stride *= radix)
            {
                radix = NextRadix(length / stride);
                if (stride > 1 && stride * radix == length)
                    to = given;
                Pass(new FftPass(from, to, table, length, stride, radix));
                from = to;
                to = other;
                other = from;
            }

            if (from != given)
                new Span<Complex>(from, length).CopyTo(values);
        }

        ComplexRows.Scale(values, 1 / Math.Sqrt(length));
    }

    public void Inverse(Span<Complex> values)
    {
        Forward(values);
        values[1..length].Reverse();
    }

    private static Complex* OnCacheLine(Complex* address) => (Complex*)(((nint)address + CacheLine - 1) & -CacheLine);

    /// <summary>Even radices come first, so that every later stride is a whole number of vectors.</summary>
    private static int NextRadix(int rest)
    {
        if (rest % 4 == 0)
            return 4;
        int radix = 2;
        while (rest % radix != 0)
            radix++;
        return radix;
    }

    private static Complex[] Roots(int length)
    {
        if (KeptRoots.TryGetValue(length, out Complex[]? kept))
            return kept;
        var roots = new Complex[length];
        for (int k = 0; k < length; k++)
            roots[k] = new Complex(double.CosPi(2.0 * k / length), -double.SinPi(2.0 * k / length));
        if (length <= MaxKeptLength && KeptRoots.Count < MaxKeptTables)
            KeptRoots[length] = roots;
        return roots;
    }

    [MethodImpl(Jit.Inline)]
    private void Pass(FftPass pass)
    {
        if (width >= VectorWidth.Bits512 && pass.Stride % 4 == 0)
            pass.Run<Simd512<double>>();
        else if (width >= VectorWidth.Bits256 && pass.Stride % 2 == 0)
            pass.Run<Simd256<double>>();
        else
            pass.Run<Simd128<double>>();
    }
}
