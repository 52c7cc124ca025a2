using System.Runtime.InteropServices;
using System.Text;
using Nocsi.Results;

namespace Nocsi.Native;

/// <summary>Collects named values in native memory, which lasts until it is disposed or handed to the caller.</summary>
internal sealed unsafe class Outputs : IResultSink, IDisposable
{
    private readonly List<Value> values = [];
    private readonly Dictionary<string, int> places = [];

    /// <summary>Frees a list that <see cref="Release"/> returned.</summary>
    public static void Free(Value* list)
    {
        for (Value* value = list; value is not null && value->Name is not null; value++)
            Free(*value);
        NativeMemory.Free(list);
    }

    /// <summary>A zeroed array for the call to fill.</summary>
    public T* Allocate<T>(string name, params ReadOnlySpan<long> shape)
        where T : unmanaged
    {
        long count = 1;
        foreach (long length in shape)
            count = checked(count * length);
        return (T*)Add(name, Value.TypeOf<T>(), checked(count * sizeof(T)), shape);
    }

    public void Add<T>(string name, ReadOnlySpan<T> items, params ReadOnlySpan<long> shape)
        where T : unmanaged => items.CopyTo(new Span<T>(Allocate<T>(name, shape), items.Length));

    void IResultSink.Add<T>(string name, ReadOnlySpan<T> values, ReadOnlySpan<ResultAxis> axes, T padding) =>
        Add(name, values, Array.ConvertAll(axes.ToArray(), axis => (long)axis.Length));

    /// <summary>An array that was added, for growing it.</summary>
    public ref Value Find(string name) => ref CollectionsMarshal.AsSpan(values)[places[name]];

    public void AddScalar<T>(string name, T item)
        where T : unmanaged => *Allocate<T>(name) = item;

    public void AddText(string name, string text) => AddTexts(name, [text], shape: []);

    public void AddTexts(string name, IEnumerable<string> texts) => AddTexts(name, texts, [texts.Count()]);

    public void AddTexts(string name, IEnumerable<string> texts, ReadOnlySpan<long> shape)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(string.Concat(texts.Select(text => text.Replace('\0', '?') + '\0')));
        bytes.CopyTo(new Span<byte>(Add(name, ValueType.Text, bytes.Length, shape), bytes.Length));
    }

    public void AddWarnings(IReadOnlyList<FitWarning> warnings)
    {
        AddTexts("warning_codes", warnings.Select(warning => warning.Code));
        AddTexts("warning_messages", warnings.Select(warning => warning.MessageIn(CallerWording.Word)));
    }

    /// <summary>Hands the values over, as a list that ends at one with no name.</summary>
    public Value* Release()
    {
        var list = (Value*)NativeMemory.AllocZeroed((nuint)values.Count + 1, (nuint)sizeof(Value));
        values.CopyTo(new Span<Value>(list, values.Count));
        values.Clear();
        return list;
    }

    public void Dispose()
    {
        values.ForEach(Free);
        values.Clear();
    }

    private static void Free(Value value)
    {
        Marshal.FreeCoTaskMem((nint)value.Name);
        NativeMemory.Free(value.Data);
    }

    private void* Add(string name, ValueType type, long bytes, ReadOnlySpan<long> shape)
    {
        var value = new Value { Type = type, Rank = shape.Length, Data = NativeMemory.AllocZeroed((nuint)bytes) };
        shape.CopyTo(new Span<long>(value.Shape, Value.MaxRank));
        value.Name = (byte*)Marshal.StringToCoTaskMemUTF8(name);
        places[name] = values.Count;
        values.Add(value);
        return value.Data;
    }
}
