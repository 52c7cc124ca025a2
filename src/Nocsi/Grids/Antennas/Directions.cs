using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>Splits a sample covariance into a white part and the directions that stand clear of the samples' scatter.</summary>
internal sealed unsafe class Directions<TVector>(int antennas, Arena arena, Significance significance)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private const int Most = 32;

    // What is left below this share of the whole is rounding.
    private const double Rounding = 1e-6;

    // Power iteration is slow only among nearly equal eigenvalues, where any mixture of their vectors will do.
    private const int LeastIterations = 2;
    private const int MostIterations = 24;
    private const float Tolerance = 2e-3f;

    private readonly Planes image = arena.Matrix(2, antennas);
    private readonly float[] variances = new float[Most], ranks = new float[Most + 1];

    public double Samples { get; private set; }

    public int Count { get; private set; }

    /// <summary><c>[direction, antenna]</c>: orthonormal, the strongest first.</summary>
    public Planes Vectors { get; } = arena.Matrix(Most, antennas);

    /// <summary>The variance of the white part.</summary>
    public float Level { get; private set; }

    /// <summary>Finds up to <paramref name="most"/> directions, and takes them out of the covariance.</summary>
    [MethodImpl(Jit.Hot)]
    public void Find(Planes covariance, double samples, int most = Most)
    {
        Samples = samples;
        most = (int)Math.Min(Math.Min(most, Math.Min(Most, antennas - 1)), samples / 2);
        double floor = 1e-30;
        for (Count = 0; ; Count++)
        {
            (double trace, double squares, int strongest) = Measure(covariance);
            (double size, double freedom) = (antennas - Count, samples - Count);
            floor = Math.Max(floor, Rounding * trace / size);
            Level = (float)Math.Max(trace / size * samples / freedom, floor);
            ranks[Count] = squares > 0 ? (float)Math.Max(trace * trace / squares, 1) : 1;
            if (Count >= most || Level <= 2 * floor || !significance.IsNotWhite(trace, squares, (int)size, freedom))
                return;

            Planes direction = Vectors.From(Count);
            float eigenvalue = Iterate(covariance, strongest, direction);
            if (!(eigenvalue > 0))
                return;
            variances[Count] = eigenvalue;
            Conjugate(image, image.From(1));
            PlaneMath<TVector>.AddOuter(covariance, -1 / eigenvalue, image.From(1), image, antennas);
            Conjugate(direction, direction);
        }
    }

    /// <summary>The number of equally strong directions that would scatter as much as all but the strongest do.</summary>
    public float RankWithout(int strongest) => ranks[strongest];

    /// <summary>
    /// The variance that new samples will have along a direction, in units of <see cref="Level"/>. The samples that found the
    /// direction overstate it, by what the theory of spiked covariances gives.
    /// </summary>
    public float Variance(int direction)
    {
        double ratio = antennas / Samples, half = (variances[direction] / Level + 1 - ratio) / 2;
        double excess = half + Math.Sqrt(Math.Max(half * half - variances[direction] / Level, 0)) - 1;
        return excess > Math.Sqrt(ratio) ? (float)(1 + (excess * excess - ratio) / (excess + ratio)) : 1;
    }

    /// <summary>Reflects each direction onto the antenna of its number. That uses up the vectors.</summary>
    public void RotateOntoAntennas(AntennaTransform<TVector> transform)
    {
        for (int index = 0; index < Count; index++)
        {
            Planes normal = Vectors.From(index);
            normal[0, index] += Complex.FromPolarCoordinates(1, normal[0, index].Phase);
            PlaneMath<TVector>.Scale(normal, 1 / MathF.Sqrt(PlaneMath<TVector>.Energy(normal, antennas)), normal, antennas);
            transform.Stretch(normal, -1);
            for (int later = index + 1; later < Count; later++)
            {
                (Planes other, Complex along) = (Vectors.From(later), 0);
                for (int antenna = 0; antenna < antennas; antenna++)
                    along += normal[0, antenna].Conjugate() * other[0, antenna];
                for (int antenna = 0; antenna < antennas; antenna++)
                    other[0, antenna] -= 2 * along * normal[0, antenna];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private (double Trace, double Squares, int StrongestRow) Measure(Planes covariance)
    {
        (double trace, double squares, float largest, int strongest) = (0, 0, 0, 0);
        for (int row = 0; row < antennas; row++)
        {
            float energy = PlaneMath<TVector>.Energy(covariance.From(row), antennas);
            trace += covariance[row, row].Real;
            squares += energy;
            if (energy > largest)
                (largest, strongest) = (energy, row);
        }

        return (trace, squares, strongest);
    }

    /// <summary>Finds the leading left eigenvector, and leaves its product with the matrix in the image.</summary>
    [MethodImpl(Jit.Hot)]
    private float Iterate(Planes covariance, int firstRow, Planes vector)
    {
        Planes next = covariance.From(firstRow);
        float energy = PlaneMath<TVector>.Energy(next, antennas);
        for (int iteration = 1; ; iteration++, next = image)
        {
            PlaneMath<TVector>.Scale(next, 1 / MathF.Sqrt(energy), vector, antennas);
            MatrixProduct<TVector>.Multiply(vector.AsIs, covariance, image, 1, antennas, antennas);
            energy = PlaneMath<TVector>.Energy(image, antennas);
            float quotient = 0;
            for (int at = 0; at < antennas; at++)
                quotient += vector.Real[at] * image.Real[at] + vector.Imaginary[at] * image.Imaginary[at];
            if (iteration == MostIterations || (iteration >= LeastIterations && quotient * quotient > energy * (1 - Tolerance)))
                return quotient;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Conjugate(Planes source, Planes target)
    {
        for (nint at = 0; at < antennas; at += TVector.Count)
            ComplexLanes<TVector>.Load(source, 0, at).Conjugate.Store(target, 0, at);
    }
}
