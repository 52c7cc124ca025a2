using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Writes what a set of moves adds to a form as <c>|R b + t|^2 - |t|^2</c>. Since <c>b^2 = b</c>, any diagonal is exact once t
/// makes up the difference. So the pivots are free, and the factorisation cannot fail. They only decide how small t is.
/// </summary>
internal sealed unsafe class MoveFactor<TVector>(MoveForm<TVector> form, int capacity)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private const int PanelRows = UpperTriangle<TVector, double>.PanelRows;

    private readonly UpperTriangle<TVector, double> matrix = new(capacity);
    private readonly AlignedArray<double> columns = new((capacity + 1) * AlignedArray<double>.Stride(capacity + 1));
    private readonly AlignedArray<double> roots = new(capacity);
    private readonly bool[] gathered = new bool[capacity + 1];
    private (double Gap, double Size) sure;

    /// <summary>The diagonal of R.</summary>
    public double* Roots => roots.Start;

    /// <summary>A column of R, above its diagonal. The column after the last move's is t.</summary>
    [MethodImpl(Jit.Inline)]
    public double* Column(int move)
    {
        double* column = columns.Start + move * AlignedArray<double>.Stride(matrix.Size + 1);
        if (!gathered[move])
            Gather(move, column);
        return column;
    }

    /// <summary>Starts on a new arrangement: factors its sure moves, and takes their rows off its other couplings.</summary>
    [MethodImpl(Jit.Hot)]
    public void FactorSureMoves()
    {
        UpperTriangle<TVector, double> couplings = form.Couplings;
        sure = default;
        if (form.Sure == 0)
            return;

        matrix.CopyFrom(couplings, firstRow: 0);
        sure = FactorRows(0, form.Sure, diagonal: [], share: 1, double.PositiveInfinity);
        for (int panel = form.Sure; panel < form.Count; panel += PanelRows)
            matrix.SubtractRows(0, form.Sure, panel);
        couplings.CopyFrom(matrix, form.Sure);
    }

    /// <summary>Factors the other moves. Returns <c>|t|^2</c> plus a bound on the rounding in the factor and its use.</summary>
    /// <param name="diagonal">
    /// The diagonal of <c>R^H R</c>, before the floors are added. If it is empty, each pivot is the move's cost once earlier
    /// ones are relaxed, which puts the relaxed minimum on 0 or 1. That is bold: it can blow up where the couplings are strong.
    /// </param>
    /// <param name="share">A positive factor on the form's floors.</param>
    /// <param name="limit">It gives up, and returns infinity, once <c>|t|^2</c> passes this.</param>
    [MethodImpl(Jit.Hot)]
    public double Complete(ReadOnlySpan<double> diagonal, double share, double limit)
    {
        int count = form.Count;
        matrix.CopyFrom(form.Couplings, form.Sure);
        Array.Clear(gathered, 0, count + 1);
        (double gap, double size) = FactorRows(form.Sure, count, diagonal, share, limit);

        // The squares of all entries sum to at most size + gap, which bounds |R b + t|^2 / (count + 1).
        return gap + Rounding.OfSum(2 * (count + 2), (count + 2) * (size + gap));
    }

    [MethodImpl(Jit.Hot)]
    private (double Gap, double Size) FactorRows(int start, int end, ReadOnlySpan<double> diagonal, double share, double limit)
    {
        Assume.That(start % PanelRows == 0);
        ReadOnlySpan<double> costs = form.Costs, floors = form.Floors;
        nint stride = matrix.Stride, count = form.Count;
        (double gap, double size) = sure;
        for (int at = start; at < end; at++)
        {
            int panel = at & -PanelRows;
            if (at == panel)
                matrix.SubtractRows(start, panel, panel);
            double* row = matrix.Row(at), first = matrix.Row(panel);
            double eliminated = -row[at], offset = row[count];
            for (double* earlier = first; earlier < row; earlier += stride)
                (eliminated, offset) = (eliminated + earlier[at] * earlier[at], offset - earlier[at] * earlier[count]);

            double cost = costs[at] - eliminated + 2 * offset, floor = share * floors[at];
            double pivot = double.MaxNative(diagonal.IsEmpty ? Math.Abs(cost) : diagonal[at] + floor - eliminated, floor);
            double root = roots[at] = Math.Sqrt(pivot), inverse = 1 / root;
            for (nint column = at & -TVector.Count; column < count; column += TVector.Count)
            {
                TVector entries = *(TVector*)(row + column);
                for (double* earlier = first; earlier < row; earlier += stride)
                    entries = TVector.AddProduct(entries, TVector.Splat(-earlier[at]), *(TVector*)(earlier + column));
                *(TVector*)(row + column) = entries * TVector.Splat(inverse);
            }

            row[count] = 0.5 * (cost - pivot) * inverse;
            gap += row[count] * row[count];
            size += pivot + eliminated + Math.Abs(cost);
            if (!(gap < limit))
                return (double.PositiveInfinity, size);
        }

        return (gap, size);
    }

    [MethodImpl(Jit.Hot)]
    private void Gather(int move, double* column)
    {
        double* entry = matrix.Row(0) + move;
        for (nint row = 0, stride = matrix.Stride; row < move; row++, entry += stride)
            column[row] = *entry;
        gathered[move] = true;
    }
}
