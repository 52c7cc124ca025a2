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

    // A symbol continues the one before if their energies agree within this factor, and stand this far clear of the noise.
    private const double MaxChange = 1.7;
    private const double TellingDeviations = 10;

    private readonly BurstSymbols symbols;
    private readonly int[] bins;
    private readonly Complex[][] beams;
    private readonly double noise, totalNoise, tellingTotal;
    private readonly double trainingSignal, signalShare;

    public PayloadLength(BurstSymbols symbols)
    {
        var training = new TrainingChannel(symbols);
        (Complex[][] channel, double noiseVariance) = training.Estimate();
        (this.symbols, bins, signalShare) = (symbols, [.. symbols.Frame.UsedBins], training.SignalShare(noiseVariance));
        beams = [.. bins.Select(bin => channel[bin])];
        double[] gains = [.. beams.SelectMany(beam => beam.Chunk(symbols.Antennas)).Select(user => ComplexMath.Energy(user))];
        noise = noiseVariance * gains.Sum();
        totalNoise = noiseVariance * bins.Length * symbols.Antennas;
        tellingTotal = TellingDeviations * totalNoise / Math.Sqrt(bins.Length * symbols.Antennas);
        trainingSignal = Math.Max(Enumerable.Range(0, symbols.TrainingSlots).Sum(slot => Excess(slot).Along), 0)
            / symbols.Frame.TrainingSymbols;
    }

    /// <summary>The number of payload symbols.</summary>
    /// <param name="end">How far the burst can go on.</param>
    /// <param name="tones">Keeps the steady tones out of the symbols, however far they go.</param>
    public int Measure(BurstEnd end, ToneSearch tones)
    {
        // The training's energy along channels estimated from itself is too high, so it gives only a floor.
        (double along, double lastTotal) = Excess(symbols.TrainingSlots);
        double signal = Math.Max(along, trainingSignal / 10), signalSum = 0, sum = 0, peak = 0;
        int length = 0;
        for (int count = 1; peak - sum <= Patience * Level * signal && end.HasRoomFor(count, signalShare); count++)
        {
            tones.Cover(end.After(count));
            (along, double total) = Excess(symbols.TrainingSlots + count - 1, end.Limit);

            // A channel that fades leaves the training's, but its energy changes only slowly.
            bool goesOn = count > 1 && length == count - 1 && total > tellingTotal
                && total < MaxChange * lastTotal && total > lastTotal / MaxChange;
            along = goesOn ? Math.Max(along, (1 - Level) * signal) : along;
            (sum, signalSum, lastTotal) = (sum + along - Level * signal, signalSum + along, total);
            if (sum > peak)
                (peak, length, signal) = (sum, count, Math.Max(signalSum / count, trainingSignal / 10));
        }

        return length;
    }

    /// <summary>A slot's energy above the noise: along the training's channels, and in all directions.</summary>
    private (double Along, double Total) Excess(int slot, long end = long.MaxValue)
    {
        Complex[] combined = new Complex[bins.Length * symbols.Users], received = symbols.Read(slot, end);
        double total = 0;
        for (int antenna = 0; antenna < symbols.Antennas; antenna++)
        {
            for (int at = 0; at < bins.Length; at++)
            {
                Complex value = received[antenna * symbols.Frame.FftSize + bins[at]];
                total += value.Energy();
                for (int user = 0; user < symbols.Users; user++)
                    combined[at * symbols.Users + user] += beams[at][user * symbols.Antennas + antenna].Conjugate() * value;
            }
        }

        return (ComplexMath.Energy(combined) - noise, total - totalNoise);
    }
}
