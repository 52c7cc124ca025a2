using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>A view of a complex matrix in single precision, row by row, with real and imaginary parts apart.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Planes(float* real, float* imaginary, nint stride)
{
    public readonly float* Real = real;
    public readonly float* Imaginary = imaginary;
    public readonly nint Stride = stride;

    public Factors AsIs => new(Real, Imaginary, Stride, 1, isConjugated: false);

    public Factors Conjugate => new(Real, Imaginary, Stride, 1, isConjugated: true);

    public Factors Transposed => new(Real, Imaginary, 1, Stride, isConjugated: false);

    public Factors Adjoint => new(Real, Imaginary, 1, Stride, isConjugated: true);

    /// <summary>With the real and imaginary parts exchanged: <c>j</c> times the conjugate.</summary>
    public Planes Exchanged => new(Imaginary, Real, Stride);

    public Complex this[int row, int column]
    {
        [MethodImpl(Jit.Inline)]
        get => new(Real[row * Stride + column], Imaginary[row * Stride + column]);

        [MethodImpl(Jit.Inline)]
        set
        {
            Real[row * Stride + column] = (float)value.Real;
            Imaginary[row * Stride + column] = (float)value.Imaginary;
        }
    }

    /// <summary>The part that starts at this entry.</summary>
    [MethodImpl(Jit.Inline)]
    public Planes From(int row, int column = 0) => new(Real + row * Stride + column, Imaginary + row * Stride + column, Stride);

    /// <summary>The first row, cut into rows of this length.</summary>
    [MethodImpl(Jit.Inline)]
    public Planes Folded(int length) => new(Real, Imaginary, length);

    public void Clear(int rows, int columns)
    {
        for (int row = 0; row < rows; row++)
        {
            new Span<float>(Real + row * Stride, columns).Clear();
            new Span<float>(Imaginary + row * Stride, columns).Clear();
        }
    }
}

/// <summary>
/// The left side of a matrix product. It is read entry by entry, so it may be transposed or conjugated for free.
/// </summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Factors(float* real, float* imaginary, nint rowStep, nint columnStep, bool isConjugated)
{
    public readonly float* Real = real;
    public readonly float* Imaginary = imaginary;
    public readonly nint RowStep = rowStep;
    public readonly nint ColumnStep = columnStep;
    public readonly bool IsConjugated = isConjugated;
}
