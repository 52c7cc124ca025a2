using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Fits a covariance with each antenna's own noise plus a few interferers, and makes the transform that whitens it.
/// </summary>
internal sealed unsafe class NoiseFit<TVector>(int antennas, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // An antenna that lies almost wholly in the interferers' span shows nothing of its own noise.
    private const float LeastShare = 0.1f;
    private const int MostSeparatingDirections = 4;

    private readonly Planes normalised = arena.Matrix(antennas, antennas);
    private readonly float* gains = arena.Floats(antennas);
    private readonly float[] variances = new float[antennas];

    /// <summary>The interferers, where the antennas' own noise is white.</summary>
    public Directions<TVector> Directions { get; } = new(antennas, arena);

    /// <summary>Fits a covariance from this many samples. <paramref name="floors"/> is 0 for a dead antenna.</summary>
    /// <param name="covariance">Hermitian, with the floors on its diagonal.</param>
    /// <param name="samples">The independent samples behind it.</param>
    /// <param name="floors">The least variance of each antenna.</param>
    /// <param name="separate">Whether to tell the antennas' own noise from what the directions add to it.</param>
    [MethodImpl(Jit.Hot)]
    public void Fit(Planes covariance, double samples, ReadOnlySpan<float> floors, bool separate)
    {
        for (int antenna = 0; antenna < antennas; antenna++)
            variances[antenna] = floors[antenna] > 0 ? (float)covariance[antenna, antenna].Real : 0;
        FindDirections(covariance, samples, floors, separate ? 1 : int.MaxValue);

        // A strong interferer hides the antennas' noise, and wrong noise levels look like interferers. So the directions are
        // admitted a few at a time, and each time the levels are taken from what those leave.
        for (int most = 2; separate && Directions.Count > 0; most *= 2)
        {
            bool last = Directions.Count < most / 2 || most > Math.Min(MostSeparatingDirections, antennas / 2);
            TakeVariancesFromRest(floors);
            FindDirections(covariance, samples, floors, last ? int.MaxValue : most);
            if (last)
                return;
        }
    }

    /// <summary>
    /// Whitens the antennas' noise, and those of the first directions that have over so many times its variance.
    /// </summary>
    public void Whiten(AntennaTransform<TVector> transform, int directions, float leastVariance = 1)
    {
        transform.SetDiagonal(variances, Directions.Level);
        for (int direction = 0; direction < directions; direction++)
        {
            if (Directions.Variance(direction) is var variance && variance > leastVariance)
                transform.Stretch(Directions.Vectors.From(direction), 1 / MathF.Sqrt(variance));
        }
    }

    /// <summary>Whitens only the antennas' own noise, taken to be this share of what the fit found.</summary>
    public void WhitenAntennas(AntennaTransform<TVector> transform, float share) =>
        transform.SetDiagonal(variances, Directions.Level * share);

    [MethodImpl(Jit.Hot)]
    private void FindDirections(Planes covariance, double samples, ReadOnlySpan<float> floors, int most)
    {
        PowerScatter.Shrink(variances, samples);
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

        Directions.Find(normalised, samples, most);
    }

    [MethodImpl(Jit.Hot)]
    private void TakeVariancesFromRest(ReadOnlySpan<float> floors)
    {
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            double share = 1;
            for (int direction = 0; direction < Directions.Count; direction++)
                share -= Directions.Vectors[direction, antenna].Energy();
            double factor = share > LeastShare ? normalised[antenna, antenna].Real / share : Directions.Level;
            variances[antenna] = floors[antenna] > 0 ? Math.Max(variances[antenna] * (float)factor, floors[antenna]) : 0;
        }
    }
}
