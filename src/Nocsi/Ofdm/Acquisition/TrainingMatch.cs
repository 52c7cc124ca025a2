using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// The matched filter. For each instant and trial frequency offset it gives the share of the next symbol's in-band energy
/// that the training symbol explains, averaged over the antennas. It runs ahead in chunks, by overlap-save.
/// </summary>
internal sealed class TrainingMatch
{
    // Leaves at most a quarter of a subcarrier spacing to the nearest trial, which costs 0.9 dB.
    public const double OffsetStep = 0.5;

    // A window this far below its chunk holds only the transform's rounding.
    private const double Silence = 1e-12;

    private readonly Recording recording;
    private readonly int symbolLength;
    private readonly Fft fft;
    private readonly Complex[][] filters;
    private readonly double[][] runningSums;
    private readonly double[][] shares;
    private readonly Complex[] spectrum, filtered;
    private readonly double[] weights;
    private readonly int[] outOfBand;
    private readonly int mask;

    /// <param name="frame">Gives the training symbol.</param>
    /// <param name="recording">The samples.</param>
    /// <param name="memory">How far an instant that is asked for may lie behind the latest one.</param>
    public TrainingMatch(OfdmFrame frame, Recording recording, int memory)
    {
        (this.recording, symbolLength, Position) = (recording, frame.FftSize, -memory);
        int chunk = (int)BitOperations.RoundUpToPowerOf2((uint)(4 * symbolLength));
        (fft, spectrum, filtered, weights) =
            (new Fft(chunk), new Complex[chunk], new Complex[chunk], new double[chunk - symbolLength]);
        mask = (int)BitOperations.RoundUpToPowerOf2((uint)(memory + chunk + 1)) - 1;

        int steps = (int)Math.Round(frame.MaxFrequencyOffset / OffsetStep);
        Offsets = [.. Enumerable.Range(-steps, 2 * steps + 1).Select(step => step * OffsetStep)];
        filters = [.. Offsets.Select(offset => Filter(frame, offset))];
        outOfBand = [.. Enumerable.Range(0, chunk).Where(bin => !IsInBand(frame, bin))];
        runningSums = [.. Offsets.Select(_ => new double[mask + 1])];
        shares = [.. Offsets.Select(_ => new double[weights.Length])];
    }

    /// <summary>The frequency offset of each trial, in subcarrier spacings.</summary>
    public double[] Offsets { get; }

    /// <summary>The first instant that has not been filtered yet.</summary>
    public long Position { get; private set; }

    /// <summary>The mean share over the instants from <paramref name="start"/> on.</summary>
    [MethodImpl(Jit.Inline)]
    public double Share(int trial, long start, int instants)
    {
        while (Position < start + instants)
            FilterChunk();
        double[] sums = runningSums[trial];
        return (sums[(start + instants) & mask] - sums[start & mask]) / instants;
    }

    /// <summary>
    /// Whether a bin of the chunk can hold training. Where the frame leaves DC empty, a receiver's offset is kept out too.
    /// </summary>
    private bool IsInBand(OfdmFrame frame, int bin)
    {
        double place = (double)bin * symbolLength / spectrum.Length, reach = bin == 0 ? 0 : Offsets[^1] + 0.5;
        int first = (int)Math.Ceiling(place - reach), last = (int)Math.Floor(place + reach);
        return Enumerable.Range(first + symbolLength, last - first + 1)
            .Any(near => frame.Training[near % symbolLength] != Complex.Zero);
    }

    private Complex[] Filter(OfdmFrame frame, double offset)
    {
        var filter = new Complex[spectrum.Length];
        frame.Training.CopyTo(filter);
        new Fft(symbolLength).Inverse(filter.AsSpan(0, symbolLength));
        double gain = Math.Sqrt(filter.Length / ComplexMath.Energy(filter));
        for (int time = 0; time < symbolLength; time++)
            filter[time] *= Complex.FromPolarCoordinates(gain, 2 * Math.PI * offset * time / symbolLength);
        fft.Forward(filter);
        return [.. filter.Select(Complex.Conjugate)];
    }

    [MethodImpl(Jit.Hot)]
    private void FilterChunk()
    {
        for (int antenna = 0; antenna < recording.Antennas; antenna++)
            AddAntenna(antenna);
        for (int trial = 0; trial < Offsets.Length; trial++)
        {
            double[] sums = runningSums[trial];
            for (int at = 0; at < weights.Length; at++)
                sums[(Position + at + 1) & mask] = sums[(Position + at) & mask] + shares[trial][at];
            Array.Clear(shares[trial]);
        }

        Position += weights.Length;
    }

    [MethodImpl(Jit.Hot)]
    private void AddAntenna(int antenna)
    {
        recording.Copy(antenna, Position, spectrum);
        double floor = Silence * ComplexMath.Energy(spectrum);
        if (floor == 0)
            return;
        fft.Forward(spectrum);
        foreach (int bin in outOfBand)
            spectrum[bin] = 0;
        spectrum.CopyTo(filtered, 0);
        fft.Inverse(filtered);

        double energy = ComplexMath.Energy(filtered.AsSpan(0, symbolLength));
        for (int at = 0; at < weights.Length; at++)
        {
            weights[at] = energy > floor ? 1 / (energy * recording.Antennas) : 0;
            energy += filtered[at + symbolLength].Energy() - filtered[at].Energy();
        }

        for (int trial = 0; trial < Offsets.Length; trial++)
        {
            for (int bin = 0; bin < spectrum.Length; bin++)
                filtered[bin] = spectrum[bin] * filters[trial][bin];
            fft.Inverse(filtered);
            for (int at = 0; at < weights.Length; at++)
                shares[trial][at] += filtered[at].Energy() * weights[at];
        }
    }
}
