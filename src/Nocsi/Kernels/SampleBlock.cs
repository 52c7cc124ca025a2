using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>
/// The <c>[antenna, slot]</c> samples of one block, in either precision, in memory that the caller keeps pinned.
/// </summary>
internal readonly unsafe struct SampleBlock(void* start, bool isDouble, int antennas, int slots)
{
    /// <summary>Beyond this the objective, which is a sum of squares, would overflow a double.</summary>
    private const double MaxMagnitude = 1e140;

    public void* Start => start;

    public bool IsDouble => isDouble;

    public int Antennas => antennas;

    public int Slots => slots;

    public long Bytes => (long)antennas * slots * (isDouble ? sizeof(Complex) : sizeof(Complex32));

    public Complex this[int antenna, int slot]
    {
        [MethodImpl(Jit.Inline)]
        get => isDouble ? ((Complex*)start)[antenna * slots + slot] : ((Complex32*)start)[antenna * slots + slot];
    }

    /// <summary>The block that lies <paramref name="blocks"/> further on in the same batch.</summary>
    public SampleBlock Skip(int blocks) => new((byte*)start + blocks * Bytes, isDouble, antennas, slots);

    /// <summary>Two to the <see cref="CheckedExponent"/>, as far as a double holds it with room to spare.</summary>
    public double CheckedScale(long block) => Math.ScaleB(1, Math.Min(CheckedExponent(block), 900));

    /// <summary>
    /// The exponent of the power of two that brings the largest part of any sample into [1, 2), or 0 for an all-zero block.
    /// That power can be too large for a double. This reads every sample, so it is also where bad ones are found.
    /// </summary>
    /// <param name="block">The block's number, for the error message.</param>
    [MethodImpl(Jit.Hot)]
    public int CheckedExponent(long block)
    {
        double largest = 0;
        for (int part = 0; part < 2 * antennas * slots; part++)
        {
            double size = Math.Abs(isDouble ? ((double*)start)[part] : ((float*)start)[part]);
            if (size <= largest)
                continue;
            if (!(size <= MaxMagnitude))
                throw BadSample(block, part / 2, size);
            largest = size;
        }

        return largest == 0 ? 0 : -Math.ILogB(largest);
    }

    /// <summary>Writes the samples in double precision.</summary>
    [MethodImpl(Jit.Hot)]
    public void CopyTo(Span<Complex> copy)
    {
        if (isDouble)
        {
            new ReadOnlySpan<Complex>(start, antennas * slots).CopyTo(copy);
            return;
        }

        for (int at = 0; at < antennas * slots; at++)
            copy[at] = ((Complex32*)start)[at];
    }

    /// <summary>The energy of all samples, summed in double precision.</summary>
    [MethodImpl(Jit.Hot)]
    public double Energy()
    {
        if (isDouble)
            return new ReadOnlySpan<Complex>(start, antennas * slots).Energy();

        int at = 0, parts = 2 * antennas * slots;
        Vector<double> sums = Vector<double>.Zero;
        for (; at + Vector<float>.Count <= parts; at += Vector<float>.Count)
        {
            Vector.Widen(Vector.Load((float*)start + at), out Vector<double> low, out Vector<double> high);
            sums += low * low + high * high;
        }

        double energy = Vector.Sum(sums);
        for (; at < parts; at++)
            energy += (double)((float*)start)[at] * ((float*)start)[at];
        return energy;
    }

    private InvalidInputException BadSample(long block, int sample, double size)
    {
        string place = $"at antenna {sample / slots}, slot {sample % slots}";
        string kind = double.IsNaN(size) ? "NaN" : "infinite";
        return new InvalidInputException(block, double.IsFinite(size)
            ? $"has a sample past the limit of 1e140 {place}. Rescale the samples."
            : $"has a sample that is {kind} {place}. Remove the block or replace the sample.");
    }
}
