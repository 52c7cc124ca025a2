namespace Nocsi.Nr;

/// <summary>Values by key, within a count and a total cost. Those that were used longest ago go first.</summary>
internal sealed class LruCache<TKey, TValue>(int maxCount, long maxCost, Action<TValue>? dropped = null)
    where TKey : notnull
    where TValue : class
{
    private readonly Dictionary<TKey, LinkedListNode<Entry>> entries = [];
    private readonly LinkedList<Entry> byAge = [];
    private long totalCost, period;

    public TValue? Find(TKey key)
    {
        if (!entries.TryGetValue(key, out LinkedListNode<Entry>? node))
            return null;
        byAge.Remove(node);
        byAge.AddLast(node);
        node.ValueRef.Period = period;
        return node.ValueRef.Value;
    }

    public TValue Add(TKey key, TValue value, long cost)
    {
        entries.Add(key, byAge.AddLast(new Entry(key, value, cost, period)));
        totalCost += cost;
        return value;
    }

    public void Remove(TKey key)
    {
        if (!entries.Remove(key, out LinkedListNode<Entry>? node))
            return;
        byAge.Remove(node);
        totalCost -= node.ValueRef.Cost;
        dropped?.Invoke(node.ValueRef.Value);
    }

    /// <summary>Enforces the limits, but spares what was used since the last call, so work that repeats always fits.</summary>
    public void Trim()
    {
        while ((entries.Count > maxCount || totalCost > maxCost) && byAge.First!.Value is var oldest && oldest.Period < period)
            Remove(oldest.Key);
        period++;
    }

    private record struct Entry(TKey Key, TValue Value, long Cost, long Period);
}
