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
    // On a block that one descent can prove, these steps bring the eigenvalue within the first margin.
    private const int PowerSteps = 4;
    private const float FirstMargin = 2e-3f, MarginGrowth = 5;

    // By then the margin is as large as the eigenvalue, and the factor too loose to prove anything.
    private const int MaxTries = 5;

    // Under half of the eigenvalue, so that no eigenvalue at the far end becomes the largest in size.
    private const float MaxFloor = 0.45f;

    // Keeps the entry of an empty slot from being divided by zero.
    private const float LeastEnergy = 1e-30f;

    // Lower triangles, row after row.
    private readonly AlignedArray<LaneComplex<TVector>> gram = new(layers * (layers + 1) / 2);
    private readonly AlignedArray<LaneComplex<TVector>> factor = new(layers * (layers + 1) / 2);
    private readonly AlignedArray<LaneComplex<TVector>> iterate = new(layers), product = new(layers);
    private readonly AlignedArray<TVector> diagonal = new(layers);
    private readonly AlignedArray<float> shift = new(TVector.Count), constantModulus = new(TVector.Count);

    /// <summary>Row <paramref name="layer"/> of L, where <c>L L^H = D - G</c>: the conjugate of that column of R.</summary>
    [MethodImpl(Jit.Inline)]
    public LaneComplex<TVector>* Row(int layer) => factor.Start + layer * (layer + 1) / 2;

    /// <summary>The mean of D. See <see cref="SearchTree"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public double Shift(int lane) => shift[lane];

    /// <summary>Puts a block's Gram matrix in a lane, and its strongest column as the start of the power iteration.</summary>
    [MethodImpl(Jit.Hot)]
    public void Load(int lane, GramMatrix<float> source, SlotOrder order)
    {
        Assume.That((uint)lane < TVector.Count && order.Layers == layers);
        float half = 0.5f * (float)source.EntryScale, largest = -1;
        float* entry = (float*)gram.Start + lane;
        nint stride = source.Stride;
        ReadOnlySpan<int> slots = order.Slots;
        int strongest = 0;
        for (int row = 0; row < slots.Length; row++)
        {
            float* along = source.Row(slots[row]), down = source.Row(0) + 2 * slots[row];
            foreach (nint slot in slots[..(row + 1)])
            {
                float sum = along[2 * slot], difference = down[slot * stride];
                (entry[0], entry[TVector.Count]) = ((sum + difference) * half, (sum - difference) * half);
                entry += 2 * TVector.Count;
            }

            strongest = along[2 * slots[row]] > largest ? row : strongest;
            largest = float.MaxNative(largest, along[2 * slots[row]]);
            iterate[row].Set(lane, 0, 0);
        }

        iterate[strongest].Set(lane, 1, 0);
        constantModulus[lane] = order.IsConstantModulus ? 1 : 0;
    }

    /// <summary>Factors the lanes whose bits are set in <paramref name="lanes"/>, and returns those that succeeded.</summary>
    [MethodImpl(Jit.Hot)]
    public uint Run(uint lanes)
    {
        TVector mean = EstimateDiagonal(), margin = mean * TVector.Splat(FirstMargin);
        for (int tries = 1; ; tries++)
        {
            TVector succeeded = Factor(margin);
            uint factored = TVector.Bits(succeeded) & lanes;
            if (factored == lanes || tries == MaxTries)
            {
                *(TVector*)shift.Start = mean + margin;
                return factored;
            }

            margin = TVector.Select(succeeded, margin, margin * TVector.Splat(MarginGrowth));
        }
    }

    /// <summary>Hands one lane to the searches that work on a single block.</summary>
    [MethodImpl(Jit.Hot)]
    public void Extract(int lane, SearchTree tree, SplitVector eigenvector)
    {
        Assume.That((uint)lane < TVector.Count && tree.Factor.Rows == layers);
        float* entry = (float*)factor.Start + lane;
        for (int column = 0; column < layers; column++)
        {
            SplitVector entries = tree.Factor.Column(column);
            for (nint row = 0; row <= column; row++, entry += 2 * TVector.Count)
                (entries.Real[row], entries.Imaginary[row]) = (entry[0], -entry[TVector.Count]);
            eigenvector[column] = product[column].Get(lane);
        }

        tree.Shift = Shift(lane);
    }

    /// <summary>
    /// Power iteration, which gives D as the largest eigenvalue in every slot. A lane of constant modulus normalises each entry
    /// alone instead, which gives its balanced D. Returns the mean of D.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private TVector EstimateDiagonal()
    {
        TVector balanced = TVector.LessThan(default, *(TVector*)constantModulus.Start), size = TVector.Splat(layers);
        TVector trace = default, floor = default, mean = default;
        for (int row = 0; row < layers; row++)
            trace += gram[row * (row + 3) / 2].Real;
        for (int step = 0; step <= PowerSteps; step++)
        {
            TVector energy = Multiply(floor), sum = default;
            for (int row = 0; row < layers; row++)
            {
                TVector real = product[row].Real, imaginary = product[row].Imaginary;
                TVector own = TVector.AddProduct(real * real, imaginary, imaginary);
                TVector norm = TVector.Sqrt(TVector.Select(balanced, own, energy) + TVector.Splat(LeastEnergy));
                TVector inverse = TVector.Splat(1) / norm;
                (iterate[row].Real, iterate[row].Imaginary) = (real * inverse, imaginary * inverse);
                sum += diagonal[row] = norm + floor;
            }

            // Taking a typical noise eigenvalue off the diagonal speeds the iteration up.
            mean = sum / size;
            floor = TVector.Min((trace - mean) / size, mean * TVector.Splat(MaxFloor));
        }

        return mean;
    }

    /// <summary>Sets the product to <c>(G - floor I) iterate</c>, and returns its energy.</summary>
    [MethodImpl(Jit.Hot)]
    private TVector Multiply(TVector floor)
    {
        LaneComplex<TVector>* entry = gram.Start, vector = iterate.Start, sums = product.Start;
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

            TVector own = entry->Real - floor;
            sums[row].Real = TVector.AddProduct(real - lessReal, own, a);
            sums[row].Imaginary = TVector.AddProduct(imaginary + moreImaginary, own, b);
        }

        TVector energy = default;
        for (int row = 0; row < layers; row++)
            energy += TVector.AddProduct(sums[row].Real * sums[row].Real, sums[row].Imaginary, sums[row].Imaginary);
        return energy;
    }

    /// <summary>Returns the mask of the lanes whose pivots were all positive.</summary>
    [MethodImpl(Jit.Hot)]
    private TVector Factor(TVector margin)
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
                    pivot = TVector.Sqrt(diagonal[column] + margin - real - moreReal);
                    (entries[column].Real, entries[column].Imaginary) = (pivot, default);
                    minusInverse = TVector.Splat(-1) / pivot;
                }
                else
                {
                    (entries[column].Real, entries[column].Imaginary) =
                        ((real + moreReal) * minusInverse, (imaginary - lessImaginary) * minusInverse);
                }
            }
        }

        // A pivot that is not positive leaves NaN in every later one.
        return TVector.LessThan(default, pivot);
    }
}
