namespace Nocsi.Results;

/// <summary>An axis of a result's array.</summary>
/// <param name="Name">As in <c>antenna</c>. A first axis <c>block</c> or <c>row</c> grows with the batches.</param>
/// <param name="Length">In this batch.</param>
public readonly record struct ResultAxis(string Name, int Length)
{
    /// <summary>Whether it counts the items of a batch.</summary>
    public bool CountsItems => Name is "block" or "row";
}

/// <summary>Takes the arrays that <see cref="ResultArrays"/> describes, as a file or the C interface does.</summary>
public interface IResultSink
{
    /// <summary>Whether the array of this name is wanted. One that is not may be left uncomputed.</summary>
    bool Takes(string name) => true;

    /// <summary>Takes one array.</summary>
    /// <param name="name">Its name in files, in C, in Python and in MATLAB.</param>
    /// <param name="values">With the last axis running fastest. They last until this returns.</param>
    /// <param name="axes">Its axes.</param>
    /// <param name="padding">What stands for a missing value, where batches of different shapes are joined.</param>
    void Add<T>(string name, ReadOnlySpan<T> values, ReadOnlySpan<ResultAxis> axes, T padding = default)
        where T : unmanaged;
}
