namespace Nocsi.Kernels;

/// <summary>
/// The memory of one thread's arenas, where those come and go. Pinned arrays are slow to make and are only freed by a full
/// collection, so the pages of an arena that is given up serve the next.
/// </summary>
internal sealed unsafe class ArenaPool
{
    /// <summary>The floats in a page. Small arrays share one, and a larger one has a whole number of them.</summary>
    public const int PageLength = 4 << 10;

    private const long MostSpareBytes = 16 << 20;

    private readonly Dictionary<int, Stack<AlignedArray<float>>> spare = [];
    private readonly Dictionary<(string Name, int Rows, int Columns), Planes> shared = [];
    private readonly Arena common = new();
    private long spareBytes;

    /// <summary>Zeroed memory of at least this length.</summary>
    public AlignedArray<float> Take(int length)
    {
        int rounded = (length + PageLength - 1) & -PageLength;
        if (!IsKept(rounded))
            return new(length);
        if (!spare.TryGetValue(rounded, out Stack<AlignedArray<float>>? pages) || !pages.TryPop(out AlignedArray<float> page))
            return new(rounded);
        spareBytes -= (long)rounded * sizeof(float);
        new Span<float>(page.Start, rounded).Clear();
        return page;
    }

    public void Give(AlignedArray<float> page)
    {
        if (!IsKept(page.Length) || spareBytes >= MostSpareBytes)
            return;
        spareBytes += (long)page.Length * sizeof(float);
        if (!spare.TryGetValue(page.Length, out Stack<AlignedArray<float>>? pages))
            spare[page.Length] = pages = [];
        pages.Push(page);
    }

    /// <summary>The same matrix for all who ask by this name and size.</summary>
    public Planes Shared(string name, int rows, int columns) => shared.TryGetValue((name, rows, columns), out Planes matrix)
        ? matrix
        : shared[(name, rows, columns)] = common.Matrix(rows, columns);

    // A larger array would seldom be asked for again in the same size.
    private static bool IsKept(int length) => length <= 32 * PageLength;
}
