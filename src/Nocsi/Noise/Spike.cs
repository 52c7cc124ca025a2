using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>A unit vector over the antennas, and the power that arrives along it.</summary>
internal readonly record struct Spike(Complex[] Direction, double Power)
{
    /// <summary>
    /// The direction that holds the most energy of samples <c>[block, antenna, slot]</c>, by power iteration, and that energy.
    /// Too few rounds give too little, never too much.
    /// </summary>
    /// <param name="samples">The samples.</param>
    /// <param name="start">A guess of the direction, which is overwritten. All zeros stand for no guess.</param>
    /// <param name="slots">The block length.</param>
    /// <param name="rounds">The rounds of the iteration.</param>
    public static Spike Strongest(ReadOnlySpan<Complex> samples, Complex[] start, int slots, int rounds) =>
        new(start, Strongest(samples, start, new Complex[slots], new Complex[start.Length], rounds));

    /// <summary>The same energy, with the caller's scratch for a row and a column. The guess becomes the direction.</summary>
    public static double Strongest(
        ReadOnlySpan<Complex> samples, Span<Complex> direction, Span<Complex> along, Span<Complex> next, int rounds)
    {
        int antennas = direction.Length, slots = along.Length;
        if (ComplexRows.Orthonormalise(direction, antennas) == 0)
        {
            // Phases that follow no pattern of an array are orthogonal to no likely direction.
            for (int antenna = 0; antenna < antennas; antenna++)
                direction[antenna] = Complex.FromPolarCoordinates(1 / Math.Sqrt(antennas), antenna * antenna);
        }

        double energy = 0;
        for (int round = 0; round < rounds; round++)
        {
            next.Clear();
            for (int first = 0; first < samples.Length; first += antennas * slots)
            {
                ComplexRows.Combine(direction, samples[first..], along);
                for (int antenna = 0; antenna < antennas; antenna++)
                    next[antenna] += ComplexRows.Dot(along, samples[(first + antenna * slots)..]);
            }

            energy = Math.Sqrt(ComplexRows.Energy(next));
            if (ComplexRows.Orthonormalise(next, antennas) > 0)
                next.CopyTo(direction);
        }

        return energy;
    }

    /// <summary>Multiplies the part of a matrix <c>[antenna, column]</c> that lies along the direction.</summary>
    public void Stretch(Span<Complex> matrix, double factor)
    {
        int columns = matrix.Length / Direction.Length;
        Span<Complex> along = columns <= Limits.Slots ? stackalloc Complex[columns] : new Complex[columns];
        ComplexRows.Combine(Direction, matrix, along);
        ComplexRows.AddOuter(matrix, factor - 1, Direction, along);
    }
}
