using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Nocsi.Kernels;

/// <summary>Rows of interleaved complex numbers, of any length and alignment.</summary>
internal static class ComplexRows
{
    /// <summary>The sum of <c>conj(left) right</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static Complex Dot(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right)
    {
        ReadOnlySpan<Vector256<double>> lefts = Pairs(left), rights = Pairs(right[..left.Length]);
        Vector256<double> straight = default, crossed = default;
        for (int at = 0; at < lefts.Length; at++)
        {
            straight += lefts[at] * rights[at];
            crossed += lefts[at] * Swap(rights[at]);
        }

        Vector128<double> cross = crossed.GetLower() + crossed.GetUpper();
        var sum = new Complex(Vector256.Sum(straight), cross[0] - cross[1]);
        return left.Length % 2 == 0 ? sum : sum + left[^1].Conjugate() * right[left.Length - 1];
    }

    public static double Energy(ReadOnlySpan<Complex> row) => Dot(row, row).Real;

    /// <summary><c>target += factor source</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddScaled(Span<Complex> target, Complex factor, ReadOnlySpan<Complex> source)
    {
        Span<Vector256<double>> targets = MemoryMarshal.Cast<Complex, Vector256<double>>(target);
        ReadOnlySpan<Vector256<double>> sources = Pairs(source[..target.Length]);
        Vector256<double> real = Vector256.Create(factor.Real), imaginary = Vector256.Create(-1.0, 1, -1, 1) * factor.Imaginary;
        for (int at = 0; at < targets.Length; at++)
            targets[at] += real * sources[at] + imaginary * Swap(sources[at]);
        if (target.Length % 2 != 0)
            target[^1] += factor * source[target.Length - 1];
    }

    [MethodImpl(Jit.Hot)]
    public static void Scale(Span<Complex> row, double factor)
    {
        foreach (ref Vector256<double> pair in MemoryMarshal.Cast<Complex, Vector256<double>>(row))
            pair *= factor;
        if (row.Length % 2 != 0)
            row[^1] *= factor;
    }

    /// <summary>Writes <c>direction^H matrix</c>, for a matrix with a row for each entry of the direction.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Combine(ReadOnlySpan<Complex> direction, ReadOnlySpan<Complex> matrix, Span<Complex> along)
    {
        along.Clear();
        for (int row = 0; row < direction.Length; row++)
            AddScaled(along, direction[row].Conjugate(), matrix[(row * along.Length)..]);
    }

    /// <summary><c>matrix += factor column row</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddOuter(Span<Complex> matrix, double factor, ReadOnlySpan<Complex> column, ReadOnlySpan<Complex> row)
    {
        for (int at = 0; at < column.Length; at++)
            AddScaled(matrix.Slice(at * row.Length, row.Length), column[at] * factor, row);
    }

    /// <summary>Adds <c>column[k]^H column[k + shift]</c> of a matrix to each <c>sums[k]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddColumnProducts(ReadOnlySpan<Complex> matrix, int shift, Span<Complex> sums)
    {
        for (int first = 0; first < matrix.Length; first += sums.Length)
        {
            ReadOnlySpan<Complex> row = matrix.Slice(first, sums.Length);
            for (int at = shift; at < row.Length; at++)
                sums[at - shift] += row[at - shift].Conjugate() * row[at];
        }
    }

    /// <summary>Makes the rows orthonormal, and clears each that depends on earlier ones. Returns the number left.</summary>
    public static int Orthonormalise(Span<Complex> rows, int length)
    {
        const double Dependent = 1e-20;
        int rank = 0;
        for (int start = 0; start < rows.Length; start += length)
        {
            Span<Complex> row = rows.Slice(start, length);
            double before = Energy(row);
            for (int earlier = 0; earlier < start; earlier += length)
                AddScaled(row, -Dot(rows.Slice(earlier, length), row), rows[earlier..]);
            double after = Energy(row);
            bool isNew = after > Dependent * before;
            Scale(row, isNew ? 1 / Math.Sqrt(after) : 0);
            rank += isNew ? 1 : 0;
        }

        return rank;
    }

    [MethodImpl(Jit.Inline)]
    private static ReadOnlySpan<Vector256<double>> Pairs(ReadOnlySpan<Complex> row) =>
        MemoryMarshal.Cast<Complex, Vector256<double>>(row);

    [MethodImpl(Jit.Inline)]
    private static Vector256<double> Swap(Vector256<double> pairs) => Vector256.Shuffle(pairs, Vector256.Create(1L, 0, 3, 2));
}
