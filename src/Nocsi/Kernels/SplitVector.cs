using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// A complex vector with its real parts in one run and its imaginary parts in another, both padded to whole vectors.
/// </summary>
internal readonly unsafe struct SplitVector(double* real, double* imaginary)
{
    public double* Real => real;

    public double* Imaginary => imaginary;

    public Complex this[int index]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            Assume.That(Holds(index + 1) && index >= 0);
            return new(real[index], imaginary[index]);
        }

        [MethodImpl(Jit.Inline)]
        set
        {
            Assume.That(Holds(index + 1) && index >= 0);
            (real[index], imaginary[index]) = (value.Real, value.Imaginary);
        }
    }

    /// <summary>Whether it has room for this many entries, and so for the whole vectors that they start.</summary>
    public bool Holds(int length) => length <= imaginary - real;

    [MethodImpl(Jit.Inline)]
    public SplitColumns<double> AsColumn(int rows) => new(real, (nint)(imaginary - real), rows);

    public void Clear() => new Span<double>(real, 2 * (int)(imaginary - real)).Clear();

    public void ClearImaginary() => new Span<double>(imaginary, (int)(imaginary - real)).Clear();

    public void CopyTo(SplitVector other)
    {
        Assume.That(other.Imaginary - other.Real == imaginary - real);
        Unsafe.CopyBlock(other.Real, real, (uint)(2 * (imaginary - real) * sizeof(double)));
    }
}
