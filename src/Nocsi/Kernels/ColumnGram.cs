using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Nocsi.Kernels;

/// <summary>
/// The inner products of long columns, <c>scale Y^H W Y</c> for a diagonal W, in single precision. A tile of three columns by one
/// or two stays in registers: the three are weighted once and stay in the first cache, while the others stream past.
/// </summary>
internal sealed unsafe class ColumnGram<TVector>(int rows)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private const int Held = 3, CacheLine = 64;

    // More than this would fill the queue of misses, and hold the tile up.
    private const int MaxLinesPerTile = 12;

    // For each vector of rows, the real and the imaginary parts of each held column.
    private readonly AlignedArray<TVector> panel = new(2 * Held * ((rows + TVector.Count - 1) / TVector.Count));

    // Only the widest vectors come with the 32 registers that two columns need.
    private static int Streamed
    {
        [MethodImpl(Jit.Inline)]
        get => TVector.Count == Vector512<float>.Count ? 2 : 1;
    }

    /// <summary>
    /// Fills both triangles, and returns a bound on the norm of the error. Meanwhile it prefetches these bytes, which need not
    /// exist.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double Compute(
        SplitColumns<float> matrix, float scale, float* weights, SplitColumns<float> gram, byte* ahead, long bytes)
    {
        Assume.That(matrix.Rows == rows);
        int columns = gram.Rows, last = columns - 1;
        byte* end = ahead + bytes;
        long linesPerTile = Math.Min(bytes / CacheLine * 2 * Held * Streamed / (columns * columns) + 1, MaxLinesPerTile);
        for (int held = 0; held < columns; held += Held)
        {
            // Past the last column, a tile repeats it.
            int second = Math.Min(held + 1, last), third = Math.Min(held + 2, last);
            Hold(matrix.From(held), scale, weights, place: 0);
            Hold(matrix.From(second), scale, weights, place: 1);
            Hold(matrix.From(third), scale, weights, place: 2);
            for (int row = held; row < columns; row += Streamed)
            {
                for (int line = 0; Sse.IsSupported && line < linesPerTile && ahead < end; line++, ahead += CacheLine)
                    Sse.Prefetch1(ahead);
                Tile(matrix, gram, row, Math.Min(row + 1, last), held, second, third);
            }
        }

        double trace = 0;
        for (int column = 0; column < columns; column++)
        {
            gram.Imaginary(column)[column] = 0;
            trace += gram.Real(column)[column];
        }

        // A lane sums one product for each of its rows. The terms of an imaginary part are up to three times as large as usual.
        return 3 * Rounding.OfProducts(rows / TVector.Count + 1, Rounding.Single) * trace;
    }

    [MethodImpl(Jit.Hot)]
    private void Hold(SplitColumns<float> column, float scale, float* weights, int place)
    {
        TVector* target = panel.Start + 2 * place;
        for (nint at = 0; at < column.Rows; at += TVector.Count, target += 2 * Held)
        {
            target[0] = *(TVector*)(column.Real(0) + at) * TVector.Splat(scale) * *(TVector*)(weights + at);
            target[1] = *(TVector*)(column.Imaginary(0) + at) * TVector.Splat(scale) * *(TVector*)(weights + at);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Tile(
        SplitColumns<float> matrix, SplitColumns<float> gram, int upper, int lower, int first, int second, int third)
    {
        Sums one = default, two = default;
        float* a = matrix.Real(upper), b = matrix.Real(lower), end = a + matrix.Rows;
        nint stride = matrix.Stride;
        for (TVector* held = panel.Start; a < end; a += TVector.Count, b += TVector.Count, held += 2 * Held)
        {
            one.Add(*(TVector*)a, *(TVector*)(a + stride), held);
            if (Streamed > 1)
                two.Add(*(TVector*)b, *(TVector*)(b + stride), held);
        }

        ulong evenLane = uint.MaxValue;
        TVector isEven = TVector.SplatPair((float*)&evenLane);
        one.Write(gram, upper, first, second, third, isEven);
        if (Streamed > 1)
            two.Write(gram, lower, first, second, third, isEven);
    }

    /// <summary>The conjugate of one streamed column times each held one.</summary>
    private struct Sums
    {
        private Entry one, two, three;

        [MethodImpl(Jit.Inline)]
        public void Add(TVector a, TVector b, TVector* held)
        {
            one.Add(a, b, held[0], held[1]);
            two.Add(a, b, held[2], held[3]);
            three.Add(a, b, held[4], held[5]);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Write(SplitColumns<float> gram, int row, int first, int second, int third, TVector isEven)
        {
            one.Write(gram, row, first, isEven);
            two.Write(gram, row, second, isEven);
            three.Write(gram, row, third, isEven);
        }
    }

    /// <summary>
    /// A sum of <c>conj(a + jb) (c + jd)</c> in three products each, since <c>ad - bc = (a - b)(c + d) - ac + bd</c>.
    /// </summary>
    private struct Entry
    {
        private TVector ac, bd, mixed;

        [MethodImpl(Jit.Inline)]
        public void Add(TVector a, TVector b, TVector c, TVector d)
        {
            TVector.Accumulate(ref ac, a, c);
            TVector.Accumulate(ref bd, b, d);
            TVector.Accumulate(ref mixed, a - b, c + d);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Write(SplitColumns<float> gram, int row, int column, TVector isEven)
        {
            // Folding the two sums together takes a third of the steps that two whole sums would.
            TVector real = ac + bd, imaginary = mixed - ac + bd;
            Vector128<float> pairs = TVector.Fold(
                TVector.Select(isEven, real, imaginary) + TVector.SwapPairs(TVector.Select(isEven, imaginary, real)));
            pairs += Vector128.Shuffle(pairs, Vector128.Create(2, 3, 0, 1));
            float a = pairs[0], b = pairs[1];
            (gram.Real(column)[row], gram.Imaginary(column)[row]) = (a, b);
            (gram.Real(row)[column], gram.Imaginary(row)[column]) = (a, -b);
        }
    }
}
