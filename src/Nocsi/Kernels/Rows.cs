using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>One array of a result, with a row per block. It keeps its memory from batch to batch.</summary>
internal sealed class Rows<T>
    where T : unmanaged
{
    private T[] values = [];
    private Memory<T> lent;
    private int rows;
    private int width;

    public Span<T> All
    {
        [MethodImpl(Jit.Inline)]
        get => lent.IsEmpty ? values.AsSpan(0, rows * width) : Lent();
    }

    public Span<T> this[int row]
    {
        [MethodImpl(Jit.Inline)]
        get => All.Slice(row * width, width);
    }

    /// <summary>Sets the value of a row that holds just one.</summary>
    [MethodImpl(Jit.Inline)]
    public void Set(int row, T value) => All[row] = value;

    /// <summary>Writes into the caller's memory, unless that is empty.</summary>
    public void Borrow(Memory<T> memory) => lent = memory;

    public void Reshape(int rows, int width)
    {
        long length = (long)rows * width;
        if (length > Array.MaxLength)
        {
            throw new InvalidInputException(
                $"The results of {rows} blocks do not fit in one array. Pass fewer blocks at a time.");
        }

        if (!lent.IsEmpty && length > lent.Length)
        {
            throw new InvalidInputException(
                $"The results of {rows} blocks need {length} values in an array that was given {lent.Length}. Give it more.");
        }

        if (lent.IsEmpty && length > values.Length)
            values = GC.AllocateUninitializedArray<T>((int)length);
        (this.rows, this.width) = (rows, width);
    }

    private Span<T> Lent() => lent.Span[..(rows * width)];
}
