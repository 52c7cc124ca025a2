using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>
/// Correlates a stretch of samples with one DM-RS symbol for a <see cref="StartSearch"/>. It works on the grant's own band, at a
/// rate that suits its width. It serves for one <see cref="AddEvidence"/>.
/// </summary>
internal sealed class MatchedFilter
{
    // A lag whose surroundings are this far below the stretch's mean has only rounding errors.
    private const double Silence = 1e-9;

    // Side lobes keep the share of a true lag below this.
    private const double MaxShare = 0.9;

    private readonly Fft fft;
    private readonly Complex[] reference, outputs, products;
    private readonly double[] powers;
    private readonly int subcarriers, symbolLength, length, middleBin, halfBand, independentLag;
    private int antennas;

    /// <param name="layer">Whose symbol it is.</param>
    /// <param name="symbol">Its place in the slot.</param>
    /// <param name="stretch">The length of the samples, in FFT lengths.</param>
    /// <param name="transform">Gives the FFT of a length.</param>
    public MatchedFilter(LayerPilots layer, int symbol, int stretch, Func<int, Fft> transform)
    {
        subcarriers = layer.Subcarriers;
        symbolLength = (int)BitOperations.RoundUpToPowerOf2((uint)(3 * subcarriers / 2));
        length = stretch * symbolLength;
        middleBin = stretch * (layer.FirstBin + subcarriers / 2);
        halfBand = stretch * (subcarriers / 2 + 1);
        independentLag = 2 * symbolLength / subcarriers + 1;
        fft = transform(length);
        reference = Rent<Complex>(length);
        outputs = Rent<Complex>(length);
        products = Rent<Complex>(length);
        powers = Rent<double>(length);

        ReadOnlySpan<Complex32> pilots = layer.Row(Array.IndexOf(layer.Symbols, symbol));
        for (int at = 0; at < subcarriers; at++)
            reference[(at - subcarriers / 2) & (symbolLength - 1)] = pilots[at];
        transform(symbolLength).Inverse(reference);
        fft.Forward(reference);
    }

    /// <summary>Takes the spectrum of one antenna's stretch. All antennas count alike, whatever their gains.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddAntenna(ReadOnlySpan<Complex> spectrum)
    {
        Span<Complex> output = outputs.AsSpan(0, length);
        output.Clear();
        for (int bin = -halfBand; bin < halfBand; bin++)
        {
            int own = bin < 0 ? bin + length : bin, source = middleBin + bin;
            output[own] = spectrum[source < 0 ? source + spectrum.Length : source] * reference[own].Conjugate();
        }

        double energy = ComplexRows.Energy(output);
        if (energy == 0)
            return;
        antennas++;
        ComplexRows.Scale(output, Math.Sqrt(length / energy));
        fft.Inverse(output);
        for (int at = 0; at < length - independentLag; at++)
        {
            powers[at] += output[at].Energy();
            products[at] += output[at].Conjugate() * output[at + independentLag];
        }
    }

    /// <summary>Adds a gamma variable and its shape for each lag. Lag 0 lies half a symbol into the stretch.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddEvidence(Span<double> sums, Span<double> shapes, int fftSize)
    {
        double around = 0, alike = 0;
        for (int at = 0; at < symbolLength; at++)
        {
            around += powers[at];
            alike += products[at].Energy();
        }

        for (int at = 0, lag = 0; lag < sums.Length && antennas > 0; at++)
        {
            // For outputs x and y that are independent with covariance R, E |x^H y|^2 / (E |x|^2)^2 is 1 over R's rank.
            bool isSilent = around < Silence * antennas * symbolLength;
            double rank = isSilent ? 0 : Math.Clamp(around * around / (symbolLength * Math.Abs(alike)), 1, antennas);
            double share = isSilent ? 0 : powers[at + symbolLength / 2] / around * symbolLength / subcarriers;
            double sum = -rank * (subcarriers - 1) * Math.Log(1 - Math.Min(share, MaxShare));
            for (long end = Math.Min((2L * at + 1) * fftSize / (2 * symbolLength) + 1, sums.Length); lag < end; lag++)
            {
                sums[lag] += sum;
                shapes[lag] += rank;
            }

            around += powers[at + symbolLength] - powers[at];
            alike += products[at + symbolLength].Energy() - products[at].Energy();
        }

        ArrayPool<Complex>.Shared.Return(reference);
        ArrayPool<Complex>.Shared.Return(outputs);
        ArrayPool<Complex>.Shared.Return(products);
        ArrayPool<double>.Shared.Return(powers);
    }

    private static T[] Rent<T>(int length)
    {
        T[] array = ArrayPool<T>.Shared.Rent(length);
        Array.Clear(array, 0, length);
        return array;
    }
}
