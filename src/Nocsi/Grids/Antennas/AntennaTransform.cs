using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// An invertible matrix across the antennas, which makes the noise white. It costs nothing while it is diagonal.
/// </summary>
internal sealed class AntennaTransform<TVector>(int antennas, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private const double MostLoading = 0.009;

    private readonly float[] gains = new float[antennas];
    private readonly Planes forward = arena.Matrix(antennas, antennas);

    // The inverse is kept as its adjoint, so that a further step multiplies both from the left.
    private readonly Planes backward = arena.Matrix(antennas, antennas);
    private readonly Planes lines = arena.Matrix(2, antennas);
    private readonly LowRankSteps<TVector> steps = new(antennas, arena);
    private Cholesky? cholesky;
    private Complex[]? inverse;

    public bool IsDiagonal { get; private set; }

    /// <summary>Set anew by the owner after every change, so that bands know when to load their samples again.</summary>
    public long Version { get; set; }

    /// <summary>The mean variance, over the antennas, of the noise that this makes white.</summary>
    public double NoiseVariance
    {
        get
        {
            double sum = 0;
            for (int row = 0; row < antennas; row++)
                sum += IsDiagonal ? 1 / (gains[row] * gains[row]) : PlaneMath<TVector>.Energy(backward.From(row), antennas);
            return sum / antennas;
        }
    }

    /// <summary>An entry of a transform that is diagonal.</summary>
    public float Gain(int antenna) => gains[antenna];

    /// <summary>The power that one output gets from independent inputs of power 1.</summary>
    public float PowerGain(int row) =>
        IsDiagonal ? gains[row] * gains[row] : PlaneMath<TVector>.Energy(forward.From(row), antennas);

    /// <summary>Whitens independent noise, whose variances are these times a level.</summary>
    public void SetDiagonal(ReadOnlySpan<float> variances, float level)
    {
        IsDiagonal = true;
        steps.Clear(isDiagonal: true);
        for (int antenna = 0; antenna < antennas; antenna++)
            gains[antenna] = 1 / MathF.Sqrt(variances[antenna] * level);
    }

    /// <summary>Whitens noise of the covariance <c>scale * covariance + diag(floors)</c>, by its Cholesky factor.</summary>
    public void SetCovariance(ReadOnlySpan<Complex> covariance, double scale, ReadOnlySpan<float> floors)
    {
        cholesky ??= new Cholesky(antennas);
        inverse ??= new Complex[covariance.Length];

        // A singular covariance that was rounded may need a little more on its diagonal.
        for (double loading = 0; !TryFactor(cholesky, covariance, scale, loading, floors);
            loading = 100 * Math.Max(loading, 1e-8))
        {
            if (loading >= MostLoading)
                throw new InvalidInputException("The noise covariance has a negative eigenvalue. Give E[n n^H].");
        }

        cholesky.WriteInverse(inverse);
        IsDiagonal = false;
        steps.Clear(isDiagonal: false);
        for (int at = 0; at < inverse.Length; at++)
        {
            (int row, int column) = Math.DivRem(at, antennas);
            forward[row, column] = inverse[at];
            backward[column, row] = cholesky[row, column].Conjugate();
        }
    }

    /// <summary>Multiplies what the output has along a unit vector by a factor. The factor -1 is a reflection.</summary>
    [MethodImpl(Jit.Hot)]
    public void Stretch(Planes direction, float factor)
    {
        if (IsDiagonal)
            Expand();
        MatrixProduct<TVector>.Multiply(direction.Conjugate, forward, lines, 1, antennas, antennas);
        PlaneMath<TVector>.AddOuter(forward, factor - 1, direction, lines, antennas);
        MatrixProduct<TVector>.Multiply(direction.Conjugate, backward, lines.From(1), 1, antennas, antennas);
        PlaneMath<TVector>.AddOuter(backward, 1 / factor - 1, direction, lines.From(1), antennas);
        steps.Add(direction, lines, lines.From(1), factor);
    }

    public void CopyFrom(AntennaTransform<TVector> other)
    {
        IsDiagonal = other.IsDiagonal;
        other.gains.CopyTo(gains, 0);
        steps.CopyFrom(other.steps);
        for (int row = 0; row < antennas && !IsDiagonal; row++)
        {
            PlaneMath<TVector>.Scale(other.forward.From(row), 1, forward.From(row), antennas);
            PlaneMath<TVector>.Scale(other.backward.From(row), 1, backward.From(row), antennas);
        }
    }

    /// <summary>Transforms <c>[antenna, column]</c> into other memory.</summary>
    public void Apply(Planes source, Planes target, int columns) => Multiply(source, target, columns, undo: false);

    /// <summary>Reverses <see cref="Apply"/>.</summary>
    public void Undo(Planes source, Planes target, int columns) => Multiply(source, target, columns, undo: true);

    [MethodImpl(Jit.Hot)]
    private void Multiply(Planes source, Planes target, int columns, bool undo)
    {
        if (!IsDiagonal && steps.AreComplete)
            steps.Multiply(gains, source, target, columns, undo);
        else if (!IsDiagonal)
            MatrixProduct<TVector>.Multiply(undo ? backward.Adjoint : forward.AsIs, source, target, antennas, antennas, columns);
        for (int row = 0; row < antennas && IsDiagonal; row++)
            PlaneMath<TVector>.Scale(source.From(row), undo ? 1 / gains[row] : gains[row], target.From(row), columns);
    }

    private bool TryFactor(
        Cholesky target, ReadOnlySpan<Complex> covariance, double scale, double loading, ReadOnlySpan<float> floors)
    {
        for (int at = 0; at < covariance.Length; at++)
            target.Entries[at] = covariance[at].Times(scale);
        for (int antenna = 0; antenna < antennas; antenna++)
            target[antenna, antenna] = target[antenna, antenna].Real * (1 + loading) + floors[antenna];
        return target.TryFactor(leastPivot: 0);
    }

    private void Expand()
    {
        IsDiagonal = false;
        forward.Clear(antennas, antennas);
        backward.Clear(antennas, antennas);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            forward[antenna, antenna] = gains[antenna];
            backward[antenna, antenna] = 1 / gains[antenna];
        }
    }
}
