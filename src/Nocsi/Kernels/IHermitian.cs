using System.Numerics;

namespace Nocsi.Kernels;

/// <summary>A Hermitian matrix of either precision, as far as an estimate of its spectrum needs it.</summary>
internal interface IHermitian
{
    Complex this[int row, int column] { get; }

    /// <summary><c>output = matrix * vector</c>.</summary>
    void Multiply(SplitVector vector, SplitVector output);
}

/// <summary>One that can also prove a ceiling on its eigenvalues.</summary>
internal interface IConfirmable : IHermitian
{
    /// <summary>
    /// Returns a number that no eigenvalue passes, rounding included, and the number of factors that it took. The arguments are
    /// those of <see cref="Columns{TVector, T}.FactorAbove"/>.
    /// </summary>
    (double Ceiling, int Tries) Confirm(double estimate, double margin, double trace);
}
