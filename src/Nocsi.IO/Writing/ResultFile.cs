using Nocsi.Results;

namespace Nocsi.IO;

/// <summary>
/// Writes any result batch by batch, from its <see cref="ResultArrays"/>. The first batch declares the arrays. A lone user has no
/// axis, and a <c>.npy</c> file takes only the first array.
/// </summary>
internal sealed class ResultFile(ArrayWriter writer, params string[] leftOut) : IResultSink, IDisposable
{
    /// <summary>Raised when an array changes its meaning or shape. A new array needs no new version.</summary>
    public const int FormatVersion = 1;

    private readonly Dictionary<string, OutputArray?> started = [];
    private ResultAxis[] longest = [];

    public bool HoldsOneArray => writer.HoldsOneArray;

    public bool IsTable => writer.IsTable;

    /// <summary>Before the first batch: the number of items if it is known, and the full length of the axes that vary.</summary>
    public void Expect(long? items, params ResultAxis[] longest)
    {
        if (items is { } count)
            writer.Expect(count);
        this.longest = longest;
    }

    public bool Takes(string name) =>
        !leftOut.Contains(name) && (!HoldsOneArray || started.Count == 0 || started.ContainsKey(name));

    public void Add<T>(string name, ReadOnlySpan<T> values, ReadOnlySpan<ResultAxis> axes, T padding = default)
        where T : unmanaged
    {
        if (axes is not [{ CountsItems: true }, ..])
        {
            if (started.TryAdd(name, null))
                writer.AddWhole(name, values, Stored(axes));
            return;
        }

        if (!started.TryGetValue(name, out OutputArray? array))
            started[name] = array = writer.AddPerBlock<T>(name, Stored(axes[1..]));
        Append((OutputArray<T>)array!, values, axes, padding);
    }

    /// <summary>Adds what describes the run, and completes the file.</summary>
    public void Commit(string detector, Constellation? constellation = null)
    {
        writer.AddScalar("format_version", FormatVersion);
        if (!IsTable && !HoldsOneArray)
        {
            if (constellation is not null)
            {
                writer.AddWhole("constellation", constellation.Points, ("point", constellation.Points.Length));
                writer.AddText("modulation", constellation.Name);
            }

            writer.AddText("detector", detector);
        }

        writer.Commit();
    }

    public void Dispose() => writer.Dispose();

    private OutputAxis[] Stored(ReadOnlySpan<ResultAxis> axes) =>
        [.. axes.ToArray().Where(axis => axis is not ("user", 1)).Select(axis => new OutputAxis(axis.Name, FullLength(axis)))];

    private int FullLength(ResultAxis axis)
    {
        foreach (ResultAxis full in longest)
        {
            if (full.Name == axis.Name)
                return full.Length;
        }

        return axis.Length;
    }

    private int FullLength(ReadOnlySpan<ResultAxis> axes)
    {
        int length = 1;
        foreach (ResultAxis axis in axes)
            length *= FullLength(axis);
        return length;
    }

    /// <summary>Appends values, with padding at the end of each axis that is shorter than in the file.</summary>
    private void Append<T>(OutputArray<T> array, ReadOnlySpan<T> values, ReadOnlySpan<ResultAxis> axes, T padding)
        where T : unmanaged
    {
        int steps = axes[0].Length, fullStep = FullLength(axes[1..]);
        if (values.Length == (long)steps * fullStep)
        {
            array.Append(values);
        }
        else
        {
            for (int step = 0, length = values.Length / steps; step < steps; step++)
                Append(array, values.Slice(step * length, length), axes[1..], padding);
        }

        int missing = (FullLength(axes[0]) - steps) * fullStep;
        Span<T> fill = stackalloc T[Math.Min(missing, 256)];
        fill.Fill(padding);
        for (; missing > 0; missing -= fill.Length)
            array.Append(fill[..Math.Min(missing, fill.Length)]);
    }
}
