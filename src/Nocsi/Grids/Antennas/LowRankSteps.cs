using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// What a few steps of rank one have added to a diagonal <see cref="AntennaTransform{TVector}"/>. On a large array, applying them
/// as they are costs far less than the full matrix.
/// </summary>
internal sealed unsafe class LowRankSteps<TVector>(int antennas, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // The columns that go through both products while they are in the cache.
    private const int Stretch = 64;

    // The transform is diag(gains) + directions^T forward, and its inverse diag(1 / gains) + backward^H conj(directions).
    private readonly Planes directions = arena.Matrix(MostOf(antennas), antennas);
    private readonly Planes forward = arena.Matrix(MostOf(antennas), antennas), backward =
        arena.Matrix(MostOf(antennas), antennas);
    private readonly Planes parts = arena.Matrix(MostOf(antennas), Stretch);
    private int count;

    /// <summary>Whether these are all the steps since the transform was diagonal.</summary>
    public bool AreComplete { get; private set; }

    public void Clear(bool isDiagonal)
    {
        count = 0;
        AreComplete = isDiagonal;
    }

    /// <summary>Adds a step, from the two lines that it adds along its direction.</summary>
    public void Add(Planes direction, Planes forwardLine, Planes backwardLine, float factor)
    {
        AreComplete &= count < MostOf(antennas);
        if (!AreComplete)
            return;
        PlaneMath<TVector>.Scale(direction, 1, directions.From(count), antennas);
        PlaneMath<TVector>.Scale(forwardLine, factor - 1, forward.From(count), antennas);
        PlaneMath<TVector>.Scale(backwardLine, 1 / factor - 1, backward.From(count++), antennas);
    }

    public void CopyFrom(LowRankSteps<TVector> other)
    {
        (count, AreComplete) = (other.count, other.AreComplete);
        for (int step = 0; step < count; step++)
        {
            PlaneMath<TVector>.Scale(other.directions.From(step), 1, directions.From(step), antennas);
            PlaneMath<TVector>.Scale(other.forward.From(step), 1, forward.From(step), antennas);
            PlaneMath<TVector>.Scale(other.backward.From(step), 1, backward.From(step), antennas);
        }
    }

    /// <summary>Applies the whole transform, or its inverse, to <c>[antenna, column]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Multiply(ReadOnlySpan<float> gains, Planes source, Planes target, int columns, bool undo)
    {
        for (int first = 0; first < columns; first += Stretch)
        {
            int length = Math.Min(Stretch, columns - first);
            Planes input = source.From(0, first), output = target.From(0, first);
            MatrixProduct<TVector>.Multiply(undo ? directions.Conjugate : forward.AsIs, input, parts, count, antennas, length);
            MatrixProduct<TVector>.Multiply(undo
                ? backward.Adjoint : directions.Transposed, parts, output, antennas, count, length);
            for (int antenna = 0; antenna < gains.Length; antenna++)
            {
                TVector gain = TVector.Splat(undo ? 1 / gains[antenna] : gains[antenna]);
                for (nint at = 0; at < length; at += TVector.Count)
                {
                    (ComplexLanes<TVector>.Load(output, antenna, at) + ComplexLanes<TVector>.Load(input, antenna, at) * gain)
                        .Store(output, antenna, at);
                }
            }
        }
    }

    /// <summary>
    /// A step costs two multiply-adds for each sample, and the passes through memory about as much as two steps.
    /// </summary>
    private static int MostOf(int antennas) => Math.Max(antennas / 3 - 2, 0);
}
