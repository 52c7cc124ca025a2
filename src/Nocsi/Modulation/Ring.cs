using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>
/// Points of one size. Where they are evenly spaced too, as in PSK, each has a position: its steps anticlockwise from point 0.
/// </summary>
internal sealed class Ring
{
    // Values that were printed with four digits still count as equal in size, and as evenly spaced.
    private const double Tolerance = 1e-3;

    private readonly int[] positions, indices;

    private Ring(Constellation constellation)
    {
        ReadOnlySpan<Complex> points = constellation.Points;
        Energy = constellation.Geometry.MeanEnergy;
        positions = new int[points.Length];
        indices = new int[points.Length];
        for (int index = 0; index < points.Length; index++)
        {
            double steps = (points[index] / points[0]).Phase / Math.Tau * Count;
            positions[index] = Wrap((int)Math.Round(steps));
            indices[positions[index]] = index;
            AngleError = Math.Max(AngleError, Math.Abs(steps - Math.Round(steps)) * Math.Tau / Count + 32 * Rounding.Double);
        }

        bool isEven = AngleError < Tolerance && positions.Distinct().Count() == Count;
        Turns = [.. Enumerable.Range(0, isEven ? Count : 1)
            .Select(steps => new Complex(double.CosPi(2.0 * steps / Count), double.SinPi(2.0 * steps / Count)))];
    }

    public int Count => positions.Length;

    /// <summary>The mean energy of a point.</summary>
    public double Energy { get; }

    /// <summary>Whether the points are evenly spaced.</summary>
    public bool IsPsk => Turns.Length > 1;

    /// <summary>The factor for each number of steps. Without even spacing there is only that for none.</summary>
    public Complex[] Turns { get; }

    /// <summary>In radians: no point lies further from its position.</summary>
    public double AngleError { get; }

    /// <summary>Null where the points differ in size.</summary>
    public static Ring? Of(Constellation constellation) =>
        constellation.Geometry is var shape && shape.MaxEnergy - shape.MinEnergy <= Tolerance * shape.MaxEnergy
            ? new Ring(constellation)
            : null;

    public bool HasSizeOf(Complex value) => Math.Abs(value.Energy() - Energy) <= Tolerance * Energy;

    /// <summary>Whether two values of about the ring's size are the same.</summary>
    public bool AreSame(Complex left, Complex right) => (left - right).Magnitude <= Tolerance * Math.Sqrt(Energy);

    public int PositionOf(int index) => positions[index];

    /// <summary>The index of the point at a position, which may lie up to one round outside the ring.</summary>
    public int IndexAt(int position) => indices[Wrap(position)];

    private int Wrap(int position) => (position + Count) % Count;
}
