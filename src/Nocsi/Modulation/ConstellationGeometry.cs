using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>What the detectors need to know about the shape of a point set.</summary>
internal sealed class ConstellationGeometry
{
    // Shapes are recognised to a few roundings, so a shortcut that relies on one errs far less than a proof allows.
    private const double ShapeTolerance = 1e-15;

    // Points that were stored in single precision still count as one ring, or as turns of each other, where nothing is proven.
    private const double LooseTolerance = 1e-6;

    private readonly Complex[] points;
    private readonly int[] gridIndices = [];

    public ConstellationGeometry(Complex[] points)
    {
        this.points = points;
        MaxEnergy = points.Max(point => point.Energy());
        MinEnergy = points.Min(point => point.Energy());
        MeanEnergy = points.Average(point => point.Energy());
        MinDistanceSquared =
            points.SelectMany((point, index) => points.Take(index).Select(other => (point - other).Energy())).Min();
        IsReal = points.All(point => point.Imaginary == 0);
        CornerIndex = Enumerable.Range(0, points.Length)
            .Where(index => points[index].Energy() >= MaxEnergy * (1 - LooseTolerance))
            .MaxBy(index => (points[index].Real, points[index].Imaginary));

        int side = (int)Math.Sqrt(points.Length);
        if (side * side == points.Length && side % 2 == 0 && FindGrid(side, Corner.Real / (side - 1)) is { } grid)
            (GridSide, GridUnit, OutermostLevel, gridIndices) = (side, Corner.Real / (side - 1), side - 1, grid);

        ExactTurns = Turn(Complex.ImaginaryOne, ShapeTolerance) is not null ? 4 : Turn(-1, ShapeTolerance) is not null ? 2 : 1;
    }

    public ReadOnlySpan<Complex> Points => points;

    public double MaxEnergy { get; }

    public double MinEnergy { get; }

    public double MeanEnergy { get; }

    public double MinDistanceSquared { get; }

    public int CornerIndex { get; }

    public bool IsReal { get; }

    public bool IsConstantModulus => MaxEnergy - MinEnergy <= 4 * ShapeTolerance * MaxEnergy;

    /// <summary>The levels on each axis of a square QAM, and 0 for any other shape.</summary>
    public int GridSide { get; }

    /// <summary>A square QAM's levels are the odd multiples of this.</summary>
    public double GridUnit { get; }

    /// <summary>The largest of those multiples.</summary>
    public double OutermostLevel { get; }

    /// <summary>4 when a quarter turn maps the set to itself, 2 when only a half turn does, else 1.</summary>
    public int ExactTurns { get; }

    /// <summary>Every turn that maps the set to itself, the identity first, with the index that each point moves to.</summary>
    public (Complex Factor, int[] Indices)[] Turns => field ??= [.. FindTurns()];

    private Complex Corner => points[CornerIndex];

    [MethodImpl(Jit.Hot)]
    public int Nearest(Complex value)
    {
        if (GridSide > 0)
            return gridIndices[GridLevel(value.Real) * GridSide + GridLevel(value.Imaginary)];
        return NearestByScan(value);
    }

    // Asking which side of two points' bisector a value lies on keeps the choice right where the distances themselves would round
    // alike: for a value far outside the set, and for two points that are nearly equal.
    [MethodImpl(Jit.Hot)]
    private int NearestByScan(Complex value)
    {
        int nearest = 0;
        Complex best = points[0];
        for (int index = 1; index < points.Length; index++)
        {
            Complex point = points[index];
            if ((point - best).Dot(value - point + (value - best)) > 0)
                (best, nearest) = (point, index);
        }

        return nearest;
    }

    [MethodImpl(Jit.Inline)]
    private int GridLevel(double coordinate) => Math.Clamp((int)(0.5 * (coordinate / GridUnit + GridSide)), 0, GridSide - 1);

    private int[]? FindGrid(int side, double unit) => unit <= 0 ? null : Match(
        Enumerable.Range(0, side * side).Select(
            cell => unit * new Complex(2 * (cell / side) + 1 - side, 2 * (cell % side) + 1 - side)),
        ShapeTolerance);

    private int[]? Turn(Complex factor, double tolerance) => Match(points.Select(point => point * factor), tolerance);

    /// <summary>The index of each value among the points, or null when one is missing or met twice.</summary>
    private int[]? Match(IEnumerable<Complex> values, double tolerance)
    {
        var indices = new List<int>();
        foreach (Complex value in values)
        {
            int index = NearestByScan(value);
            if ((points[index] - value).Energy() > tolerance * tolerance * value.Energy() || indices.Contains(index))
                return null;
            indices.Add(index);
        }

        return [.. indices];
    }

    private List<(Complex, int[])> FindTurns()
    {
        var turns = new List<(Complex, int[])> { (Complex.One, [.. Enumerable.Range(0, points.Length)]) };
        foreach (Complex point in points.Where(point => point != Corner && point.Energy() >= MaxEnergy * (1 - LooseTolerance)))
        {
            if (Turn(point / Corner, LooseTolerance) is { } indices)
                turns.Add((point / Corner, indices));
        }

        return turns;
    }
}
