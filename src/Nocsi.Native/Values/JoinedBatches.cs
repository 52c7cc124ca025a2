using System.Runtime.InteropServices;
using Nocsi.Results;

namespace Nocsi.Native;

/// <summary>Joins the batches of a result into outputs. Where their number is unknown, the arrays double as they fill.</summary>
internal sealed unsafe class JoinedBatches(Outputs outputs, long? items) : IResultSink
{
    private readonly Dictionary<string, (long Items, long Room)> filled = [];

    public void Add<T>(string name, ReadOnlySpan<T> values, ReadOnlySpan<ResultAxis> axes, T padding = default)
        where T : unmanaged
    {
        if (filled.TryAdd(name, (axes[0].Length, axes[0].Length)))
        {
            ((IResultSink)outputs).Add(name, values, axes, padding);
            return;
        }

        if (!axes[0].CountsItems || axes[0].Length == 0)
            return;

        (long count, long room) = filled[name];
        long each = values.Length / axes[0].Length, needed = count + axes[0].Length;
        ref Value array = ref outputs.Find(name);
        if (needed > room)
        {
            room = Math.Max(needed, items ?? 2 * room);
            array.Data = NativeMemory.Realloc(array.Data, checked((nuint)(room * each * sizeof(T))));
        }

        values.CopyTo(new Span<T>((T*)array.Data + count * each, values.Length));
        array.Shape[0] = needed;
        filled[name] = (needed, room);
    }
}
