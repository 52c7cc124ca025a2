using System.Collections;

namespace Nocsi.Nr;

/// <summary>A copy of a list that equals another with the same numbers, so that equal grants are equal records.</summary>
internal sealed class IndexList(IEnumerable<int>? source) : IReadOnlyList<int>
{
    private readonly int[] numbers = [.. source ?? []];

    public int Count => numbers.Length;

    public int this[int index] => numbers[index];

    public override bool Equals(object? obj) => obj is IndexList other && numbers.AsSpan().SequenceEqual(other.numbers);

    public override int GetHashCode()
    {
        int hash = 0;
        foreach (int number in numbers)
            hash = 31 * hash + number + 1;
        return hash;
    }

    public IEnumerator<int> GetEnumerator() => ((IEnumerable<int>)numbers).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
