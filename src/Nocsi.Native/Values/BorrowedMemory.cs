using System.Buffers;

namespace Nocsi.Native;

/// <summary>Lends the caller's arrays to the library, for the length of a call.</summary>
internal static unsafe class BorrowedMemory
{
    public static Memory<T> Of<T>(T* start, int length = int.MaxValue)
        where T : unmanaged => start is null ? default : new Manager<T>(start, length).Memory;

    private sealed class Manager<T>(T* start, int length) : MemoryManager<T>
        where T : unmanaged
    {
        public override Span<T> GetSpan() => new(start, length);

        public override MemoryHandle Pin(int elementIndex = 0) => new(start + elementIndex);

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
