using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// The matched filter. For each instant and trial frequency offset it gives the share of the next symbol's in-band energy
/// that the training symbol explains, averaged over the antennas or beams. It runs ahead in chunks, by overlap-save.
/// </summary>
internal sealed class TrainingMatch
{
    // Leaves at most a quarter of a subcarrier spacing to the nearest trial, which costs 0.9 dB.
    public const double OffsetStep = 0.5;

    private readonly TrainingFilter filter;
    private readonly double[][] runningSums;
    private readonly double[][] shares;
    private readonly int mask;

    /// <param name="frame">Gives the training symbol.</param>
    /// <param name="spectra">The samples.</param>
    /// <param name="memory">How far an instant that is asked for may lie behind the latest one.</param>
    public TrainingMatch(OfdmFrame frame, ChunkSpectra spectra, int memory)
    {
        (Spectra, Position, Offsets) = (spectra, -memory, TrialOffsets(frame));
        mask = (int)BitOperations.RoundUpToPowerOf2((uint)(memory + spectra.Length + 1)) - 1;
        filter = new TrainingFilter(frame, spectra.Length, Offsets);
        runningSums = [.. Offsets.Select(_ => new double[mask + 1])];
        shares = [.. Offsets.Select(_ => new double[filter.Instants])];
    }

    public ChunkSpectra Spectra { get; }

    /// <summary>The frequency offset of each trial, in subcarrier spacings.</summary>
    public double[] Offsets { get; }

    /// <summary>The first instant that has not been filtered yet.</summary>
    public long Position { get; private set; }

    public static double[] TrialOffsets(OfdmFrame frame)
    {
        // A lone training symbol has no evidence to spare for that loss.
        double size = frame.TrainingSymbols > 1 ? OffsetStep : OffsetStep / 2;
        int steps = (int)Math.Round(frame.MaxFrequencyOffset / size);
        return [.. Enumerable.Range(-steps, 2 * steps + 1).Select(step => step * size)];
    }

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
    /// Whether, for some trial and some window, the shares in the window at all the symbols add up to more than its sum.
    /// </summary>
    /// <param name="start">The instant from which the symbols are counted.</param>
    /// <param name="bodies">Where the symbols start, in rising order.</param>
    /// <param name="windows">In rising width.</param>
    [MethodImpl(Jit.Hot)]
    public bool Exceeds(long start, int[] bodies, (int Width, double Sum)[] windows)
    {
        while (Position < start + bodies[^1] + windows[^1].Width)
            FilterChunk();
        foreach (double[] sums in runningSums)
        {
            double before = 0;
            foreach (int body in bodies)
                before += sums[(start + body) & mask];
            foreach ((int width, double most) in windows)
            {
                double after = 0;
                foreach (int body in bodies)
                    after += sums[(start + body + width) & mask];
                if (after - before > most)
                    return true;
            }
        }

        return false;
    }

    [MethodImpl(Jit.Hot)]
    private void FilterChunk()
    {
        foreach (Complex[] spectrum in Spectra.At(Position))
            filter.AddShares(spectrum, shares);
        for (int trial = 0; trial < Offsets.Length; trial++)
        {
            double[] sums = runningSums[trial];
            for (int at = 0; at < filter.Instants; at++)
                sums[(Position + at + 1) & mask] = sums[(Position + at) & mask] + shares[trial][at] / Spectra.Rows;
            Array.Clear(shares[trial]);
        }

        Position += filter.Instants;
    }
}
