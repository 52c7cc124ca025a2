using System.Numerics;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>
/// The noise that a burst's snapshots show, and its whitening. A typical antenna's own noise passes unchanged, so that the noise
/// variance and the SNR keep their scale, and white noise gives the identity.
/// </summary>
internal sealed class BurstNoise
{
    // No radio is cleaner than 40 dB, so a smaller residual is the model's own error and teaches nothing.
    public const double LeastShare = 1e-4;

    // Antennas within 0.5 dB of a typical one cost too little to be worth a pass.
    private const double HarmlessRatio = 1.12;

    /// <param name="snapshots"><c>[antenna, column]</c>.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="floor">Noise of a smaller variance counts for little.</param>
    public BurstNoise(Complex[] snapshots, int antennas, double floor)
    {
        int columns = snapshots.Length / antennas;
        var samples = new NoiseSnapshots(snapshots, antennas, columns, samples: columns, floor);
        NoiseModel noise = samples.Learn();
        int[] live = [.. Enumerable.Range(0, antennas).Where(antenna => samples.Floors[antenna] > 0).DefaultIfEmpty()];
        LoudestAntenna = live.MaxBy(samples.Variance);
        Imbalance = samples.Variance(LoudestAntenna) / live.Min(samples.Variance);
        Interference = noise.Spikes.Select(spike => spike.Power).DefaultIfEmpty().Max();

        double typical = Vectors.Median(live.Select(antenna => noise.Deviations[antenna]));
        double[] relative = Array.ConvertAll(noise.Deviations, deviation => deviation / typical);
        bool areEqual = live.All(antenna => 2 * Math.Abs(Math.Log(relative[antenna])) < Math.Log(HarmlessRatio));
        Whitening = Whitening.Of(areEqual && noise.Spikes.Length == 0 ? [] : relative, noise.Spikes);
    }

    public Whitening Whitening { get; }

    public int LoudestAntenna { get; }

    /// <summary>The largest of the antennas' noise variances over the smallest.</summary>
    public double Imbalance { get; }

    /// <summary>The variance in the strongest direction that stands clear over that in the others, or 0.</summary>
    public double Interference { get; }
}
