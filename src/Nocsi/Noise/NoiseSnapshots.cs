using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>
/// Noise as snapshots of the antennas, in double precision. It serves arrays that are too large for a covariance, and ranges that
/// are too wide for single precision.
/// </summary>
internal sealed class NoiseSnapshots : INoiseSamples
{
    private const int MostDirections = 32;
    private const int MostRounds = 12;

    // Rounds of power iteration.
    private const int RoundsFromNothing = 10;
    private const int RoundsFromGuess = 4;

    // No antenna counts as more than 120 dB quieter than the loudest, which keeps noise-free input well conditioned.
    private const double LeastVariance = 1e-12;

    private readonly int antennas;
    private readonly double unit;
    private readonly double[] variances;
    private readonly float[] floors, scaledFloors;
    private Complex[] snapshots, rest = [];
    private List<Spike> spikes = [];

    /// <param name="blocks"><c>[block, antenna, slot]</c>.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="slots">The block length.</param>
    /// <param name="samples">The independent samples of each antenna that the blocks hold.</param>
    /// <param name="floor">White noise of this variance is added, so that anything weaker counts for little.</param>
    public NoiseSnapshots(ReadOnlySpan<Complex> blocks, int antennas, int slots, double samples, double floor = 0)
    {
        this.antennas = antennas;
        Samples = Math.Max(samples, 1);
        snapshots = new Complex[blocks.Length];
        for (int row = 0; row < blocks.Length / slots; row++)
            blocks.Slice(row * slots, slots).CopyTo(Row(snapshots, row % antennas)[(row / antennas * slots)..]);
        variances = [.. Enumerable.Range(0, antennas).Select(antenna => ComplexRows.Energy(Row(snapshots, antenna)) / Samples)];
        unit = variances.Max() > 0 ? variances.Max() + floor : 1;
        floors = Array.ConvertAll(variances, variance => variance > 0 ? (float)Math.Max(floor / unit, LeastVariance) : 0);
        scaledFloors = new float[antennas];
    }

    public double Samples { get; }

    public ReadOnlySpan<float> Floors => floors;

    public int DirectionCount => spikes.Count;

    public float Level { get; private set; }

    public double Variance(int antenna) => variances[antenna] / unit + floors[antenna];

    /// <summary>The model that describes these snapshots, with no offset.</summary>
    public NoiseModel Learn()
    {
        var fit = new NoiseFit(antennas, MostRounds, MostDirections);
        fit.Fit(this);
        return new NoiseModel(
            [.. fit.Variances.ToArray().Select(variance => Math.Sqrt((double)variance * Level) * Math.Sqrt(unit))],
            [.. spikes.Select(spike => spike with { Power = spike.Power / Level })]);
    }

    public void FindDirections(ReadOnlySpan<float> variances, int most)
    {
        // A large array's first search costs less than its Gram matrix, and white noise needs no second.
        if (rest.Length > 0 || antennas <= 4 * RoundsFromNothing)
            Compress();
        rest = [.. snapshots];
        (int live, double floor) = (0, 0);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexRows.Scale(Row(rest, antenna), 1 / Math.Sqrt(variances[antenna] * Samples) / Math.Sqrt(unit));
            scaledFloors[antenna] = floors[antenna] / variances[antenna];
            live += floors[antenna] > 0 ? 1 : 0;
            floor += scaledFloors[antenna];
        }

        if (live > 0)
            TakeSpikes(live, floor / live, Math.Min(most, MostDirections));
        else
            Level = 1;
    }

    public (double Variance, double Share) Rest(int antenna)
    {
        double share = 1 - spikes.Sum(spike => spike.Direction[antenna].Energy());
        return (ComplexRows.Energy(Row(rest, antenna)) + share * scaledFloors[antenna], share);
    }

    private Span<Complex> Row(Complex[] matrix, int antenna) =>
        matrix.AsSpan(antenna * (matrix.Length / antennas), matrix.Length / antennas);

    private void TakeSpikes(int live, double floor, int most)
    {
        List<Spike> guesses = spikes;
        spikes = [];
        int columns = rest.Length / antennas;
        double energy = ComplexRows.Energy(rest);
        while (spikes.Count < Math.Min(most, Math.Min(live, columns) - 1))
        {
            Spike spike = spikes.Count < guesses.Count
                ? Spike.Strongest(rest, guesses[spikes.Count].Direction, columns, RoundsFromGuess)
                : Spike.Strongest(rest, new Complex[antennas], columns, RoundsFromNothing);
            int dimensions = live - spikes.Count;
            double others = Math.Max(energy - spike.Power, 0) / (dimensions - 1) + floor;
            if (!Significance.ToModel.StandsClear(spike.Power + floor, others, dimensions, Samples - spikes.Count))
                break;
            spike.Stretch(rest, 0);
            spikes.Add(spike with { Power = spike.Power + floor });
            energy = ComplexRows.Energy(rest);
        }

        Level = (float)(energy / (live - spikes.Count) + floor);
    }

    /// <summary>Replaces many snapshots by the columns of a Cholesky factor, which have the same covariance.</summary>
    private void Compress()
    {
        int columns = snapshots.Length / antennas;
        if (columns <= 2 * antennas)
            return;

        // Stretches of this many columns stay in the cache while every pair of rows meets.
        const int Stretch = 256;
        var gram = new Cholesky(antennas);
        for (int first = 0; first < columns; first += Stretch)
        {
            int length = Math.Min(Stretch, columns - first);
            for (int row = 0; row < antennas; row++)
            {
                for (int other = 0; other <= row; other++)
                    gram[row, other] += ComplexRows.Dot(Row(snapshots, other).Slice(first, length), Row(snapshots, row)[first..]);
            }
        }

        // The ridge lets dependent rows be factored. A dead antenna's variance still rounds to zero.
        for (int antenna = 0; antenna < antennas; antenna++)
            gram[antenna, antenna] = gram[antenna, antenna].Real * (1 + LeastVariance) + double.Epsilon;
        if (gram.TryFactor(leastPivot: 0))
            snapshots = gram.Entries;
    }
}
