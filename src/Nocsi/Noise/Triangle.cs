using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>The Cholesky factor <c>L</c> of a Hermitian matrix <c>L L^H</c>.</summary>
internal sealed class Triangle
{
    private readonly int size;

    private Triangle(Complex[] rows, int size) => (Rows, this.size) = (rows, size);

    /// <summary><c>[row, column]</c>, and zero above the diagonal.</summary>
    public Complex[] Rows { get; }

    /// <summary>
    /// Factors a matrix in place, from its lower half. Null when a pivot is not above <paramref name="least"/>.
    /// </summary>
    public static Triangle? Factor(Complex[] matrix, int size, double least)
    {
        for (int row = 0; row < size; row++)
        {
            Span<Complex> entries = matrix.AsSpan(row * size, size);
            for (int column = 0; column < row; column++)
            {
                Complex rest = entries[column] - ComplexRows.Dot(matrix.AsSpan(column * size, column), entries);
                entries[column] = rest / matrix[column * size + column].Real;
            }

            double pivot = entries[row].Real - ComplexRows.Energy(entries[..row]);
            if (!(pivot > least))
                return null;
            entries[row] = Math.Sqrt(pivot);
            entries[(row + 1)..].Clear();
        }

        return new Triangle(matrix, size);
    }

    /// <summary>Replaces a matrix <c>[row, column]</c> by <c>L^-1 matrix</c>.</summary>
    public void Solve(Span<Complex> matrix)
    {
        int columns = matrix.Length / size;
        for (int row = 0; row < size; row++)
        {
            AddEarlierRows(matrix, row, sign: -1);
            ComplexRows.Scale(matrix.Slice(row * columns, columns), 1 / Rows[row * size + row].Real);
        }
    }

    /// <summary>Replaces a matrix <c>[row, column]</c> by <c>L matrix</c>.</summary>
    public void Multiply(Span<Complex> matrix)
    {
        int columns = matrix.Length / size;
        for (int row = size - 1; row >= 0; row--)
        {
            ComplexRows.Scale(matrix.Slice(row * columns, columns), Rows[row * size + row].Real);
            AddEarlierRows(matrix, row, sign: 1);
        }
    }

    private void AddEarlierRows(Span<Complex> matrix, int row, double sign)
    {
        int columns = matrix.Length / size;
        for (int earlier = 0; earlier < row; earlier++)
        {
            ComplexRows.AddScaled(
                matrix.Slice(row * columns, columns), Rows[row * size + earlier] * sign, matrix[(earlier * columns)..]);
        }
    }
}
