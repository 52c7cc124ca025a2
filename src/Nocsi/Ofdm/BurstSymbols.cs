using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>Samples that a recording lost, or gained, before a slot. A loss makes <paramref name="Shift"/> negative.</summary>
internal readonly record struct Slip(int Slot, int Shift);

/// <summary>
/// Demodulates the symbols of one burst, with the corrections that have been found so far. Its slots are each user's training
/// symbols, and then the payload. Times count samples from the burst's start on its first path.
/// </summary>
internal sealed class BurstSymbols(OfdmFrame frame, Recording recording, Preamble preamble)
{
    private readonly Fft fft = new(frame.FftSize);

    public OfdmFrame Frame => frame;

    public Recording Recording => recording;

    public Preamble Preamble => preamble;

    public int Antennas => recording.Antennas;

    public int Users => preamble.Users;

    public int TrainingSlots => Users * frame.TrainingSymbols;

    /// <summary>How many samples late each antenna's recording is.</summary>
    public int[] AntennaDelays { get; init; } = new int[recording.Antennas];

    /// <summary>The tones that are subtracted.</summary>
    public List<Tone> Tones { get; private set; } = [];

    /// <summary>The whitening that all bins share.</summary>
    public Whitening Whitening { get; set; } = new();

    /// <summary>The offset that is removed before the transform, in subcarrier spacings.</summary>
    public double FrequencyOffset { get; set; } = preamble.FrequencyOffset;

    /// <summary>The delay that the burst gains with each sample, because the sampling clocks differ.</summary>
    public double ClockOffset { get; set; }

    public Slip[] Slips { get; set; } = [];

    /// <summary>How far the transform starts inside the prefix. Most of the spare prefix is left to faint late paths.</summary>
    public int Advance => (frame.Prefix + 1 - preamble.Spread) / 4;

    private double RadiansPerSample => 2 * Math.PI * FrequencyOffset / frame.FftSize;

    /// <summary>Where a slot's symbol starts, after its prefix, as it was sent.</summary>
    public long BodyStart(int slot) => frame.BodyStart(slot, Users);

    /// <summary>Where the transform of a slot starts.</summary>
    public long WindowStart(int slot) =>
        BodyStart(slot) - Advance + (long)Math.Round(Drift(slot)) + Slips.Sum(slip => slip.Slot <= slot ? slip.Shift : 0);

    /// <summary>Samples <c>[antenna, time]</c>, aligned and without the tones.</summary>
    public Complex[] Samples(long time, int length, bool isWhitened = true)
    {
        recording.Cancellation.ThrowIfCancellationRequested();
        var samples = new Complex[Antennas * length];
        for (int antenna = 0; antenna < Antennas; antenna++)
        {
            long start = preamble.FirstPath + AntennaDelays[antenna] + time;
            Span<Complex> row = samples.AsSpan(antenna * length, length);
            Range recorded = recording.Copy(antenna, start, row);
            foreach (Tone tone in Tones)
                tone.Add(-1, antenna, time + recorded.Start.Value, row[recorded]);
        }

        if (isWhitened)
            Whitening.Apply(samples);
        return samples;
    }

    /// <summary>The bins <c>[antenna, bin]</c> of a slot.</summary>
    /// <param name="slot">The slot.</param>
    /// <param name="end">Samples from this time on belong to something else, and count as zero.</param>
    public Complex[] Read(int slot, long end = long.MaxValue)
    {
        Complex[] bins = Samples(WindowStart(slot), frame.FftSize);
        int kept = (int)Math.Max(Math.Min(end, WindowStart(slot) + frame.FftSize) - WindowStart(slot), 0);
        for (int at = 0; at < bins.Length; at += frame.FftSize)
        {
            Span<Complex> row = bins.AsSpan(at, frame.FftSize);
            row[kept..].Clear();
            Vectors.Spin(row, -Phase(slot), -RadiansPerSample);
            fft.Forward(row);
            Delay(row, Math.Round(Drift(slot)) - Drift(slot));
        }

        return bins;
    }

    /// <summary>Turns bins as <see cref="Read"/> gives them back into the samples of their window.</summary>
    public void ToTime(int slot, Span<Complex> bins)
    {
        for (int at = 0; at < bins.Length; at += frame.FftSize)
        {
            Span<Complex> row = bins.Slice(at, frame.FftSize);
            Delay(row, Drift(slot) - Math.Round(Drift(slot)));
            fft.Inverse(row);
            Vectors.Spin(row, Phase(slot), RadiansPerSample);
        }
    }

    /// <summary>Whether a bin is the nearest to one of the tones.</summary>
    public bool HasToneOn(int bin) =>
        Tones.Exists(tone => Math.Round(tone.Frequency * frame.FftSize / Math.Tau - FrequencyOffset) == frame.Centered(bin));

    /// <summary>The same burst with the same corrections, in another reading of its recording.</summary>
    public BurstSymbols In(Recording other) => new(frame, other, preamble)
    {
        AntennaDelays = AntennaDelays,
        Tones = [.. Tones],
        Whitening = Whitening,
        FrequencyOffset = FrequencyOffset,
        ClockOffset = ClockOffset,
        Slips = Slips,
    };

    /// <summary>Returns what puts the corrections that the payload can change back as they are now.</summary>
    public Action Checkpoint()
    {
        (double, double, Slip[], List<Tone>) kept = (FrequencyOffset, ClockOffset, Slips, [.. Tones]);
        return () => (FrequencyOffset, ClockOffset, Slips, Tones) = kept;
    }

    private double Drift(int slot) => ClockOffset * BodyStart(slot);

    // The carrier went on turning while samples were lost, so a slip does not count here.
    private double Phase(int slot) => RadiansPerSample * (BodyStart(slot) + Math.Round(Drift(slot)));

    private void Delay(Span<Complex> bins, double samples)
    {
        if (samples == 0)
            return;
        (int positive, double rate) = ((frame.FftSize + 1) / 2, -2 * Math.PI * samples / frame.FftSize);
        Vectors.Spin(bins[..positive], 0, rate);
        Vectors.Spin(bins[positive..], rate * (positive - frame.FftSize), rate);
    }
}
