using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// One pass of <see cref="Fft"/>. A butterfly takes inputs that lie <c>length / radix</c> apart, and puts its outputs a stride
/// apart. The butterflies of one stride share their twiddles, and so their vectors.
/// </summary>
internal readonly unsafe struct FftPass(Complex* from, Complex* to, Complex* roots, int length, int stride, int radix)
{
    public int Stride => stride;

    [MethodImpl(Jit.Inline)]
    public void Run<TVector>()
        where TVector : unmanaged, ISimd<TVector, double>
    {
        // With the parts exchanged, this factor multiplies by j.
        Complex signs = new(-1, 1);
        TVector j = TVector.SplatPair((double*)&signs);
        if (radix == 4)
            Radix4(j);
        else if (radix == 2)
            Radix2(j);
        else if (radix == 3)
            Radix3(j);
        else if (radix == 5)
            Radix5(j);
        else
            AnyRadix(j);
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Times<TVector>(TVector value, Complex* root, TVector j)
        where TVector : unmanaged, ISimd<TVector, double> => TVector.AddProduct(
            value * TVector.Splat(((double*)root)[0]), TVector.SwapPairs(value), j * TVector.Splat(((double*)root)[1]));

    [MethodImpl(Jit.Hot)]
    private void Radix2<TVector>(TVector j)
        where TVector : unmanaged, ISimd<TVector, double>
    {
        nint part = length / 2, step = stride;
        Complex* x = from, y = to, table = roots;
        for (nint group = 0; group < part; group += step, y += step)
        {
            for (Complex* end = x + step; x < end; x += TVector.Count / 2, y += TVector.Count / 2)
            {
                TVector a = *(TVector*)x, b = *(TVector*)(x + part);
                *(TVector*)y = a + b;
                *(TVector*)(y + step) = Times(a - b, table + group, j);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Radix3<TVector>(TVector j)
        where TVector : unmanaged, ISimd<TVector, double>
    {
        nint part = length / 3, step = stride;
        Complex* x = from, y = to, table = roots;
        TVector cosine = TVector.Splat(-0.5), sine = j * TVector.Splat(table[part].Imaginary);
        for (nint group = 0; group < part; group += step, y += 2 * step)
        {
            for (Complex* end = x + step; x < end; x += TVector.Count / 2, y += TVector.Count / 2)
            {
                TVector a = *(TVector*)x, b = *(TVector*)(x + part), c = *(TVector*)(x + 2 * part);
                TVector sum = b + c, even = TVector.AddProduct(a, cosine, sum), odd = sine * TVector.SwapPairs(b - c);
                *(TVector*)y = a + sum;
                *(TVector*)(y + step) = Times(even + odd, table + group, j);
                *(TVector*)(y + 2 * step) = Times(even - odd, table + 2 * group, j);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Radix4<TVector>(TVector j)
        where TVector : unmanaged, ISimd<TVector, double>
    {
        nint part = length / 4, step = stride;
        Complex* x = from, y = to, table = roots;
        for (nint group = 0; group < part; group += step, y += 3 * step)
        {
            for (Complex* end = x + step; x < end; x += TVector.Count / 2, y += TVector.Count / 2)
            {
                TVector a = *(TVector*)x, b = *(TVector*)(x + part), c = *(TVector*)(x + 2 * part), d = *(TVector*)(x + 3 * part);
                TVector evenSum = a + c, oddSum = b + d, evenRest = a - c, oddRest = j * TVector.SwapPairs(b - d);
                *(TVector*)y = evenSum + oddSum;
                *(TVector*)(y + step) = Times(evenRest - oddRest, table + group, j);
                *(TVector*)(y + 2 * step) = Times(evenSum - oddSum, table + 2 * group, j);
                *(TVector*)(y + 3 * step) = Times(evenRest + oddRest, table + 3 * group, j);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Radix5<TVector>(TVector j)
        where TVector : unmanaged, ISimd<TVector, double>
    {
        nint part = length / 5, step = stride;
        Complex* x = from, y = to, table = roots;
        TVector cosine1 = TVector.Splat(table[part].Real), sine1 = j * TVector.Splat(table[part].Imaginary);
        TVector cosine2 = TVector.Splat(table[2 * part].Real), sine2 = j * TVector.Splat(table[2 * part].Imaginary);
        for (nint group = 0; group < part; group += step, y += 4 * step)
        {
            for (Complex* end = x + step; x < end; x += TVector.Count / 2, y += TVector.Count / 2)
            {
                TVector a = *(TVector*)x, b = *(TVector*)(x + part), c = *(TVector*)(x + 2 * part);
                TVector d = *(TVector*)(x + 3 * part), e = *(TVector*)(x + 4 * part);
                TVector sum1 = b + e, sum2 = c + d, rest1 = TVector.SwapPairs(b - e), rest2 = TVector.SwapPairs(c - d);
                TVector even1 = TVector.AddProduct(TVector.AddProduct(a, cosine1, sum1), cosine2, sum2);
                TVector even2 = TVector.AddProduct(TVector.AddProduct(a, cosine2, sum1), cosine1, sum2);
                TVector odd1 = sine1 * rest1 + sine2 * rest2, odd2 = sine2 * rest1 - sine1 * rest2;
                *(TVector*)y = a + sum1 + sum2;
                *(TVector*)(y + step) = Times(even1 + odd1, table + group, j);
                *(TVector*)(y + 2 * step) = Times(even2 + odd2, table + 2 * group, j);
                *(TVector*)(y + 3 * step) = Times(even2 - odd2, table + 3 * group, j);
                *(TVector*)(y + 4 * step) = Times(even1 - odd1, table + 4 * group, j);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AnyRadix<TVector>(TVector j)
        where TVector : unmanaged, ISimd<TVector, double>
    {
        nint part = length / radix;
        for (nint at = 0; at < part; at += TVector.Count / 2)
        {
            nint group = at - at % stride;
            for (nint output = 0; output < radix; output++)
            {
                TVector sum = default;
                for (nint input = 0, root = 0; input < length; input += part)
                {
                    sum += Times(*(TVector*)(from + at + input), roots + root, j);
                    root += output * part;
                    root -= root >= length ? length : 0;
                }

                *(TVector*)(to + at + (radix - 1) * group + output * stride) = Times(sum, roots + output * group, j);
            }
        }
    }
}
