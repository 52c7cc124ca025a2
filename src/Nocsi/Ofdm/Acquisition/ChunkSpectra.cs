using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// The in-band spectra in which the matched filter searches, a chunk of the recording at a time and without its strong tones.
/// They are those of the antennas, or of a few whitened beams, in which an interferer cannot hide a burst.
/// </summary>
internal sealed class ChunkSpectra
{
    // Room for the users' paths beside an interferer's. More beams would add only noise.
    private const int MaxBeams = 8;
    private const int SubspaceIterations = 2;

    // A beam that the earlier ones explain but for this share holds only rounding.
    private const double LeastNovelty = 1e-8;

    // A bin this many times the band's mean holds a tone that would hide the training. Weaker ones do little harm.
    private const double TellingPeak = 20;
    private const int MaxTones = 4;

    private readonly Recording recording;
    private readonly Fft fft;
    private readonly Complex[][] antennas;
    private readonly int[] outOfBand;

    public ChunkSpectra(OfdmFrame frame, Recording recording, bool isWhitened)
    {
        (this.recording, IsWhitened) = (recording, isWhitened);
        Length = (int)BitOperations.RoundUpToPowerOf2((uint)(4 * frame.FftSize));
        (fft, antennas) = (new Fft(Length), [.. Enumerable.Range(0, recording.Antennas).Select(_ => new Complex[Length])]);
        outOfBand = [.. Enumerable.Range(0, Length).Where(bin => !IsInBand(frame, bin))];
    }

    public int Length { get; }

    public bool IsWhitened { get; }

    public int Rows => IsWhitened ? Math.Min(antennas.Length, MaxBeams) : antennas.Length;

    /// <summary>The spectra of the chunk that starts at an instant. Each has an energy of at most 1.</summary>
    public Complex[][] At(long start)
    {
        Range recorded = default;
        for (int antenna = 0; antenna < antennas.Length; antenna++)
        {
            recorded = recording.Copy(antenna, start, antennas[antenna]);
            RemoveMean(antennas[antenna].AsSpan(recorded));
        }

        Transform();
        for (int count = 0; count < MaxTones && Peak() is { } bin; count++)
        {
            Array.ForEach(antennas, row => fft.Inverse(row));
            Complex[][] rows = [.. antennas.Select(row => row[recorded])];
            Tone tone = Tone.Fit(rows, rows[0].Length, near: 2 * Math.PI * bin / Length, reach: 2 * Math.PI / Length).Tone;
            for (int antenna = 0; antenna < antennas.Length; antenna++)
                tone.Add(-1, antenna, time: 0, antennas[antenna].AsSpan(recorded));
            Transform();
        }

        foreach (Complex[] row in antennas)
            Array.ForEach(outOfBand, bin => row[bin] = 0);
        return IsWhitened ? Beams() : antennas;
    }

    private static void RemoveMean(Span<Complex> samples)
    {
        Complex sum = 0;
        foreach (Complex sample in samples)
            sum += sample;
        Complex mean = sum / samples.Length;
        foreach (ref Complex sample in samples)
            sample -= mean;
    }

    /// <summary>Gram-Schmidt, which whitens the rows.</summary>
    private static Complex[][] Orthonormal(IEnumerable<Complex[]> rows)
    {
        List<Complex[]> done = [];
        foreach (Complex[] row in rows)
        {
            double energy = ComplexMath.Energy(row);
            foreach (Complex[] earlier in done)
                ComplexRows.AddScaled(row, -ComplexRows.Dot(earlier, row), earlier);
            Vectors.Normalize(row, LeastNovelty * energy);
            done.Add(row);
        }

        return [.. done];
    }

    private bool IsInBand(OfdmFrame frame, int bin)
    {
        double place = (double)bin * frame.FftSize / Length, reach = TrainingMatch.TrialOffsets(frame)[^1] + 0.5;
        int first = (int)Math.Ceiling(place - reach), last = (int)Math.Floor(place + reach);
        return Enumerable.Range(first + frame.FftSize, last - first + 1)
            .Any(near => frame.Training[near % frame.FftSize] != Complex.Zero);
    }

    private void Transform()
    {
        foreach (Complex[] row in antennas)
        {
            Vectors.Normalize(row);
            fft.Forward(row);
        }
    }

    [MethodImpl(Jit.Hot)]
    private int? Peak()
    {
        (double total, double peak, int peakBin) = (0, 0, 0);
        for (int bin = 0; bin < Length; bin++)
        {
            double power = 0;
            foreach (Complex[] row in antennas)
                power += row[bin].Energy();
            total += power;
            (peak, peakBin) = power > peak ? (power, bin) : (peak, peakBin);
        }

        return peak * (Length - outOfBand.Length) > TellingPeak * total ? peakBin : null;
    }

    /// <summary>The strongest directions of the array, by subspace iteration from a few of its antennas.</summary>
    private Complex[][] Beams()
    {
        Complex[][] beams = Orthonormal(Enumerable.Range(0, Rows).Select(beam => antennas[beam * antennas.Length / Rows][..]));
        for (int iteration = 0; iteration < SubspaceIterations && Rows < antennas.Length; iteration++)
        {
            beams = Orthonormal(beams.Select(beam =>
            {
                var next = new Complex[Length];
                foreach (Complex[] row in antennas)
                    ComplexRows.AddScaled(next, ComplexRows.Dot(row, beam), row);
                return next;
            }));
        }

        return beams;
    }
}
