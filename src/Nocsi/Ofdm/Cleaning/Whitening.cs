using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>
/// A linear map of the antennas that makes their noise white: a chain of steps, each of which scales every antenna, or shrinks
/// one direction. It starts as the identity.
/// </summary>
internal sealed class Whitening
{
    private readonly List<Step> steps = [];

    public bool IsIdentity => steps.Count == 0;

    /// <summary>Whether it does more than level the antennas.</summary>
    public bool Shrinks => steps.Exists(step => step.Direction.Length > 0);

    /// <summary>The step that multiplies each antenna by its gain.</summary>
    public static Whitening Gains(double[] gains) => new() { steps = { new Step(gains, Direction: [], Factor: 1) } };

    /// <summary>The step that multiplies what lies along a direction of unit length by a factor.</summary>
    public static Whitening Shrink(Complex[] direction, double factor) => new() { steps = { new Step([], direction, factor) } };

    /// <summary>Lets another map follow this one.</summary>
    public void Append(Whitening next) => steps.AddRange(next.steps);

    /// <summary>Whitens a matrix <c>[antenna, column]</c> in place.</summary>
    public void Apply(Span<Complex> matrix, int columns)
    {
        foreach (Step step in steps)
            step.Apply(matrix, columns, isUndone: false);
    }

    /// <summary>Turns what was found in whitened samples into what the antennas saw.</summary>
    public void Undo(Span<Complex> matrix, int columns = 1)
    {
        for (int at = steps.Count - 1; at >= 0; at--)
            steps[at].Apply(matrix, columns, isUndone: true);
    }

    private sealed record Step(double[] Gains, Complex[] Direction, double Factor)
    {
        public void Apply(Span<Complex> matrix, int columns, bool isUndone)
        {
            for (int antenna = 0; antenna < Gains.Length; antenna++)
                ComplexRows.Scale(matrix.Slice(antenna * columns, columns), isUndone ? 1 / Gains[antenna] : Gains[antenna]);
            if (Direction.Length > 0)
                new Spike(Direction, Power: 0).Stretch(matrix, isUndone ? 1 / Factor : Factor);
        }
    }
}
