using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>
/// Compares each cyclic prefix with the end of its symbol, band by band, so that a narrow grant does not get the noise of the
/// whole carrier.
/// </summary>
internal sealed class PrefixCorrelator(SymbolReader reader)
{
    // A transform of an eighth of a symbol holds a prefix.
    private const int SubcarriersPerBin = 8;

    // What echoes of the symbol before add to the phase, in square radians.
    private const double EchoVariance = 0.02 * 0.02;

    private readonly int size = reader.Numerology.FftSize / SubcarriersPerBin;
    private readonly Fft fft = new(reader.Numerology.FftSize / SubcarriersPerBin);

    // [symbol, bin], and for one antenna [symbol, prefix or end, bin].
    private readonly Complex[] products = new Complex[Numerology.Symbols * reader.Numerology.FftSize / SubcarriersPerBin];
    private readonly double[] powers = new double[Numerology.Symbols * reader.Numerology.FftSize / SubcarriersPerBin];
    private readonly Complex[] spectra = new Complex[2 * Numerology.Symbols * reader.Numerology.FftSize / SubcarriersPerBin];

    [MethodImpl(Jit.Hot)]
    public void Correlate(SlotPlace place)
    {
        Numerology numerology = reader.Numerology;
        Array.Clear(products);
        Array.Clear(powers);
        for (int antenna = 0; antenna < reader.Antennas; antenna++)
        {
            Array.Clear(spectra);
            for (int row = 0; row < 2 * Numerology.Symbols; row++)
            {
                long end = (long)Math.Round(reader.BodyStart(place, row / 2)) + row % 2 * numerology.FftSize;
                reader.Copy(antenna, end - numerology.Prefix, spectra.AsSpan(row * size, numerology.Prefix));
                fft.Forward(spectra.AsSpan(row * size, size));
            }

            double energy = ComplexRows.Energy(spectra), weight = energy > 0 ? 1 / energy : 0;
            for (int symbol = 0; symbol < Numerology.Symbols; symbol++)
            {
                for (int at = symbol * size; at < (symbol + 1) * size; at++)
                {
                    Complex prefix = spectra[at + symbol * size], end = spectra[at + (symbol + 1) * size];
                    products[at] += (prefix.Conjugate() * end).Times(weight);
                    powers[at] += (prefix.Energy() + end.Energy()) * weight / 2;
                }
            }
        }
    }

    /// <summary>The step on a grant's symbols and subcarriers, from so many independent antennas.</summary>
    [MethodImpl(Jit.Hot)]
    public PhaseStep StepOf(LayerPilots layer, double antennas)
    {
        int first = (int)Math.Round((double)layer.FirstBin / SubcarriersPerBin);
        int end = (int)Math.Round((double)(layer.FirstBin + layer.Subcarriers) / SubcarriersPerBin);
        Complex product = 0;
        double power = 0;
        for (int symbol = layer.Grant.FirstSymbol; symbol < layer.Grant.EndSymbol; symbol++)
        {
            for (int bin = first; bin < end; bin++)
            {
                int at = symbol * size + (bin < 0 ? bin + size : bin);
                product += products[at];
                power += powers[at];
            }
        }

        // The phase of a correlation r over n samples has the variance (1 - r^2) / (2 n r^2). Noise alone gives r^2 = 1 / n.
        double samples = antennas * layer.Grant.Symbols * (end - first) * reader.Numerology.Prefix / size;
        double squared = product.Energy() / (power * power) - 1 / samples;
        if (!(squared > 0))
            return new PhaseStep(1, 0);
        return new PhaseStep(1, product.Times(2 * samples * squared / (1 - squared) / product.Magnitude)).Blurred(EchoVariance);
    }
}
