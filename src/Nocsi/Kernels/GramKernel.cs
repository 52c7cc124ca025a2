using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// Computes a block's Gram matrix in the precision <typeparamref name="T"/>, at any scale, with a bound on its error.
/// </summary>
internal sealed unsafe class GramKernel<TVector, T>(int slots)
    where TVector : unmanaged, ISimd<TVector, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int ChunkAntennas = GramTiles<TVector, T>.MaxAntennas;

    private readonly GramTiles<TVector, T> tiles = new(slots);
    private AlignedArray<T> converted;

    public GramMatrix<T> NewMatrix() => new(slots);

    /// <summary>Fills <paramref name="gram"/>. A NaN or infinite sample throws, naming block <paramref name="number"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Compute(in SampleBlock block, int number, GramMatrix<T> gram)
    {
        Assume.That(block.Slots == slots && block.Antennas > 0);
        int exponent = 0;
        double trace = Accumulate(block, exponent, gram);
        if (!Rounding.IsSafeInSingle(trace))
        {
            exponent = block.CheckedExponent(number);
            trace = Accumulate(block, exponent, gram);
        }

        int further = trace > 0 ? Rounding.ExactExponent(trace) : 0;
        gram.EntryScale = Rounding.PowerOfTwo(2 * further);
        gram.SampleExponent = exponent + further;
        gram.Trace = trace * gram.EntryScale;

        int terms = Math.Min(block.Antennas, ChunkAntennas) + block.Antennas / ChunkAntennas;
        double unit = typeof(T) == typeof(float) ? Rounding.Single : Rounding.Double;
        gram.Uncertainty = Rounding.OfProducts(terms, unit) * gram.Trace;
    }

    [MethodImpl(Jit.Hot)]
    private double Accumulate(in SampleBlock block, int exponent, GramMatrix<T> gram)
    {
        bool inPlace = exponent == 0 && block.IsDouble == (typeof(T) == typeof(double));
        for (int first = 0; first < block.Antennas; first += ChunkAntennas)
        {
            int antennas = Math.Min(ChunkAntennas, block.Antennas - first);
            T* samples =
                inPlace ? (T*)block.Start + first * 2 * slots : Convert(block, first * 2 * slots, antennas * 2 * slots, exponent);
            byte* next = (byte*)block.Start + (first + antennas) * slots * (block.IsDouble ? sizeof(Complex) : sizeof(Complex32));
            tiles.Multiply(samples, antennas, gram, add: first > 0, next);
        }

        double trace = 0;
        for (int slot = 0; slot < slots; slot++)
            trace += double.CreateTruncating(gram.Row(slot)[2 * slot]);
        return trace;
    }

    /// <summary>Copies a run of real numbers into scratch memory, scaled and in the kernel's precision.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private T* Convert(in SampleBlock block, int first, int length, int exponent)
    {
        if (converted.Length == 0)
            converted = new AlignedArray<T>(ChunkAntennas * 2 * slots);
        if (block.IsDouble)
            Convert((double*)block.Start + first, converted.Start, length, exponent);
        else
            Convert((float*)block.Start + first, converted.Start, length, exponent);
        return converted.Start;
    }

    [MethodImpl(Jit.Hot)]
    private static void Convert<TSource>(TSource* source, T* destination, int length, int exponent)
        where TSource : unmanaged, IFloatingPointIeee754<TSource>
    {
        (double scale, double rest) = Rounding.Halves(exponent);
        int at = 0;
        if (typeof(TSource) == typeof(double) && typeof(T) == typeof(float))
        {
            for (; at + Vector<float>.Count <= length; at += Vector<float>.Count)
            {
                var wide = (Vector<double>*)(source + at);
                Vector.Narrow(wide[0] * scale * rest, wide[1] * scale * rest).Store((float*)destination + at);
            }
        }

        if (typeof(TSource) == typeof(float) && typeof(T) == typeof(double))
        {
            for (; at + Vector<float>.Count <= length; at += Vector<float>.Count)
            {
                Vector.Widen(Vector.Load((float*)source + at), out Vector<double> low, out Vector<double> high);
                (low * scale * rest).Store((double*)destination + at);
                (high * scale * rest).Store((double*)destination + at + Vector<double>.Count);
            }
        }

        for (; at < length; at++)
            destination[at] = T.CreateTruncating(double.CreateTruncating(source[at]) * scale * rest);
    }
}
