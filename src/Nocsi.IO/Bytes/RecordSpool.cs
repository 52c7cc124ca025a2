using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>A list that takes no more memory when it is long.</summary>
internal sealed class RecordSpool<T> : IDisposable
    where T : unmanaged
{
    private readonly Spool spool = new();

    public long Count => spool.Length / Unsafe.SizeOf<T>();

    public T this[long index]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((ulong)index, (ulong)Count, nameof(index));
            T record = default;
            spool.ReadAt(index * Unsafe.SizeOf<T>(), MemoryMarshal.AsBytes(new Span<T>(ref record)));
            return record;
        }

        set => spool.WriteAt(index * Unsafe.SizeOf<T>(), MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));
    }

    /// <summary>Returns the record's index.</summary>
    public long Add(T record)
    {
        this[Count] = record;
        return Count - 1;
    }

    public IEnumerable<T> All()
    {
        for (long index = 0; index < Count; index++)
            yield return this[index];
    }

    public void Dispose() => spool.Dispose();
}
