using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Baselines;

/// <summary>
/// Sums over the antennas of a block, in double precision. A row must fill at least one vector; its last vector steps back to
/// end with the row, so nothing outside the block is read.
/// </summary>
internal static unsafe class SampleRows<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    /// <summary>Writes <c>scale weights^H X</c>, one value per slot.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Combine(in SampleBlock block, Complex* weights, double scale, Complex* output)
    {
        if (block.IsDouble)
            Combine((double*)block.Start, block.Antennas, 2 * block.Slots, weights, scale, (double*)output);
        else
            Combine((float*)block.Start, block.Antennas, 2 * block.Slots, weights, scale, (double*)output);
    }

    /// <summary>
    /// Writes, for each slot, the sums of the squares of the scaled samples' real parts and of their imaginary parts.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static void SumSquares(in SampleBlock block, double scale, Complex* output)
    {
        if (block.IsDouble)
            SumSquares((double*)block.Start, block.Antennas, 2 * block.Slots, scale, (double*)output);
        else
            SumSquares((float*)block.Start, block.Antennas, 2 * block.Slots, scale, (double*)output);
    }

    /// <summary>Writes one slot's samples times <paramref name="weight"/>, one value per antenna.</summary>
    [MethodImpl(Jit.Hot)]
    public static void ScaleColumn(SampleBlock block, int slot, Complex weight, Complex* output)
    {
        Simd128<double> straight = Simd128<double>.Splat(weight.Real);
        Simd128<double> swapped = new(Vector128.Create(-weight.Imaginary, weight.Imaginary));
        for (nint antenna = 0, at = 2 * slot; antenna < block.Antennas; antenna++, at += 2 * block.Slots)
        {
            Simd128<double> sample = block.IsDouble
                ? *(Simd128<double>*)((double*)block.Start + at)
                : Simd128<double>.LoadWidened((float*)block.Start + at);
            *(Simd128<double>*)(output + antenna) = sample * straight + Simd128<double>.SwapPairs(sample) * swapped;
        }
    }

    [MethodImpl(Jit.Inline)]
    public static TVector Load<TPart>(TPart* parts)
        where TPart : unmanaged => typeof(TPart) == typeof(float) ? TVector.LoadWidened((float*)parts) : *(TVector*)parts;

    [MethodImpl(Jit.Hot)]
    private static void Combine<TPart>(TPart* samples, int antennas, nint length, Complex* weights, double scale, double* output)
        where TPart : unmanaged
    {
        TVector conjugation = default;
        for (int lane = 0; lane < TVector.Count; lane += 2)
            *(Complex*)((double*)&conjugation + lane) = new Complex(1, -1);

        for (nint start = 0; start < length; start += 3 * TVector.Count)
        {
            (nint first, nint second, nint third) = Tile(start, length);
            WeightedSum a = default, b = default, c = default;
            TPart* row = samples;
            for (Complex* weight = weights; weight < weights + antennas; weight++, row += length)
            {
                // The scale comes first: the product of a weight and a tiny sample could underflow.
                TVector real = TVector.Splat(weight->Real * scale), imaginary = TVector.Splat(weight->Imaginary * scale);
                a.Add(real, imaginary, Load(row + first));
                b.Add(real, imaginary, Load(row + second));
                c.Add(real, imaginary, Load(row + third));
            }

            *(TVector*)(output + first) = a.Total(conjugation);
            *(TVector*)(output + second) = b.Total(conjugation);
            *(TVector*)(output + third) = c.Total(conjugation);
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void SumSquares<TPart>(TPart* samples, int antennas, nint length, double scale, double* output)
        where TPart : unmanaged
    {
        TVector gain = TVector.Splat(scale);
        for (nint start = 0; start < length; start += 3 * TVector.Count)
        {
            (nint first, nint second, nint third) = Tile(start, length);
            TVector a = default, b = default, c = default;
            for (TPart* row = samples; row < samples + antennas * length; row += length)
            {
                a = AddSquare(a, Load(row + first) * gain);
                b = AddSquare(b, Load(row + second) * gain);
                c = AddSquare(c, Load(row + third) * gain);
            }

            *(TVector*)(output + first) = a;
            *(TVector*)(output + second) = b;
            *(TVector*)(output + third) = c;
        }
    }

    [MethodImpl(Jit.Inline)]
    private static TVector AddSquare(TVector sum, TVector value) => TVector.AddProduct(sum, value, value);

    /// <summary>Where the next three vectors of a row start. That many keep the processor's multipliers busy.</summary>
    [MethodImpl(Jit.Inline)]
    private static (nint, nint, nint) Tile(nint start, nint length)
    {
        nint last = length - TVector.Count;
        return (Math.Min(start, last), Math.Min(start + TVector.Count, last), Math.Min(start + 2 * TVector.Count, last));
    }

    /// <summary>The sum of <c>conj(weight) sample</c>, kept apart by the weight's two parts until the end.</summary>
    private struct WeightedSum
    {
        private TVector byReal, byImaginary;

        [MethodImpl(Jit.Inline)]
        public void Add(TVector real, TVector imaginary, TVector samples)
        {
            byReal = TVector.AddProduct(byReal, real, samples);
            byImaginary = TVector.AddProduct(byImaginary, imaginary, samples);
        }

        [MethodImpl(Jit.Inline)]
        public readonly TVector Total(TVector conjugation) =>
            TVector.AddProduct(byReal, TVector.SwapPairs(byImaginary), conjugation);
    }
}
