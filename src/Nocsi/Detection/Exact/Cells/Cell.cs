using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>A square in the plane of <c>c = v^H x</c>, for one direction v.</summary>
internal readonly record struct Square(Complex Centre, double HalfSide)
{
    /// <summary>The largest <c>|c - Centre|^2</c> in the square.</summary>
    public double Reach => 2 * HalfSide * HalfSide;

    /// <summary>The least <c>|c|^2</c> in the square, which no sequence in it can undercut in energy.</summary>
    public double LeastEnergy
    {
        [MethodImpl(Jit.Inline)]
        get => new Complex(
            double.MaxNative(Math.Abs(Centre.Real) - HalfSide, 0), double.MaxNative(Math.Abs(Centre.Imaginary) - HalfSide, 0))
            .Energy();
    }

    /// <summary>One of its four quarters. The first two make up its upper half.</summary>
    [MethodImpl(Jit.Inline)]
    public Square Quarter(int quarter) =>
        new(Centre + new Complex(1 - 2 * (quarter & 1), 1 - (quarter & 2)).Times(0.5 * HalfSide), 0.5 * HalfSide);
}

/// <summary>The sequences that lie in a square for each direction that has been split off.</summary>
/// <param name="First">The square of the top eigenvector: the sequence's common phase and gain.</param>
/// <param name="Second">The square of the second direction, which counts for nothing where there is only one.</param>
/// <param name="UpperBound">No sequence in the cell has a larger objective on the Gram matrix.</param>
/// <param name="Patience">The work that its enumeration may take, as a multiple of the work to set it up.</param>
internal readonly record struct Cell(Square First, Square Second, double UpperBound, double Patience)
{
    public Square this[int direction] => direction == 0 ? First : Second;
}
