using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// Zeroed scratch memory that starts on a cache line and never moves. Its address is valid while this value is held.
/// </summary>
internal readonly unsafe struct AlignedArray<T>
    where T : unmanaged
{
    private const int CacheLine = 64;

    // Held so that the collector keeps the memory.
    private readonly byte[] owner;

    public AlignedArray(int length)
    {
        // The second line lets a kernel read a whole vector at the last element.
        owner = GC.AllocateArray<byte>(checked(length * sizeof(T) + 2 * CacheLine), pinned: true);
        Start = (T*)(((nint)Unsafe.AsPointer(ref owner[0]) + CacheLine - 1) & -CacheLine);
        Length = length;
    }

    public T* Start { get; }

    public int Length { get; }

    public ref T this[int index]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            Assume.That((uint)index < (uint)Length);
            return ref Start[index];
        }
    }

    /// <summary>
    /// A row length of whole cache lines, at least <paramref name="length"/>, that does not crowd rows into few cache sets.
    /// </summary>
    public static int Stride(int length)
    {
        int lines = (length * sizeof(T) + CacheLine - 1) / CacheLine;
        return (lines % 8 == 0 ? lines + 1 : lines) * CacheLine / sizeof(T);
    }
}
