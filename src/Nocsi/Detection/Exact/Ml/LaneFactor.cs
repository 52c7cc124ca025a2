using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The top eigenvector and the tree's Cholesky factor for several short blocks at once, in single precision, one block per lane.
/// No lane's numbers depend on another's.
/// </summary>
internal sealed unsafe class LaneFactor<TVector>(int layers)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private const int PowerSteps = 3;
    private const float FirstMargin = 2e-3f;

    // Lower triangles, row after row.
    private readonly AlignedArray<LaneComplex<TVector>> gram = new(layers * (layers + 1) / 2), factor = new(layers * (layers + 1) / 2);
    private readonly AlignedArray<LaneComplex<TVector>> top = new(layers), product = new(layers);
    private readonly AlignedArray<TVector> shift = new(1);

    /// <summary>Row <paramref name="layer"/> of L, where <c>L L^H = shift I - G</c>: the conjugate of that column of R.</summary>
    [MethodImpl(Jit.Inline)]
    public LaneComplex<TVector>* Row(int layer) => factor.Start + layer * (layer + 1) / 2;

    [MethodImpl(Jit.Inline)]
    public double Shift(int lane) => ((float*)shift.Start)[lane];

    /// <summary>Puts a block's Gram matrix in a lane, and its strongest column as the start of the power iteration.</summary>
    [MethodImpl(Jit.Hot)]
    public void Load(int lane, GramMatrix<float> source, ReadOnlySpan<int> slots)
    {
        float scale = (float)source.EntryScale, largest = -1;
        float* entry = (float*)gram.Start + lane;
        int strongest = 0;
        for (int row = 0; row < slots.Length; row++)
        {
            int i = slots[row];
            float* sourceRow = source.Row(i);
            foreach (int j in slots[..(row + 1)])
            {
                if (j <= i)
                    (entry[0], entry[TVector.Count]) = (sourceRow[2 * j] * scale, sourceRow[2 * j + 1] * scale);
                else
                    (entry[0], entry[TVector.Count]) = (source.Row(j)[2 * i] * scale, source.Row(j)[2 * i + 1] * -scale);
                entry += 2 * TVector.Count;
            }

            strongest = sourceRow[2 * i] > largest ? row : strongest;
            largest = float.MaxNative(largest, sourceRow[2 * i]);
            top[row].Set(lane, 0, 0);
        }

        top[strongest].Set(lane, 1, 0);
    }

    /// <summary>Factors the lanes whose bits are set in <paramref name="lanes"/>. The others come out undefined.</summary>
    [MethodImpl(Jit.Hot)]
    public void Run(uint lanes)
    {
        TVector eigenvalue = EstimateEigenvalue(), margin = TVector.Splat(FirstMargin);
        while (true)
        {
            shift[0] = TVector.AddProduct(eigenvalue, eigenvalue, margin);
            TVector succeeded = Factor(shift[0]);
            if ((TVector.Bits(succeeded) & lanes) == lanes)
                return;
            margin = TVector.Select(succeeded, margin, margin * TVector.Splat(6));
        }
    }

    /// <summary>Hands one lane to the searches that work on a single block.</summary>
    [MethodImpl(Jit.Hot)]
    public void Extract(int lane, SearchTree tree, SplitVector eigenvector)
    {
        float* entry = (float*)factor.Start + lane;
        for (int column = 0; column < layers; column++)
        {
            SplitVector entries = tree.Factor.Column(column);
            for (int row = 0; row <= column; row++, entry += 2 * TVector.Count)
                entries[row] = new Complex(entry[0], -entry[TVector.Count]);
            eigenvector[column] = top[column].Get(lane);
        }

        tree.Shift = Shift(lane);
    }

    [MethodImpl(Jit.Hot)]
    private TVector EstimateEigenvalue()
    {
        // Taking a typical noise eigenvalue off the diagonal speeds the iteration up.
        TVector trace = default, floor = default, eigenvalue = default;
        for (int row = 0; row < layers; row++)
            trace += gram[row * (row + 3) / 2].Real;
        for (int step = 0; step <= PowerSteps; step++)
        {
            TVector norm = TVector.Sqrt(Multiply(floor)), inverse = TVector.Splat(1) / norm;
            for (int row = 0; row < layers; row++)
                (top[row].Real, top[row].Imaginary) = (product[row].Real * inverse, product[row].Imaginary * inverse);
            eigenvalue = norm + floor;
            floor = TVector.Min((trace - eigenvalue) / TVector.Splat(layers), eigenvalue * TVector.Splat(0.45f));
        }

        return eigenvalue;
    }

    /// <summary>Sets the product to <c>(G - floor I) top</c>, and returns its energy.</summary>
    [MethodImpl(Jit.Hot)]
    private TVector Multiply(TVector floor)
    {
        LaneComplex<TVector>* entry = gram.Start, vector = top.Start, sums = product.Start;
        for (int row = 0; row < layers; row++, entry++)
        {
            TVector a = vector[row].Real, b = vector[row].Imaginary, minusA = default(TVector) - a;
            TVector real = default, lessReal = default, imaginary = default, moreImaginary = default;
            for (int column = 0; column < row; column++, entry++)
            {
                TVector c = entry->Real, d = entry->Imaginary;
                real = TVector.AddProduct(real, c, vector[column].Real);
                lessReal = TVector.AddProduct(lessReal, d, vector[column].Imaginary);
                imaginary = TVector.AddProduct(imaginary, c, vector[column].Imaginary);
                moreImaginary = TVector.AddProduct(moreImaginary, d, vector[column].Real);
                sums[column].AddConjugateProduct(c, d, a, b, minusA);
            }

            TVector diagonal = entry->Real - floor;
            sums[row].Real = TVector.AddProduct(real - lessReal, diagonal, a);
            sums[row].Imaginary = TVector.AddProduct(imaginary + moreImaginary, diagonal, b);
        }

        TVector energy = default;
        for (int row = 0; row < layers; row++)
            energy += TVector.AddProduct(sums[row].Real * sums[row].Real, sums[row].Imaginary, sums[row].Imaginary);
        return energy;
    }

    /// <summary>Returns the mask of the lanes whose pivots were all positive.</summary>
    [MethodImpl(Jit.Hot)]
    private TVector Factor(TVector by)
    {
        // Column by column, so that the sums of different rows overlap in the processor.
        TVector pivot = default, minusInverse = default;
        for (int column = 0; column < layers; column++)
        {
            LaneComplex<TVector>* pivotRow = Row(column);
            for (int row = column; row < layers; row++)
            {
                LaneComplex<TVector>* entries = Row(row), source = gram.Start + (entries - factor.Start) + column;
                TVector real = source->Real, moreReal = default, imaginary = source->Imaginary, lessImaginary = default;
                for (int k = 0; k < column; k++)
                {
                    TVector a = entries[k].Real, b = entries[k].Imaginary, c = pivotRow[k].Real, d = pivotRow[k].Imaginary;
                    (real, moreReal) = (TVector.AddProduct(real, a, c), TVector.AddProduct(moreReal, b, d));
                    (imaginary, lessImaginary) = (TVector.AddProduct(imaginary, b, c), TVector.AddProduct(lessImaginary, a, d));
                }

                if (row == column)
                {
                    pivot = TVector.Sqrt(by - real - moreReal);
                    (entries[column].Real, entries[column].Imaginary) = (pivot, default);
                    minusInverse = TVector.Splat(-1) / pivot;
                }
                else
                {
                    (entries[column].Real, entries[column].Imaginary) = ((real + moreReal) * minusInverse, (imaginary - lessImaginary) * minusInverse);
                }
            }
        }

        // A pivot that is not positive leaves NaN in every later one.
        return TVector.LessThan(default, pivot);
    }
}
