using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Nocsi.Kernels;

/// <summary>
/// Computes <c>X conj(x)</c> from the samples in double precision. Every reported objective and channel comes from here.
/// </summary>
internal sealed unsafe class Correlator<TVector>(int slots)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The scale is put on the symbols. Past this one the largest symbol allowed would overflow, so it goes on the samples.
    private const int MaxSymbolExponent = 800;

    // For each vector of a row: the real parts of its symbols, each twice, and then their imaginary parts as (-b, b).
    private readonly AlignedArray<TVector> weights = new(2 * ((2 * slots + TVector.Count - 1) / TVector.Count));

    /// <summary>For a scale that is a power of two.</summary>
    [MethodImpl(Jit.Inline)]
    public double Correlate(in SampleBlock block, ReadOnlySpan<Complex> symbols, double scale, Complex* output)
    {
        Assume.That(double.IsPow2(scale));
        return Correlate(block, symbols, Math.ILogB(scale), output);
    }

    /// <summary>Writes <c>2^exponent X conj(x)</c>, one value per antenna, and returns its energy.</summary>
    [MethodImpl(Jit.Hot)]
    public double Correlate(in SampleBlock block, ReadOnlySpan<Complex> symbols, int exponent, Complex* output)
    {
        Assume.That(block.Slots == slots && symbols.Length == slots);
        if (2 * slots < TVector.Count || exponent > MaxSymbolExponent)
            return CorrelatePlainly(block, symbols, exponent, output);
        double scale = Rounding.PowerOfTwo(exponent);

        // The last vector steps back to end with the row; the slots that it meets again keep their zero weights.
        int perVector = TVector.Count / 2, whole = (slots - 1) / perVector * perVector, stepBack = whole + perVector - slots;
        for (int slot = 0; slot < slots; slot++)
        {
            uint place = (uint)(slot < whole ? slot : slot + stepBack);
            double* weight = (double*)(weights.Start + 2 * (place / (uint)perVector)) + 2 * (place % (uint)perVector);
            double real = symbols[slot].Real * scale, imaginary = symbols[slot].Imaginary * scale;
            (weight[0], weight[1], weight[TVector.Count], weight[TVector.Count + 1]) = (real, real, -imaginary, imaginary);
        }

        return block.IsDouble
            ? Sum((double*)block.Start, block.Antennas, output)
            : Sum((float*)block.Start, block.Antennas, output);
    }

    [MethodImpl(Jit.Hot)]
    private double Sum<TPart>(TPart* row, int antennas, Complex* output)
        where TPart : unmanaged
    {
        nint length = 2 * slots;
        TVector* firstWeights = weights.Start;
        TVector lastReal = firstWeights[weights.Length - 2], lastImaginary = firstWeights[weights.Length - 1];
        Vector128<double> energy = default;

        // Two antennas at a time share the weights. The last of an odd number is paired with itself.
        for (int antenna = 0; antenna < antennas; antenna += 2, row += 2 * length)
        {
            nint next = antenna + 1 < antennas ? length : 0;
            TPart* last = row + length - TVector.Count;
            TVector one = Load(last), two = Load(last + next);
            TVector straightOne = one * lastReal, crossedOne = one * lastImaginary;
            TVector straightTwo = two * lastReal, crossedTwo = two * lastImaginary;
            TVector* weight = firstWeights;
            for (TPart* part = row; part < last; part += TVector.Count, weight += 2)
            {
                (one, two) = (Load(part), Load(part + next));
                TVector.Accumulate(ref straightOne, one, weight[0]);
                TVector.Accumulate(ref crossedOne, one, weight[1]);
                TVector.Accumulate(ref straightTwo, two, weight[0]);
                TVector.Accumulate(ref crossedTwo, two, weight[1]);
            }

            Vector128<double> sum = TVector.Fold(straightOne + TVector.SwapPairs(crossedOne));
            sum.Store((double*)(output + antenna));
            energy += sum * sum;
            if (next == 0)
                break;
            sum = TVector.Fold(straightTwo + TVector.SwapPairs(crossedTwo));
            sum.Store((double*)(output + antenna + 1));
            energy += sum * sum;
        }

        return Vector128.Sum(energy);
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Load<TPart>(TPart* parts)
        where TPart : unmanaged => typeof(TPart) == typeof(float) ? TVector.LoadWidened((float*)parts) : *(TVector*)parts;

    private static double CorrelatePlainly(in SampleBlock block, ReadOnlySpan<Complex> symbols, int exponent, Complex* output)
    {
        (double scale, double rest) = Rounding.Halves(exponent);
        for (int antenna = 0; antenna < block.Antennas; antenna++)
        {
            output[antenna] = 0;
            for (int slot = 0; slot < symbols.Length; slot++)
                output[antenna] += block[antenna, slot] * scale * rest * symbols[slot].Conjugate();
        }

        return new ReadOnlySpan<Complex>(output, block.Antennas).Energy();
    }
}
