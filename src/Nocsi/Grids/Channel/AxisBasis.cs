using System.Collections.Concurrent;
using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Orthogonal vectors along one axis of a band, the smoothest first, each of mean square 1. For each of a ladder of delay or
/// Doppler spreads it holds the share of the channel's power that each vector carries.
/// </summary>
internal sealed unsafe class AxisBasis
{
    public const int Rungs = 32;

    // Spreads are counted in cycles across the axis, and rise by sqrt(2) from a flat channel to more than a basis follows.
    private const double LowestRung = -11.5;

    private static readonly ConcurrentDictionary<(int, Axis), AxisBasis> Known = [];

    private readonly Arena arena = new();
    private readonly float* shares;

    private AxisBasis(Complex[][] vectors, Func<int, int, double> share)
    {
        (Count, Length) = (vectors.Length, vectors[0].Length);
        (Planes rows, Planes columns) = (Vectors, Adjoint) = (arena.Matrix(Count, Length), arena.Matrix(Length, Count));
        shares = arena.Floats(Count * Rungs);
        Couplings = new float[Count];
        for (int k = 0; k < Count; k++)
        {
            for (int at = 0; at < Length; at++)
            {
                (rows[k, at], columns[at, k]) = (vectors[k][at], vectors[k][at].Conjugate());
                Couplings[k] += k + 1 < Count ? (float)(at * vectors[k][at].Dot(vectors[k + 1][at]) / Length) : 0;
            }

            for (int rung = 0; rung < Rungs; rung++)
                shares[k * Rungs + rung] = (float)Math.Max(share(k, rung), 1e-15);
        }
    }

    public int Count { get; }

    public int Length { get; }

    /// <summary><c>[vector, place]</c>.</summary>
    public Planes Vectors { get; }

    /// <summary><c>[place, vector]</c>, conjugated.</summary>
    public Planes Adjoint { get; }

    /// <summary>
    /// <c>[vector]</c>: how much of the next vector there is in this one times its place, which is what a shift adds.
    /// </summary>
    public float[] Couplings { get; }

    /// <summary>The rung, not rounded, of a spread in cycles across the axis.</summary>
    public static double RungOf(double cycles) => 2 * (Math.Log2(cycles) - LowestRung);

    /// <summary>The reverse of <see cref="RungOf"/>.</summary>
    public static double CyclesOf(int rung) => Math.Pow(2, rung / 2.0 + LowestRung);

    /// <summary>The basis for a spread that is yet to be learned.</summary>
    public static AxisBasis ForAnySpread(int length, Axis axis) => Known.GetOrAdd((length, axis), static key =>
    {
        (int length, Axis axis) = key;
        Complex[][] vectors = BasisVectors.OfBeam(length, Math.Min(length, axis.MostVectors));
        double[][] overlaps = [.. vectors.Select(BasisVectors.Overlaps)];
        double[][] correlations = [.. Enumerable.Range(0, Rungs).Select(rung => Enumerable.Range(0, length)
            .Select(lag => axis.Correlation(Math.Tau * CyclesOf(rung) * lag / length)).ToArray())];
        return new AxisBasis(vectors, (k, rung) =>
        {
            double share = 0;
            for (int lag = 0; lag < length; lag++)
                share += overlaps[k][lag] * correlations[rung][lag];
            return share;
        });
    });

    /// <summary>
    /// The eigenvectors of a channel with these paths, whose delays are here cycles per element. Rungs do not matter.
    /// </summary>
    public static AxisBasis ForPaths(int length, Axis axis, IEnumerable<(double Ramp, double Power)> paths)
    {
        Complex[] correlation = [.. Enumerable.Range(0, length).Select(lag => paths.Aggregate(
            Complex.Zero, (sum, path) => sum + Complex.FromPolarCoordinates(path.Power, Math.Tau * path.Ramp * lag)))];
        (Complex[] Vector, double Share)[] pairs = BasisVectors.OfCorrelation(correlation, Math.Min(length, axis.MostVectors));
        return new AxisBasis([.. pairs.Select(pair => pair.Vector)], (k, _) => pairs[k].Share);
    }

    /// <summary><c>[rung]</c>: the share of the power in one vector.</summary>
    public float* Shares(int vector) => shares + vector * Rungs;
}
