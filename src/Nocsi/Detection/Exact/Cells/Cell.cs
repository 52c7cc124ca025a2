using System.Numerics;

namespace Nocsi.Exact;

/// <summary>A square in the plane of <c>c = v^H x</c>, the sequence's common phase and gain.</summary>
/// <param name="Centre">The square's centre.</param>
/// <param name="HalfSide">Half its side.</param>
/// <param name="UpperBound">No sequence in the square has a larger objective on the Gram matrix.</param>
/// <param name="Patience">The work that its enumeration may take, as a multiple of the work to set it up.</param>
internal readonly record struct Cell(Complex Centre, double HalfSide, double UpperBound, double Patience)
{
    /// <summary>The least <c>|c|^2</c> in the square, which no sequence in it can undercut in energy.</summary>
    public double LeastEnergy
    {
        get
        {
            double real = Math.Max(Math.Abs(Centre.Real) - HalfSide, 0);
            double imaginary = Math.Max(Math.Abs(Centre.Imaginary) - HalfSide, 0);
            return real * real + imaginary * imaginary;
        }
    }
}
