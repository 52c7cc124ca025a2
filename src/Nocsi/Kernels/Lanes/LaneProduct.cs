using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// Some lines of vectors. The first runs down the first vector of a matrix's rows, and each other lies a step further on.
/// </summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct LaneLines(Planes first, int count, nint step)
{
    public readonly Planes First = first;
    public readonly int Count = count;
    public readonly nint Step = step;
}

/// <summary>Matrix products in which every lane has matrices of its own, such as one subcarrier's channel.</summary>
internal static unsafe class LaneProduct<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>
    /// <c>output[i * right.Count + j] = sum over k of conj(left_i[k]) right_j[k]</c>. Both sides must have the same stride.
    /// </summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    public static void Correlate(in LaneLines left, in LaneLines right, int length, ComplexLanes<TVector>* output)
    {
        Assume.That(left.First.Stride == right.First.Stride);
        int line = 0;
        for (; line + 2 <= left.Count; line += 2)
            CorrelateTwo(left, line, right, length, output + line * right.Count);
        if (line < left.Count)
            CorrelateOne(left, line, right, length, output + line * right.Count);
    }

    /// <summary>Adds <c>conj(a + j b) (c + j d)</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Add(ref TVector real, ref TVector imaginary, TVector a, TVector b, TVector c, TVector d)
    {
        TVector.Accumulate(ref real, a, c);
        TVector.Accumulate(ref imaginary, a, d);
        TVector.Accumulate(ref real, b, d);
        TVector.Deduct(ref imaginary, b, c);
    }

    /// <summary>Takes the right side two lines at a time, and the last of an odd number twice.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void CorrelateTwo(in LaneLines left, nint line, in LaneLines right, int length, ComplexLanes<TVector>* output)
    {
        nint stride = left.First.Stride, leftStep = left.Step, count = right.Count;
        for (nint other = 0; other < count; other += 2)
        {
            nint second = other + 1 < count ? 1 : 0, rightStep = second * right.Step;
            float* a = left.First.Real + line * leftStep, b = left.First.Imaginary + line * leftStep;
            float* c = right.First.Real + other * right.Step, d = right.First.Imaginary + other * right.Step;
            TVector real00 = default, real01 = default, real10 = default, real11 = default;
            TVector imaginary00 = default, imaginary01 = default, imaginary10 = default, imaginary11 = default;
            for (int k = length; k > 0; k--, a += stride, b += stride, c += stride, d += stride)
            {
                TVector a0 = *(TVector*)a, b0 = *(TVector*)b, a1 = *(TVector*)(a + leftStep), b1 = *(TVector*)(b + leftStep);
                TVector real = *(TVector*)c, imaginary = *(TVector*)d;
                Add(ref real00, ref imaginary00, a0, b0, real, imaginary);
                Add(ref real10, ref imaginary10, a1, b1, real, imaginary);
                real = *(TVector*)(c + rightStep);
                imaginary = *(TVector*)(d + rightStep);
                Add(ref real01, ref imaginary01, a0, b0, real, imaginary);
                Add(ref real11, ref imaginary11, a1, b1, real, imaginary);
            }

            output[other] = new ComplexLanes<TVector>(real00, imaginary00);
            output[other + second] = new ComplexLanes<TVector>(real01, imaginary01);
            output[count + other] = new ComplexLanes<TVector>(real10, imaginary10);
            output[count + other + second] = new ComplexLanes<TVector>(real11, imaginary11);
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void CorrelateOne(in LaneLines left, nint line, in LaneLines right, int length, ComplexLanes<TVector>* output)
    {
        nint stride = left.First.Stride;
        for (nint other = 0; other < right.Count; other++)
        {
            float* a = left.First.Real + line * left.Step, b = left.First.Imaginary + line * left.Step;
            float* c = right.First.Real + other * right.Step, d = right.First.Imaginary + other * right.Step;
            TVector ac = default, ad = default, bc = default, bd = default;
            for (nint at = 0, end = length * stride; at != end; at += stride)
            {
                TVector real = *(TVector*)(c + at), imaginary = *(TVector*)(d + at);
                TVector leftReal = *(TVector*)(a + at), leftImaginary = *(TVector*)(b + at);
                TVector.Accumulate(ref ac, leftReal, real);
                TVector.Accumulate(ref ad, leftReal, imaginary);
                TVector.Accumulate(ref bc, leftImaginary, real);
                TVector.Accumulate(ref bd, leftImaginary, imaginary);
            }

            output[other] = new ComplexLanes<TVector>(ac + bd, ad - bc);
        }
    }
}
