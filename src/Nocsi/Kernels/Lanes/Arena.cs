namespace Nocsi.Kernels;

/// <summary>Hands out zeroed scratch memory, whose addresses are valid while the arena is held.</summary>
/// <param name="pool">Where the memory comes from, if arenas are made often.</param>
internal sealed unsafe class Arena(ArenaPool? pool = null)
{
    /// <summary>The floats in the widest vector. Rows are padded to this at every width.</summary>
    public const int Lanes = 16;

    private readonly List<AlignedArray<float>> arrays = [];

    // What is left of the page that small arrays are cut from.
    private float* next, end;

    /// <summary>The memory that it has taken, without the shared matrices.</summary>
    public long Bytes { get; private set; }

    public static int Padded(int length) => (length + Lanes - 1) & -Lanes;

    public float* Floats(long length)
    {
        if (length > Array.MaxLength / (2 * sizeof(float)))
        {
            throw new InvalidInputException(
                "The grid is too large to receive at once. Cut it into fewer symbols or subcarriers.");
        }

        // As after an array of its own, a kernel may read a whole vector at the last element.
        int padded = Padded((int)length) + Lanes;
        if (pool is null || 2 * padded > ArenaPool.PageLength)
            return Hold(pool?.Take(padded) ?? new AlignedArray<float>((int)length));
        if (end - next < padded)
        {
            next = Hold(pool.Take(ArenaPool.PageLength));
            end = next + ArenaPool.PageLength;
        }

        next += padded;
        return next - padded;
    }

    public T* Of<T>(int count)
        where T : unmanaged => (T*)Floats((long)count * sizeof(T) / sizeof(float));

    public Planes Matrix(int rows, int columns)
    {
        int stride = AlignedArray<float>.Stride(columns);
        float* start = Floats(2L * rows * stride);
        return new Planes(start, start + stride, 2 * stride);
    }

    /// <summary>
    /// A matrix that other arenas of the pool get too. It is not zeroed, and holds only until one of them works.
    /// </summary>
    public Planes SharedMatrix(string name, int rows, int columns) => pool?.Shared(name, rows, columns) ?? Matrix(rows, columns);

    /// <summary>Hands the memory back to the pool. No address may be used afterwards.</summary>
    public void Release()
    {
        foreach (AlignedArray<float> array in arrays)
            pool?.Give(array);
        arrays.Clear();
        next = end = null;
    }

    private float* Hold(AlignedArray<float> array)
    {
        arrays.Add(array);
        Bytes += (long)array.Length * sizeof(float);
        return array.Start;
    }
}
