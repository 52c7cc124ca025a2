using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// <c>G = X^T conj(X)</c> as the Gram kernel leaves it, with a bound on its rounding error. It is stored as the real matrix
/// <c>K = Re G + Im G</c>, which loses nothing: the first is symmetric and the second antisymmetric.
/// The searches see it scaled to a trace near 1, which makes them blind to the scale of the samples.
/// </summary>
internal sealed unsafe class GramMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly AlignedArray<T> parts;

    public GramMatrix(int slots)
    {
        Stride = AlignedArray<T>.Stride(2 * slots);

        // The spare rows take what a tile computes beyond the last slot.
        parts = new AlignedArray<T>(Stride * (slots + 3));
    }

    /// <summary>The distance between rows, in real numbers.</summary>
    public int Stride { get; }

    /// <summary>The power of two that takes stored entries to the searches' units.</summary>
    public double EntryScale { get; set; }

    /// <summary>Two to this power takes samples to the searches' units.</summary>
    public int SampleExponent { get; set; }

    /// <summary>That power, which is infinite for samples below about 1e-308.</summary>
    public double SampleScale => Math.ScaleB(1, SampleExponent);

    /// <summary>In the searches' units: from 1 to 4, or 0 for an all-zero block.</summary>
    public double Trace { get; set; }

    /// <summary>
    /// A bound on the spectral norm of the rounding error, and so on the error of any objective, in the searches' units.
    /// </summary>
    public double Uncertainty { get; set; }

    /// <summary>Changes the searches' units to those of another matrix of the same block.</summary>
    public void AdoptScale(int sampleExponent)
    {
        double factor = Math.ScaleB(1, 2 * (sampleExponent - SampleExponent));
        (EntryScale, Trace, Uncertainty) = (EntryScale * factor, Trace * factor, Uncertainty * factor);
        SampleExponent = sampleExponent;
    }

    /// <summary>A row of K. Entry j is at <c>2 j</c>, where that slot's sample lies in a row of X.</summary>
    [MethodImpl(Jit.Inline)]
    public T* Row(int row)
    {
        Assume.That(row >= 0 && row * Stride < parts.Length);
        return parts.Start + row * Stride;
    }

    /// <summary>
    /// Writes the whole matrix in the searches' units, with entry <c>[i, j]</c> taken from slots <c>order[i], order[j]</c>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void ExpandTo(SplitMatrix full, ReadOnlySpan<int> order)
    {
        Assume.That(order.Length <= full.Rows);
        double half = 0.5 * EntryScale;
        nint stride = Stride;
        for (int column = 0; column < order.Length; column++)
        {
            double* real = full.Column(column).Real, imaginary = full.Column(column).Imaginary;
            T* along = Row(order[column]), down = Row(0) + 2 * order[column];
            foreach (nint slot in order)
            {
                double sum = double.CreateTruncating(down[slot * stride]), difference = double.CreateTruncating(along[2 * slot]);
                *real++ = (sum + difference) * half;
                *imaginary++ = (sum - difference) * half;
            }
        }
    }
}
