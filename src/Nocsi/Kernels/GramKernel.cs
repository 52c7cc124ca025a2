using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>Computes a block's Gram matrix in the precision <typeparamref name="T"/>, at any scale, with a bound on its error.</summary>
internal sealed unsafe class GramKernel<TVector, T>(int slots)
    where TVector : unmanaged, ISimd<TVector, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Summing this many antennas at a time keeps them in cache, and keeps the rounding bound from growing with the array.
    private const int ChunkAntennas = 128;

    private readonly int rowLength = Math.Max(2 * slots, GramTiles<TVector, T>.MinRowLength);
    private AlignedArray<T> staged;
    private GramMatrix<T>? partial;

    public GramMatrix<T> NewMatrix() => new(rowLength / 2);

    /// <summary>Fills <paramref name="gram"/>. A NaN or infinite sample throws, naming block <paramref name="number"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Compute(in SampleBlock block, int number, GramMatrix<T> gram)
    {
        double scale = 1, trace = Accumulate(block, scale, gram);

        // A trace in this range shows that every sample was finite, and that none overflowed or underflowed to any effect.
        if (trace is not (> 1e-20 and < 1e30))
        {
            scale = block.CheckedScale(number);
            trace = Accumulate(block, scale, gram);
        }

        long halfExponent = trace > 0 ? ((BitConverter.DoubleToInt64Bits(trace) >> 52) - 1023) >> 1 : 0;
        double root = BitConverter.Int64BitsToDouble((1023 - halfExponent) << 52);
        gram.EntryScale = root * root;
        gram.SampleScale = scale * root;
        gram.Trace = trace * gram.EntryScale;

        // Each part of an entry passes through this many roundings, so |error[i, j]| <= sqrt(2) k u sum |X[a, i]| |X[a, j]|,
        // and that matrix has a norm of at most sqrt(2) k u trace(G).
        int roundings = Math.Min(block.Antennas, ChunkAntennas) + block.Antennas / ChunkAntennas + 5;
        gram.Uncertainty = 1.5 * roundings * (typeof(T) == typeof(float) ? Rounding.Single : Rounding.Double) * gram.Trace;
    }

    [MethodImpl(Jit.Hot)]
    private double Accumulate(in SampleBlock block, double scale, GramMatrix<T> gram)
    {
        bool inPlace = scale == 1 && rowLength == 2 * slots && block.IsDouble == (typeof(T) == typeof(double));
        for (int first = 0; first < block.Antennas; first += ChunkAntennas)
        {
            int antennas = Math.Min(ChunkAntennas, block.Antennas - first);
            T* samples = inPlace ? (T*)block.Start + first * rowLength : Stage(block, first, antennas, scale);
            GramTiles<TVector, T>.Multiply(samples, antennas, rowLength, first == 0 ? gram : partial ??= NewMatrix());
            if (first > 0)
                Add(partial!, gram);
        }

        double trace = 0;
        for (int slot = 0; slot < slots; slot++)
            trace += double.CreateTruncating(gram.Row(slot)[2 * slot]);
        return trace;
    }

    [MethodImpl(Jit.Hot)]
    private void Add(GramMatrix<T> addend, GramMatrix<T> sum)
    {
        for (int slot = 0; slot < slots; slot++)
        {
            TVector* from = (TVector*)addend.Row(slot), to = (TVector*)sum.Row(slot);
            for (int vector = 0; vector * TVector.Count <= 2 * slot; vector++)
                to[vector] += from[vector];
        }
    }

    /// <summary>Copies antennas into scratch memory: scaled, in the kernel's precision, and with rows long enough for a tile.</summary>
    [MethodImpl(Jit.Hot)]
    private T* Stage(in SampleBlock block, int first, int antennas, double scale)
    {
        if (staged.Length == 0)
            staged = new AlignedArray<T>(ChunkAntennas * rowLength);

        // Rows that need no padding are copied as one run.
        (int runs, int length) = rowLength == 2 * slots ? (1, antennas * rowLength) : (antennas, 2 * slots);
        for (int run = 0; run < runs; run++)
        {
            int source = (first + run) * 2 * slots;
            if (block.IsDouble)
                Convert((double*)block.Start + source, staged.Start + run * rowLength, length, scale);
            else
                Convert((float*)block.Start + source, staged.Start + run * rowLength, length, scale);
        }

        return staged.Start;
    }

    [MethodImpl(Jit.Hot)]
    private static void Convert<TSource>(TSource* source, T* destination, int length, double scale)
        where TSource : unmanaged, IFloatingPointIeee754<TSource>
    {
        int at = 0;
        if (typeof(TSource) == typeof(double) && typeof(T) == typeof(float))
        {
            for (; at + Vector<float>.Count <= length; at += Vector<float>.Count)
            {
                var wide = (Vector<double>*)(source + at);
                Vector.Narrow(wide[0] * scale, wide[1] * scale).Store((float*)destination + at);
            }
        }

        for (; at < length; at++)
            destination[at] = T.CreateTruncating(double.CreateTruncating(source[at]) * scale);
    }
}
