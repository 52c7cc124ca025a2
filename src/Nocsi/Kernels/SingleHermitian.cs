using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// A Hermitian matrix in single precision, for eigenvalues that are wanted to a few digits: half the time and half the cache.
/// </summary>
internal sealed unsafe class SingleHermitian<TVector> : IConfirmable
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly int size, stride;
    private readonly AlignedArray<float> parts, vectors;
    private AlignedArray<float> factor;

    public SingleHermitian(int size)
    {
        (this.size, stride) = (size, AlignedArray<float>.Stride(size));
        (parts, vectors) = (new(2 * stride * size), new(4 * stride));
    }

    public SplitColumns<float> Entries => View(parts);

    public Complex this[int row, int column]
    {
        [MethodImpl(Jit.Hot)]
        get => new(Entries.Real(column)[row], Entries.Imaginary(column)[row]);
    }

    /// <summary>At least the sum of the squares of all entries.</summary>
    [MethodImpl(Jit.Hot)]
    public double SquaresBound()
    {
        double sum = 0;
        for (int column = 0; column < size; column++)
        {
            TVector squares = default;
            for (float* part = Entries.Real(column); part < Entries.Real(column + 1); part += TVector.Count)
                squares = TVector.AddProduct(squares, *(TVector*)part, *(TVector*)part);
            sum += TVector.Sum(squares);
        }

        return sum * (1 + Rounding.OfProducts(2 * stride / TVector.Count, Rounding.Single));
    }

    [MethodImpl(Jit.Hot)]
    public void Load(SplitMatrix source)
    {
        for (int column = 0; column < size; column++)
            Narrow(source.Column(column), Entries.From(column));
    }

    [MethodImpl(Jit.Hot)]
    public void Multiply(SplitVector vector, SplitVector output)
    {
        SplitColumns<float> weights = View(vectors), sum = weights.From(1);
        Narrow(vector, weights);
        new Span<float>(sum.Real(0), 2 * stride).Clear();
        Columns<TVector, float>.Add(Entries, weights, size, firstRow: 0, sum);
        for (int row = 0; row < size; row++)
            output[row] = new Complex(sum.Real(0)[row], sum.Imaginary(0)[row]);
    }

    /// <summary>Makes it <c>source - u p^H - p u^H</c>. The source may be this matrix.</summary>
    [MethodImpl(Jit.Hot)]
    public void Update(SingleHermitian<TVector> source, SplitVector u, SplitVector p)
    {
        Assume.That(source.size == size);
        SplitColumns<float> pair = View(vectors);
        Narrow(u, pair);
        Narrow(p, pair.From(1));
        float* uReal = pair.Real(0), uImaginary = pair.Imaginary(0), pReal = pair.Real(1), pImaginary = pair.Imaginary(1);
        nint across = stride, rows = size;
        for (int column = 0; column < size; column++)
        {
            TVector a = TVector.Splat(pReal[column]), b = TVector.Splat(pImaginary[column]);
            TVector c = TVector.Splat(uReal[column]), d = TVector.Splat(uImaginary[column]);
            float* from = source.Entries.Real(column), to = Entries.Real(column);
            for (nint at = 0; at < rows; at += TVector.Count)
            {
                TVector e = *(TVector*)(uReal + at), f = *(TVector*)(uImaginary + at);
                TVector g = *(TVector*)(pReal + at), h = *(TVector*)(pImaginary + at);
                *(TVector*)(to + at) = *(TVector*)(from + at) - TVector.AddProduct(e * a, f, b) - TVector.AddProduct(g * c, h, d);
                *(TVector*)(to + across + at) =
                    *(TVector*)(from + across + at) + TVector.AddProduct(e * b, g, d) - TVector.AddProduct(f * a, h, c);
            }
        }
    }

    /// <summary>Multiplies each row and each column by its scale.</summary>
    [MethodImpl(Jit.Hot)]
    public void Scale(double* scales)
    {
        float* narrowed = vectors.Start;
        for (int row = 0; row < size; row++)
            narrowed[row] = (float)scales[row];
        for (int column = 0; column < size; column++)
        {
            for (int at = 0; at < size; at += TVector.Count)
            {
                TVector scale = *(TVector*)(narrowed + at) * TVector.Splat(narrowed[column]);
                *(TVector*)(Entries.Real(column) + at) *= scale;
                *(TVector*)(Entries.Imaginary(column) + at) *= scale;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public (double Ceiling, int Tries) Confirm(double estimate, double margin, double trace)
    {
        if (factor.Length == 0)
            factor = new AlignedArray<float>(parts.Length);
        (double shift, int tries) =
            Columns<TVector, float>.FactorAbove(estimate, margin, trace, Entries, View(factor), View(vectors));

        // The trace of what was factored, and one shift more for the rounding in forming its diagonal.
        double factored = shift;
        for (int at = 0; at < size; at++)
            factored += shift - Entries.Real(at)[at];
        return (shift + Rounding.OfProducts(size, Rounding.Single) * factored, tries);
    }

    [MethodImpl(Jit.Inline)]
    private SplitColumns<float> View(in AlignedArray<float> array) => new(array.Start, stride, size);

    [MethodImpl(Jit.Inline)]
    private void Narrow(SplitVector vector, SplitColumns<float> output)
    {
        int at = 0;
        for (; at + Vector<float>.Count <= size; at += Vector<float>.Count)
        {
            Vector<double>* real = (Vector<double>*)(vector.Real + at), imaginary = (Vector<double>*)(vector.Imaginary + at);
            Vector.Narrow(real[0], real[1]).Store(output.Real(0) + at);
            Vector.Narrow(imaginary[0], imaginary[1]).Store(output.Imaginary(0) + at);
        }

        for (; at < size; at++)
            (output.Real(0)[at], output.Imaginary(0)[at]) = ((float)vector.Real[at], (float)vector.Imaginary[at]);
    }
}
