using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Nr;

/// <summary>
/// The constant that each antenna's radio adds. A symbol's mean also holds what was sent at 0 Hz, so each slot counts by the
/// inverse of its symbols' scatter, and one that is empty there counts most. A constant that may be chance is left in.
/// </summary>
internal sealed class DcOffsets(int antennas)
{
    // About the last 50 slots count.
    private const double Memory = 0.98;

    // Keeps the weight of a slot of exact zeros finite.
    private const double LeastVariance = 1e-100;

    private readonly Complex[] means = new Complex[antennas], offsets = new Complex[antennas];
    private readonly double[] weights = new double[antennas];

    public Complex this[int antenna] => offsets[antenna];

    /// <summary>Takes the mean of each symbol of one slot.</summary>
    public void Add(int antenna, ReadOnlySpan<Complex> symbolMeans)
    {
        int count = symbolMeans.Length;
        Complex mean = 0;
        foreach (Complex each in symbolMeans)
            mean += each / count;
        double variance = LeastVariance;
        foreach (Complex each in symbolMeans)
            variance += (each - mean).Energy() / (count * (count - 1));

        // A step, as after a change of gain, ends what was learned.
        double kept = Memory * weights[antenna];
        if (Significance.ToModel.Exceeds((mean - means[antenna]).Energy() / (variance + 1 / kept), 1, count - 1))
            kept = 0;
        weights[antenna] = kept + 1 / variance;
        means[antenna] += (mean - means[antenna]) / (variance * weights[antenna]);
        bool isClear = Significance.ToModel.Exceeds(means[antenna].Energy() * weights[antenna], 1, count - 1);
        offsets[antenna] = isClear ? means[antenna] : 0;
    }
}
