using System.Numerics;

namespace Nocsi.Kernels;

/// <summary>
/// The lower half of a Hermitian matrix, and then in its place the factor <c>L</c> of <c>L L^H</c>. The searches have factors of
/// their own, in their own layouts and with their rounding margins.
/// </summary>
internal sealed class Cholesky(int size)
{
    public int Size => size;

    /// <summary><c>[row, column]</c>. The factor is zero above the diagonal.</summary>
    public Complex[] Entries { get; } = new Complex[size * size];

    public ref Complex this[int row, int column] => ref Entries[row * size + column];

    /// <summary>A row, up to and with its diagonal entry.</summary>
    public Span<Complex> Row(int row) => Entries.AsSpan(row * size, row + 1);

    /// <summary>Factors in place. False when a pivot is not above <paramref name="leastPivot"/>.</summary>
    public bool TryFactor(double leastPivot)
    {
        for (int row = 0; row < size; row++)
        {
            Span<Complex> entries = Entries.AsSpan(row * size, size);
            for (int column = 0; column < row; column++)
                entries[column] = (entries[column] - ComplexRows.Dot(Row(column)[..^1], entries)) / this[column, column].Real;

            double pivot = entries[row].Real - ComplexRows.Energy(entries[..row]);
            if (!(pivot > leastPivot))
                return false;
            entries[row] = Math.Sqrt(pivot);
            entries[(row + 1)..].Clear();
        }

        return true;
    }

    /// <summary>Replaces a matrix <c>[row, column]</c> by <c>L^-1 matrix</c>.</summary>
    public void Solve(Span<Complex> matrix)
    {
        int columns = matrix.Length / size;
        for (int row = 0; row < size; row++)
        {
            AddEarlierRows(matrix, row, sign: -1);
            ComplexRows.Scale(matrix.Slice(row * columns, columns), 1 / this[row, row].Real);
        }
    }

    /// <summary>Replaces a matrix <c>[row, column]</c> by <c>L matrix</c>.</summary>
    public void Multiply(Span<Complex> matrix)
    {
        int columns = matrix.Length / size;
        for (int row = size - 1; row >= 0; row--)
        {
            ComplexRows.Scale(matrix.Slice(row * columns, columns), this[row, row].Real);
            AddEarlierRows(matrix, row, sign: 1);
        }
    }

    /// <summary>Writes <c>L^-1</c> as <c>[row, column]</c>.</summary>
    public void WriteInverse(Span<Complex> inverse)
    {
        inverse.Clear();
        for (int row = 0; row < size; row++)
        {
            Span<Complex> entries = inverse.Slice(row * size, row + 1);
            entries[row] = 1;
            for (int earlier = 0; earlier < row; earlier++)
                ComplexRows.AddScaled(entries[..(earlier + 1)], -this[row, earlier], inverse[(earlier * size)..]);
            ComplexRows.Scale(entries, 1 / this[row, row].Real);
        }
    }

    private void AddEarlierRows(Span<Complex> matrix, int row, double sign)
    {
        int columns = matrix.Length / size;
        for (int earlier = 0; earlier < row; earlier++)
            ComplexRows.AddScaled(matrix.Slice(row * columns, columns), this[row, earlier] * sign, matrix[(earlier * columns)..]);
    }
}
