namespace Nocsi.Kernels;

/// <summary>Hands out zeroed scratch memory, whose addresses are valid while the arena is held.</summary>
internal sealed unsafe class Arena
{
    /// <summary>The floats in the widest vector. Rows are padded to this at every width.</summary>
    public const int Lanes = 16;

    private readonly List<AlignedArray<float>> arrays = [];

    public static int Padded(int length) => (length + Lanes - 1) & -Lanes;

    public float* Floats(long length)
    {
        if (length > Array.MaxLength / (2 * sizeof(float)))
        {
            throw new InvalidInputException(
                "The grid is too large to receive at once. Cut it into fewer symbols or subcarriers.");
        }

        arrays.Add(new AlignedArray<float>((int)length));
        return arrays[^1].Start;
    }

    public T* Of<T>(int count)
        where T : unmanaged => (T*)Floats((long)count * sizeof(T) / sizeof(float));

    public Planes Matrix(int rows, int columns)
    {
        int stride = AlignedArray<float>.Stride(columns);
        float* start = Floats(2L * rows * stride);
        return new Planes(start, start + stride, 2 * stride);
    }
}
