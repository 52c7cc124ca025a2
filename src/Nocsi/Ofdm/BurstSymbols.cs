using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Demodulates the symbols of one burst. Its slots are each user's training symbols, and then the payload.</summary>
internal sealed class BurstSymbols(OfdmFrame frame, Recording recording, Preamble preamble)
{
    // A mean this many times the variance that it has by chance is the receiver's.
    private const double TellingDc = 16;

    private readonly Complex[] dcOffsets = new Complex[recording.Antennas];
    private readonly Fft fft = new(frame.FftSize);
    private readonly Complex[] bins = new Complex[frame.FftSize];

    public OfdmFrame Frame => frame;

    public Recording Recording => recording;

    public Preamble Preamble => preamble;

    public int Antennas => recording.Antennas;

    public int Users => preamble.Users;

    public int TrainingSlots => Users * frame.TrainingSymbols;

    /// <summary>The offset that is removed before the transform, in subcarrier spacings.</summary>
    public double FrequencyOffset { get; set; } = preamble.FrequencyOffset;

    /// <summary>How far the transform starts inside the prefix. Most of the spare prefix is left to faint late paths.</summary>
    public int Advance => (frame.Prefix + 1 - preamble.Spread) / 4;

    /// <summary>Where a slot's symbol starts, after its prefix, counted from the start of the burst.</summary>
    public long BodyStart(int slot) => slot < TrainingSlots
        ? slot / frame.TrainingSymbols * frame.TrainingLength + frame.TrainingBody(slot % frame.TrainingSymbols)
        : Users * frame.TrainingLength + (long)(slot - TrainingSlots) * frame.SymbolLength + frame.Prefix;

    /// <summary>
    /// Measures each antenna's DC offset over the first slots, where the frame sends nothing at DC. Removing the frequency
    /// offset would otherwise spread it over the subcarriers.
    /// </summary>
    public void MeasureDc(int slots)
    {
        var samples = new Complex[BodyStart(slots - 1) + frame.FftSize - Advance];
        for (int antenna = 0; antenna < Antennas && frame.Training[0] == Complex.Zero; antenna++)
        {
            recording.Copy(antenna, preamble.FirstPath, samples);
            Complex mean = samples.Aggregate(Complex.Add) / samples.Length;
            double variance = ComplexMath.Energy(samples) / samples.Length - mean.Energy();
            dcOffsets[antenna] = mean.Energy() > TellingDc * variance / samples.Length ? mean : 0;
        }
    }

    /// <summary>The FFT bins of one symbol at one antenna, valid until the next call.</summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<Complex> Read(int slot, int antenna)
    {
        recording.Cancellation.ThrowIfCancellationRequested();
        recording.Copy(antenna, preamble.FirstPath - Advance + BodyStart(slot), bins);
        double radiansPerSample = -2 * Math.PI * FrequencyOffset / frame.FftSize;
        Complex step = Complex.FromPolarCoordinates(1, radiansPerSample);
        Complex turn = Complex.FromPolarCoordinates(1, radiansPerSample * BodyStart(slot));
        for (int time = 0; time < bins.Length; time++, turn *= step)
            bins[time] = (bins[time] - dcOffsets[antenna]) * turn;
        fft.Forward(bins);
        return bins;
    }
}
