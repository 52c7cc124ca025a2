namespace Nocsi.Simulation;

/// <summary>An array with the name and the axes that it has in a file.</summary>
public sealed class NamedArray
{
    internal const string Block = "block";

    internal NamedArray(string name, Array values, params (string Name, int Length)[] axes) =>
        (Name, Values, Axes, Shape) = (name, values, [.. axes.Select(axis => axis.Name)], [.. axes.Select(axis => axis.Length)]);

    /// <summary>The name.</summary>
    public string Name { get; }

    /// <summary>The names of the axes. A single number or text has none.</summary>
    public IReadOnlyList<string> Axes { get; }

    /// <summary>The lengths of the axes.</summary>
    public IReadOnlyList<int> Shape { get; }

    /// <summary>Whether the first axis counts the blocks of a batch. Any other array is the same for all batches.</summary>
    public bool PerBlock => Axes is [Block, ..];

    /// <summary>
    /// The values, with the last axis running fastest: a flat array of <see cref="Complex32"/>, <c>Complex</c>, <c>double</c>,
    /// <c>long</c>, <c>byte</c> or <c>string</c>.
    /// </summary>
    public Array Values { get; }

    internal static NamedArray Single<T>(string name, T value) => new(name, new[] { value });
}
