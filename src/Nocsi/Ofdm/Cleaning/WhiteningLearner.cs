using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>
/// Learns a whitening from snapshots of the noise. In turns it levels the antennas and shrinks the strongest direction, each
/// only where that stands clear of the sample's scatter, so white noise gives the identity.
/// </summary>
internal sealed class WhiteningLearner
{
    private const int MaxDirections = 12;
    private const int PowerIterations = 8;

    // An antenna is unequal when the logarithm of its variance is this many standard deviations off, and 0.5 dB besides.
    private const double TellingDeviations = 4.5;
    private const double HarmlessRatio = 1.12;

    // A direction must pass the Marchenko-Pastur edge, the most that white noise shows, by this factor.
    private const double EdgeMargin = 1.5;

    // No radio is cleaner than 40 dB, so a smaller residual is the model's own error and teaches nothing.
    public const double LeastShare = 1e-4;

    // The map's typical gain is measured on this many antennas.
    private const int GainProbes = 15;

    private readonly Complex[] snapshots;
    private readonly int antennas, columns;
    private readonly double floor;

    /// <param name="snapshots"><c>[antenna, column]</c>. They are overwritten.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="floor">A smaller variance counts as this.</param>
    public WhiteningLearner(Complex[] snapshots, int antennas, double floor)
    {
        (this.snapshots, this.antennas, columns) = (snapshots, antennas, snapshots.Length / antennas);
        this.floor = floor;
        double[] variances = Variances();
        LoudestAntenna = variances.Index().MaxBy(entry => entry.Item).Index;
        Imbalance = variances[LoudestAntenna] / Math.Max(variances.Where(variance => variance > 0).DefaultIfEmpty().Min(), floor);
        for (int round = 0; round < MaxDirections && antennas > 1; round++)
        {
            Level();
            if (!ShrinkStrongest())
                break;
        }

        if (!Whitening.IsIdentity)
            KeepTypicalGain();
    }

    public Whitening Whitening { get; } = new();

    public int LoudestAntenna { get; }

    /// <summary>The largest of the antennas' noise variances over the smallest.</summary>
    public double Imbalance { get; }

    /// <summary>The variance in the strongest direction that was shrunk over that in the others, or 0.</summary>
    public double Interference { get; private set; }

    /// <summary>Whether white noise cannot explain the variance in the strongest direction of some snapshots.</summary>
    public static bool StandsClear(double strongest, double others, int antennas, int columns) =>
        others > 0 && strongest > EdgeMargin * Math.Pow(1 + Math.Sqrt((double)antennas / columns), 2) * others;

    private Span<Complex> Row(int antenna) => snapshots.AsSpan(antenna * columns, columns);

    private double[] Variances() =>
        [.. Enumerable.Range(0, antennas).Select(antenna => ComplexMath.Energy(Row(antenna)) / columns)];

    private void Take(Whitening step)
    {
        step.Apply(snapshots, columns);
        Whitening.Append(step);
    }

    private void Level()
    {
        // An antenna of exact zeros is switched off, and stays as it is.
        double[] variances = [.. Variances().Select(variance => variance > 0 ? Math.Max(variance, floor) : 0)];
        double typical = Vectors.Median(variances.Where(variance => variance > 0));
        double tolerance = Math.Log(HarmlessRatio) + TellingDeviations / Math.Sqrt(columns);
        if (variances.Any(variance => variance > 0 && Math.Abs(Math.Log(variance / typical)) > tolerance))
            Take(Whitening.Gains([.. variances.Select(variance => variance > 0 ? Math.Sqrt(typical / variance) : 1)]));
    }

    private bool ShrinkStrongest()
    {
        double[] variances = Variances();
        int live = variances.Count(variance => variance > 0);
        if (live < 2 || columns < 2)
            return false;
        (Complex[] direction, double energy) = Spike.Strongest(snapshots, new Complex[antennas], columns, PowerIterations);
        double strongest = energy / columns, others = Math.Max((variances.Sum() - strongest) / (live - 1), floor);
        if (!StandsClear(strongest, others, live, columns))
            return false;
        Interference = Math.Max(Interference, strongest / others);
        Take(Whitening.Shrink(direction, Math.Sqrt(others / strongest)));
        return true;
    }

    /// <summary>
    /// Lets a typical antenna's own noise pass unchanged, so that the noise variance and the SNR keep their scale.
    /// </summary>
    private void KeepTypicalGain()
    {
        int probes = Math.Min(antennas, GainProbes);
        double typical = Vectors.Median(Enumerable.Range(0, probes).Select(probe =>
        {
            var unit = new Complex[antennas];
            unit[probe * antennas / probes] = 1;
            Whitening.Apply(unit, columns: 1);
            return ComplexMath.Energy(unit);
        }));
        Whitening.Append(Whitening.Gains([.. Enumerable.Repeat(1 / Math.Sqrt(typical), antennas)]));
    }
}
