using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>A complex matrix stored as <see cref="SplitVector"/> columns. It also serves as a set of scratch vectors.</summary>
internal sealed unsafe class SplitMatrix
{
    private readonly AlignedArray<double> parts;

    public SplitMatrix(int rows, int columns)
    {
        (Rows, Columns, Stride) = (rows, columns, AlignedArray<double>.Stride(rows));
        parts = new AlignedArray<double>(2 * Stride * columns);
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>The distance from a column's real parts to its imaginary parts, and half that between columns.</summary>
    public int Stride { get; }

    public SplitColumns<double> Entries => new(parts.Start, Stride, Rows);

    public Complex this[int row, int column]
    {
        [MethodImpl(Jit.Inline)]
        get => Column(column)[row];

        [MethodImpl(Jit.Inline)]
        set
        {
            SplitVector entries = Column(column);
            entries[row] = value;
        }
    }

    [MethodImpl(Jit.Inline)]
    public SplitVector Column(int column)
    {
        Assume.That((uint)column < (uint)Columns);
        double* real = parts.Start + 2 * column * Stride;
        return new SplitVector(real, real + Stride);
    }
}
