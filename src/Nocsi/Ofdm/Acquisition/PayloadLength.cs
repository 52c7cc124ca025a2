using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Finds where a burst ends, from the energy that arrives along the users' channels. It adds up each symbol's energy less a level
/// between noise and payload, and the burst ends where that sum peaks, so one faded or noisy symbol does not end it.
/// </summary>
internal sealed class PayloadLength
{
    // Where the level lies between noise and payload. Noise varies less than payload does, so it lies nearer to noise.
    private const double Level = 0.4;

    // The search stops when the sum has fallen by this many silent symbols.
    private const int Patience = 6;

    private readonly BurstSymbols symbols;
    private readonly int[] bins;
    private readonly Complex[][] beams;
    private readonly double noise;
    private readonly double trainingSignal;

    public PayloadLength(BurstSymbols symbols)
    {
        (Complex[][] channel, double noiseVariance) = new TrainingChannel(symbols).Estimate();
        (this.symbols, bins) = (symbols, [.. symbols.Frame.UsedBins]);
        beams = [.. bins.Select(bin => channel[bin])];
        double[] gains = [.. beams.SelectMany(beam => beam.Chunk(symbols.Antennas)).Select(user => ComplexMath.Energy(user))];
        noise = noiseVariance * gains.Sum();
        trainingSignal = Math.Max(Enumerable.Range(0, symbols.TrainingSlots).Sum(slot => Energy(slot) - noise), 0)
            / symbols.Frame.TrainingSymbols;
    }

    /// <summary>The number of payload symbols.</summary>
    /// <param name="isRoomFor">Whether that many symbols fit before the next burst and the end of the recording.</param>
    public int Measure(Func<int, bool> isRoomFor)
    {
        // The training's energy along channels estimated from itself is too high, so it gives only a floor.
        double signal = Math.Max(Energy(symbols.TrainingSlots) - noise, trainingSignal / 10), signalSum = 0, sum = 0, peak = 0;
        int length = 0;
        for (int count = 1; peak - sum <= Patience * Level * signal && isRoomFor(count); count++)
        {
            double excess = Energy(symbols.TrainingSlots + count - 1) - noise;
            (sum, signalSum) = (sum + excess - Level * signal, signalSum + excess);
            if (sum > peak)
                (peak, length, signal) = (sum, count, Math.Max(signalSum / count, trainingSignal / 10));
        }

        return length;
    }

    private double Energy(int slot)
    {
        var combined = new Complex[bins.Length * symbols.Users];
        for (int antenna = 0; antenna < symbols.Antennas; antenna++)
        {
            ReadOnlySpan<Complex> received = symbols.Read(slot, antenna);
            for (int at = 0; at < combined.Length; at++)
            {
                (int bin, int user) = Math.DivRem(at, symbols.Users);
                combined[at] += beams[bin][user * symbols.Antennas + antenna].Conjugate() * received[bins[bin]];
            }
        }

        return ComplexMath.Energy(combined);
    }
}
