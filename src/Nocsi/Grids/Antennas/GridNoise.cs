using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>
/// A slot's noise for <see cref="NoiseFit"/>, as a covariance in single precision. It is learned several times in each slot, so
/// it uses the vector kernels and allocates nothing.
/// </summary>
internal sealed unsafe class GridNoise<TVector>(int antennas, Arena arena, Significance significance) : INoiseSamples
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly NoiseFit fit = new(antennas, rounds: 1, mostSeparated: 4);
    private readonly Planes normalised = arena.Matrix(antennas, antennas);
    private readonly float* gains = arena.Floats(antennas);
    private readonly float[] floors = new float[antennas];
    private Planes covariance;

    /// <summary>The interferers, where the antennas' own noise is white.</summary>
    public Directions<TVector> Directions { get; } = new(antennas, arena, significance);

    public double Samples { get; private set; }

    ReadOnlySpan<float> INoiseSamples.Floors => floors;

    int INoiseSamples.DirectionCount => Directions.Count;

    float INoiseSamples.Level => Directions.Level;

    /// <param name="covariance">Hermitian, with the floors on its diagonal.</param>
    /// <param name="samples">The independent samples behind it.</param>
    /// <param name="floors">The least variance of each antenna, and 0 for a dead one.</param>
    /// <param name="separate">Whether to tell the antennas' own noise from what the directions add to it.</param>
    public void Fit(Planes covariance, double samples, ReadOnlySpan<float> floors, bool separate)
    {
        this.covariance = covariance;
        Samples = samples;
        floors.CopyTo(this.floors);
        if (separate)
            fit.Fit(this);
        else
            fit.FitQuickly(this);
    }

    /// <summary>The variance of an antenna's own noise.</summary>
    public float OwnVariance(int antenna) => fit.Variances[antenna] * Directions.Level;

    /// <summary>
    /// Whitens the antennas' noise, and those of the first directions that have over so many times its variance.
    /// </summary>
    public void Whiten(AntennaTransform<TVector> transform, int directions, float leastVariance = 1)
    {
        transform.SetDiagonal(fit.Variances, Directions.Level);
        for (int direction = 0; direction < directions; direction++)
        {
            if (Directions.Variance(direction) is var variance && variance > leastVariance)
                transform.Stretch(Directions.Vectors.From(direction), 1 / MathF.Sqrt(variance));
        }
    }

    /// <summary>Whitens only the antennas' own noise, taken to be this share of what the fit found.</summary>
    public void WhitenAntennas(AntennaTransform<TVector> transform, float share) =>
        transform.SetDiagonal(fit.Variances, Directions.Level * share);

    double INoiseSamples.Variance(int antenna) => covariance[antenna, antenna].Real;

    [MethodImpl(Jit.Hot)]
    void INoiseSamples.FindDirections(ReadOnlySpan<float> variances, int most)
    {
        for (int antenna = 0; antenna < antennas; antenna++)
            gains[antenna] = 1 / MathF.Sqrt(variances[antenna]);
        for (int row = 0; row < antennas; row++)
        {
            for (nint at = 0; at < antennas; at += TVector.Count)
            {
                (ComplexLanes<TVector>.Load(covariance, row, at) * *(TVector*)(gains + at) * TVector.Splat(gains[row]))
                    .Store(normalised, row, at);
            }

            if (floors[row] == 0)
                normalised[row, row] = 1;
        }

        Directions.Find(normalised, Samples, most);
    }

    [MethodImpl(Jit.Hot)]
    (double Variance, double Share) INoiseSamples.Rest(int antenna)
    {
        double share = 1;
        for (int direction = 0; direction < Directions.Count; direction++)
            share -= Directions.Vectors[direction, antenna].Energy();
        return (normalised[antenna, antenna].Real, share);
    }
}
