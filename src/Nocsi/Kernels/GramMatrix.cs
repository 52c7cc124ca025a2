using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// The lower triangle of <c>G = X^T conj(X)</c> as the Gram kernel leaves it, with a bound on its rounding error.
/// The searches see it scaled to a trace near 1, which makes them blind to the scale of the samples.
/// </summary>
internal sealed unsafe class GramMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly AlignedArray<T> parts;

    public GramMatrix(int slots)
    {
        Stride = AlignedArray<T>.Stride(2 * slots);
        parts = new AlignedArray<T>(Stride * slots);
    }

    /// <summary>The distance between rows, in real numbers.</summary>
    public int Stride { get; }

    /// <summary>The power of two that takes stored entries to the searches' units.</summary>
    public double EntryScale { get; set; }

    /// <summary>The power of two that takes samples to the searches' units.</summary>
    public double SampleScale { get; set; }

    /// <summary>In the searches' units: from 1 to 4, or 0 for an all-zero block.</summary>
    public double Trace { get; set; }

    /// <summary>A bound on the spectral norm of the rounding error, and so on the error of any objective, in the searches' units.</summary>
    public double Uncertainty { get; set; }

    /// <summary>Interleaved real and imaginary parts. Entries right of the diagonal are undefined.</summary>
    [MethodImpl(Jit.Inline)]
    public T* Row(int row) => parts.Start + row * Stride;

    /// <summary>Writes the whole matrix in the searches' units, with entry <c>[i, j]</c> taken from slots <c>order[i], order[j]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void ExpandTo(SplitMatrix full, ReadOnlySpan<int> order)
    {
        double scale = EntryScale;
        for (int column = 0; column < order.Length; column++)
        {
            SplitVector entries = full.Column(column);
            for (int row = 0; row < order.Length; row++)
            {
                int i = order[row], j = order[column];
                T* entry = i > j ? Row(i) + 2 * j : Row(j) + 2 * i;
                entries.Real[row] = double.CreateTruncating(entry[0]) * scale;
                entries.Imaginary[row] = double.CreateTruncating(entry[1]) * (i > j ? scale : -scale);
            }

            entries.Imaginary[column] = 0;
        }
    }
}
