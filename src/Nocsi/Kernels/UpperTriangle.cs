using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// The upper triangle of a real matrix whose size changes from use to use, with one more column beside it. It is stored by rows,
/// and updated four rows at a time. What lies left of the diagonal, or past the last row or column, is scratch.
/// </summary>
internal sealed unsafe class UpperTriangle<TVector, T>(int capacity)
    where TVector : unmanaged, ISimd<TVector, T>
    where T : unmanaged, INumber<T>
{
    public const int PanelRows = 4;

    // Enough terms to pay for a pass over the triangle, and few enough to stay in the cache.
    private const int MaxTerms = 32;

    private readonly AlignedArray<T> rows = new((capacity + PanelRows) * StrideFor(capacity));
    private readonly AlignedArray<T> terms = new(2 * MaxTerms * StrideFor(capacity));
    private int waitingTerms;

    public int Capacity => capacity;

    public int Size { get; private set; }

    /// <summary>The distance between rows at the present size.</summary>
    public int Stride { get; private set; }

    [MethodImpl(Jit.Inline)]
    public T* Row(int row)
    {
        Assume.That((uint)row < (uint)(Size + PanelRows));
        return rows.Start + row * Stride;
    }

    /// <summary>Makes it a matrix of zeros.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reset(int size)
    {
        Assume.That(size <= capacity);
        (Size, Stride, waitingTerms) = (size, StrideFor(size), 0);
        for (int row = 0; row < size + PanelRows; row++)
        {
            for (T* entry = Row(row) + FirstColumn(row), end = Row(row) + Stride; entry < end; entry += TVector.Count)
                *(TVector*)entry = default;
        }
    }

    /// <summary>Takes another's size, and its rows from this one on.</summary>
    [MethodImpl(Jit.Hot)]
    public void CopyFrom(UpperTriangle<TVector, T> other, int firstRow)
    {
        Assume.That(other.Size <= capacity && other.waitingTerms == 0);
        (Size, Stride, waitingTerms) = (other.Size, other.Stride, 0);
        for (int row = firstRow; row < Size + PanelRows; row++)
        {
            T* source = other.Row(row), target = Row(row);
            for (nint column = FirstColumn(row), end = Stride; column < end; column += TVector.Count)
                *(TVector*)(target + column) = *(TVector*)(source + column);
        }
    }

    /// <summary>
    /// Room for a complex vector z, for the caller to fill. Entry (i, j) gains <c>weight Re(conj(z_i) z_j)</c> by the time that
    /// <see cref="AddTerms"/> returns, which must be given the same weight.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public SplitColumns<T> NextTerm(T weight)
    {
        if (waitingTerms == MaxTerms)
            AddTerms(weight);
        T* real = terms.Start + 2 * waitingTerms++ * Stride;
        for (int at = Size & -TVector.Count; at < Stride; at += TVector.Count)
            *(TVector*)(real + at) = *(TVector*)(real + Stride + at) = default;
        return new SplitColumns<T>(real, Stride, Size);
    }

    [MethodImpl(Jit.Hot)]
    public void AddTerms(T weight)
    {
        // Tile after tile downwards, so that the terms' entries for these columns stay in the first cache.
        for (int column = 0; column < Size; column += 2 * TVector.Count)
        {
            for (int panel = 0; panel < Math.Min(column + 2 * TVector.Count, Size); panel += PanelRows)
                AddTile(terms.Start, 2 * waitingTerms, weight, panel, column);
        }

        waitingTerms = 0;
    }

    /// <summary>A step of a Cholesky factor: takes the products of a range of rows off the panel that starts at a row.</summary>
    [MethodImpl(Jit.Hot)]
    public void SubtractRows(int start, int end, int panel)
    {
        for (int column = panel & -TVector.Count; column <= Size; column += 2 * TVector.Count)
            AddTile(Row(start), end - start, weight: -T.One, panel, column);
    }

    /// <summary>No tile reaches further left in this row.</summary>
    [MethodImpl(Jit.Inline)]
    private static int FirstColumn(int row) => row & -PanelRows & -(2 * TVector.Count);

    // A tile is two vectors wide, so the second may start past the last column.
    private static int StrideFor(int size) => AlignedArray<T>.Stride(size + 2 * TVector.Count);

    /// <summary>Entry (i, j) of a tile gains <c>weight source[k, i] source[k, j]</c> for each of these rows k.</summary>
    [MethodImpl(Jit.Inline)]
    private void AddTile(T* source, int count, T weight, int panel, int column)
    {
        Assume.That(column + 2 * TVector.Count <= Stride && panel + PanelRows <= Stride);
        nint stride = Stride;
        Sums a = default, b = default, c = default, d = default;
        T* entries = source + column, factors = source + panel;
        for (; count > 0; count--, entries += stride, factors += stride)
        {
            TVector left = ((TVector*)entries)[0], right = ((TVector*)entries)[1];
            a.Add(factors[0], left, right);
            b.Add(factors[1], left, right);
            c.Add(factors[2], left, right);
            d.Add(factors[3], left, right);
        }

        T* target = Row(panel) + column;
        a.AddTo(target, weight);
        b.AddTo(target + stride, weight);
        c.AddTo(target + 2 * stride, weight);
        d.AddTo(target + 3 * stride, weight);
    }

    private struct Sums
    {
        private TVector first, second;

        [MethodImpl(Jit.Inline)]
        public void Add(T factor, TVector left, TVector right)
        {
            TVector factors = TVector.Splat(factor);
            TVector.Accumulate(ref first, factors, left);
            TVector.Accumulate(ref second, factors, right);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void AddTo(T* target, T weight)
        {
            ((TVector*)target)[0] = TVector.AddProduct(((TVector*)target)[0], TVector.Splat(weight), first);
            ((TVector*)target)[1] = TVector.AddProduct(((TVector*)target)[1], TVector.Splat(weight), second);
        }
    }
}
