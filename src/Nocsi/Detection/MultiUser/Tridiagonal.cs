using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>The eigenpairs of a real symmetric tridiagonal matrix, by QR steps with Wilkinson's shift.</summary>
internal static unsafe class Tridiagonal<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Two steps for each eigenvalue are usual. The caller confirms the result, so stopping short is safe.
    private const int MaxStepsPerValue = 30;

    /// <summary>
    /// Leaves the eigenvalues in <paramref name="diagonal"/>, falling, and turns the columns of the basis along.
    /// </summary>
    /// <param name="diagonal">The diagonal.</param>
    /// <param name="coupling">Entry <c>k</c> joins rows <c>k</c> and <c>k + 1</c>.</param>
    /// <param name="negligible">A coupling of this size counts as zero.</param>
    /// <param name="basis">A column for each row of the matrix.</param>
    [MethodImpl(Jit.Hot)]
    public static void Diagonalise(Span<double> diagonal, Span<double> coupling, double negligible, SplitMatrix basis)
    {
        for (int last = diagonal.Length - 1, steps = MaxStepsPerValue * diagonal.Length; last > 0 && steps > 0;)
        {
            int first = last;
            while (first > 0 && Math.Abs(coupling[first - 1]) > negligible)
                first--;
            if (first == last)
            {
                last--;
                continue;
            }

            Step(diagonal, coupling, first, last, basis);
            steps--;
        }

        for (int place = 0; place < diagonal.Length; place++)
        {
            int largest = place;
            for (int other = place + 1; other < diagonal.Length; other++)
                largest = diagonal[other] > diagonal[largest] ? other : largest;
            (diagonal[place], diagonal[largest]) = (diagonal[largest], diagonal[place]);
            if (largest != place)
                Rotate(basis, place, largest, cos: 0, sin: 1);
        }
    }

    /// <summary>Chases the bulge that the shift makes from the first row down to the last.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Step(Span<double> diagonal, Span<double> coupling, int first, int last, SplitMatrix basis)
    {
        double half = 0.5 * (diagonal[last - 1] - diagonal[last]), square = coupling[last - 1] * coupling[last - 1];
        double shift = diagonal[last] - square / (half + Math.CopySign(Math.Sqrt(half * half + square), half));
        double lead = diagonal[first] - shift, bulge = coupling[first];
        for (int row = first; row < last; row++)
        {
            double length = Math.Sqrt(lead * lead + bulge * bulge);
            (double cos, double sin) = length > 0 ? (lead / length, bulge / length) : (1, 0);
            if (row > first)
                coupling[row - 1] = length;

            double pull = sin * (diagonal[row + 1] - diagonal[row]) + 2 * cos * coupling[row];
            diagonal[row] += sin * pull;
            diagonal[row + 1] -= sin * pull;
            lead = coupling[row] = cos * pull - coupling[row];
            if (row + 1 < last)
                (bulge, coupling[row + 1]) = (sin * coupling[row + 1], cos * coupling[row + 1]);
            Rotate(basis, row, row + 1, cos, sin);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Rotate(SplitMatrix basis, int first, int second, double cos, double sin)
    {
        TVector* left = (TVector*)basis.Column(first).Real, right = (TVector*)basis.Column(second).Real;
        TVector c = TVector.Splat(cos), s = TVector.Splat(sin);
        for (nint at = 0, end = 2 * basis.Stride / TVector.Count; at < end; at++)
            (left[at], right[at]) = (c * left[at] + s * right[at], c * right[at] - s * left[at]);
    }
}
