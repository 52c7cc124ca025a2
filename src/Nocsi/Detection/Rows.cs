using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>One array of a result, with a row per block. It keeps its memory from batch to batch.</summary>
internal sealed class Rows<T>
    where T : unmanaged
{
    private T[] values = [];
    private int rows;
    private int width;

    public Span<T> All => values.AsSpan(0, rows * width);

    public Span<T> this[int row]
    {
        [MethodImpl(Jit.Inline)]
        get => values.AsSpan(row * width, width);
    }

    public void Reshape(int rows, int width)
    {
        long length = (long)rows * width;
        if (length > Array.MaxLength)
            throw new InvalidInputException($"The results of {rows} blocks do not fit in one array. Pass fewer blocks at a time.");
        if (length > values.Length)
            values = GC.AllocateUninitializedArray<T>((int)length);
        (this.rows, this.width) = (rows, width);
    }
}
