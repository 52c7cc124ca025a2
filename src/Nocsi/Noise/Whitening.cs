using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>
/// A linear map of the antennas that makes their noise white: a chain of steps, each of which scales every antenna, shrinks one
/// direction, or solves with a Cholesky factor. It starts as the identity.
/// </summary>
internal sealed class Whitening
{
    private readonly List<Step> steps = [];

    public bool IsIdentity => steps.Count == 0;

    /// <summary>Whether it does more than level the antennas.</summary>
    public bool Shrinks => steps.Exists(step => step is not GainStep);

    /// <summary>A bound on the rounding error of a whitened column, over that column's length.</summary>
    public double Error { get; private set; }

    /// <summary>The step that multiplies each antenna by its gain.</summary>
    public static Whitening Gains(double[] gains) => new() { steps = { new GainStep(gains) }, Error = 4 * Rounding.Double };

    /// <summary>The step that multiplies what lies along a direction of unit length by a factor.</summary>
    public static Whitening Shrink(Complex[] direction, double factor) => new()
    {
        steps = { new DirectionStep(direction, factor) },
        Error = 2 * Rounding.OfProducts(direction.Length, Rounding.Double) * Math.Max(factor, 1 / factor),
    };

    /// <summary>The step that multiplies by the inverse of a factor, with this <see cref="Error"/>.</summary>
    public static Whitening Solving(Cholesky factor, double error) => new() { steps = { new FactorStep(factor) }, Error = error };

    /// <summary>Divides each antenna by its deviation, and then brings each interferer's direction down to the rest.</summary>
    public static Whitening Of(double[] deviations, Spike[] spikes)
    {
        Whitening whitening = deviations.Length > 0 ? Gains(Array.ConvertAll(deviations, deviation => 1 / deviation)) : new();
        foreach (Spike spike in spikes)
            whitening.Append(Shrink(spike.Direction, 1 / Math.Sqrt(spike.Power)));
        return whitening;
    }

    /// <summary>Lets another map follow this one.</summary>
    public void Append(Whitening next)
    {
        steps.AddRange(next.steps);
        Error += next.Error;
    }

    /// <summary>Whitens a matrix <c>[antenna, column]</c> in place.</summary>
    public void Apply(Span<Complex> matrix)
    {
        foreach (Step step in steps)
            step.Apply(matrix, isUndone: false);
    }

    /// <summary>Turns what was found in whitened samples into what the antennas saw.</summary>
    public void Undo(Span<Complex> matrix)
    {
        for (int at = steps.Count - 1; at >= 0; at--)
            steps[at].Apply(matrix, isUndone: true);
    }

    private abstract class Step
    {
        public abstract void Apply(Span<Complex> matrix, bool isUndone);
    }

    private sealed class GainStep(double[] gains) : Step
    {
        public override void Apply(Span<Complex> matrix, bool isUndone)
        {
            int columns = matrix.Length / gains.Length;
            for (int antenna = 0; antenna < gains.Length; antenna++)
                ComplexRows.Scale(matrix.Slice(antenna * columns, columns), isUndone ? 1 / gains[antenna] : gains[antenna]);
        }
    }

    private sealed class DirectionStep(Complex[] direction, double factor) : Step
    {
        public override void Apply(Span<Complex> matrix, bool isUndone) =>
            new Spike(direction, Power: 0).Stretch(matrix, isUndone ? 1 / factor : factor);
    }

    private sealed class FactorStep(Cholesky factor) : Step
    {
        public override void Apply(Span<Complex> matrix, bool isUndone)
        {
            if (isUndone)
                factor.Multiply(matrix);
            else
                factor.Solve(matrix);
        }
    }
}
