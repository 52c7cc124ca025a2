using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>
/// The OFDM modulator of TS 38.211, 5.3.1 and 5.4, on the scale of a unitary FFT. One thread may use it at a time.
/// </summary>
internal sealed class WaveformModulator
{
    private readonly WaveformOptions options;
    private readonly Fft fft;
    private readonly Complex[] bins;

    public WaveformModulator(int subcarrierSpacing, WaveformOptions options)
    {
        this.options = options;
        Numerology = options.NumerologyAt(subcarrierSpacing);
        fft = new Fft(Numerology.FftSize);
        bins = new Complex[Numerology.FftSize];
    }

    public Numerology Numerology { get; }

    /// <summary>Turns one antenna's <c>[symbol, subcarrier]</c> into the <see cref="Numerology.SlotLength"/> samples.</summary>
    [MethodImpl(Jit.Hot)]
    public void Modulate(ReadOnlySpan<Complex32> grid, long slot, Span<Complex32> samples)
    {
        int size = bins.Length, subcarriers = options.Subcarriers, half = subcarriers / 2;
        for (int symbol = 0, written = 0; symbol < Numerology.Symbols; symbol++)
        {
            Complex phase = Numerology.CarrierPhase(options.CarrierFrequency, slot, symbol);
            Array.Clear(bins);
            for (int at = 0; at < subcarriers; at++)
                bins[at < half ? size + at - half : at - half] = grid[symbol * subcarriers + at] * phase;
            fft.Inverse(bins);

            int body = Numerology.BodyStart(slot, symbol);
            for (int at = 0; at < size; at++)
                samples[body + at] = (Complex32)bins[at];
            samples[(written + size)..(body + size)].CopyTo(samples[written..]);
            written = body + size;
        }
    }
}
