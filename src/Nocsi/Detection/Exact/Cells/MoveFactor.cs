using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Writes what a set of moves adds to the cell's form as <c>|R b + t|^2 - |t|^2</c>, where b is 1 for each move taken and 0
/// otherwise. Since <c>b^2 = b</c>, any diagonal is exact once t makes up the difference. So each pivot is chosen as the factor
/// is built, to keep t small, and the factorisation cannot fail.
/// </summary>
internal sealed unsafe class MoveFactor<TVector>(int capacity)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // As a share of the move's own entry in the coupling matrix. Smaller pivots feed large entries to the later rows.
    private const double LeastBoldPivot = 0.4;

    private readonly AlignedArray<double> rows = new(capacity * AlignedArray<double>.Stride(capacity + 1));
    private readonly AlignedArray<double> columns = new((capacity + 1) * AlignedArray<double>.Stride(capacity + 1));

    /// <summary>The distance between rows for the present number of moves.</summary>
    public int Stride { get; private set; }

    /// <summary>A column of R, down to its diagonal. The column after the last move's is t.</summary>
    [MethodImpl(Jit.Inline)]
    public double* Column(int move) => columns.Start + move * Stride;

    /// <summary>Returns <c>|t|^2</c> plus a bound on the rounding in the factor and in its use.</summary>
    /// <param name="moves">By rising cost.</param>
    /// <param name="rest">The matrix that couples the slots.</param>
    /// <param name="cautious">
    /// Whether to take the diagonal that the cell's separable bound implies. That is never looser than the bound,
    /// while the bold choice is usually far tighter but can blow up where the couplings are strong.
    /// </param>
    [MethodImpl(Jit.Hot)]
    public double Build(ReadOnlySpan<Move> moves, SplitMatrix rest, bool cautious)
    {
        int count = moves.Length;
        Stride = AlignedArray<double>.Stride(count + 1);
        double gap = 0, size = 0;
        for (int at = 0; at < count; at++)
        {
            Move move = moves[at];
            double* row = rows.Start + at * Stride;
            FillCouplings(moves, at, rest, row);
            SubtractEarlierRows(at, count + 1, row);

            // The move's cost once the earlier ones are relaxed. A pivot of that size puts the relaxed minimum on 0 or 1.
            double cost = row[at] + 2 * row[count];
            double own = rest[move.Layer, move.Layer].Real * move.Step.Energy(), eliminated = move.Cost - row[at];
            double pivot =
                cautious ? Math.Max(own + move.Excess - eliminated, 1e-3 * own) : Math.Max(Math.Abs(cost), LeastBoldPivot * own);
            double root = Math.Sqrt(pivot), inverse = 1 / root;
            for (int later = at + 1; later < count; later++)
                Column(later)[at] = row[later] *= inverse;
            Column(count)[at] = row[count] = 0.5 * (cost - pivot) * inverse;
            Column(at)[at] = root;
            gap += row[count] * row[count];
            size += pivot + eliminated;
        }

        // The squares of all entries sum to size + gap, which bounds |R b + t|^2 / (count + 1).
        return gap + 8.0 * (count + 2) * (count + 2) * Rounding.Double * (size + gap);
    }

    [MethodImpl(Jit.Inline)]
    private static void FillCouplings(ReadOnlySpan<Move> moves, int at, SplitMatrix rest, double* row)
    {
        Move move = moves[at];
        SplitVector coupling = rest.Column(move.Layer);
        for (int earlier = at & -TVector.Count; earlier < at; earlier++)
            row[earlier] = 0;
        row[at] = move.Cost;
        for (int later = at + 1; later < moves.Length; later++)
            row[later] = moves[later].Step.Dot(coupling[moves[later].Layer] * move.Step);
        *(TVector*)(row + moves.Length) = default;
    }

    [MethodImpl(Jit.Hot)]
    private void SubtractEarlierRows(int at, int length, double* row)
    {
        double* weights = Column(at);
        nint stride = Stride;
        for (int first = at & -TVector.Count; first < length; first += 4 * TVector.Count)
        {
            // Four vectors at a time give independent sums. Those past the end repeat the last, and are dropped.
            int last = (length - 1 - first) / TVector.Count;
            nint second = Math.Min(1, last), third = Math.Min(2, last), fourth = Math.Min(3, last);
            TVector a = default, b = default, c = default, d = default;
            double* earlier = rows.Start + first;
            for (int k = 0; k < at; k++, earlier += stride)
            {
                TVector weight = TVector.Splat(weights[k]);
                a = TVector.AddProduct(a, weight, ((TVector*)earlier)[0]);
                b = TVector.AddProduct(b, weight, ((TVector*)earlier)[second]);
                c = TVector.AddProduct(c, weight, ((TVector*)earlier)[third]);
                d = TVector.AddProduct(d, weight, ((TVector*)earlier)[fourth]);
            }

            var sums = (TVector*)(row + first);
            (sums[0], sums[second], sums[third], sums[fourth]) =
                (sums[0] - a, sums[second] - b, sums[third] - c, sums[fourth] - d);
        }
    }
}
