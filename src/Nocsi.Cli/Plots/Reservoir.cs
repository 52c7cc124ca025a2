namespace Nocsi.Cli;

/// <summary>An even sample of a run of any length, in bounded memory. The same run always gives the same sample.</summary>
internal sealed class Reservoir<T>(int capacity)
{
    private readonly Random random = new(1);
    private readonly List<T> kept = [];
    private long seen;

    public IReadOnlyList<T> Items => kept;

    public void Add(T item)
    {
        if (seen++ < capacity)
            kept.Add(item);
        else if (random.NextInt64(seen) is var place && place < capacity)
            kept[(int)place] = item;
    }
}
