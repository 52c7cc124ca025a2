using System.Numerics;

namespace Nocsi.Grids;

/// <summary>The pilots and the empty elements of one block.</summary>
/// <param name="pilots"><c>[user, element]</c>.</param>
/// <param name="empty">Nothing, <c>[element]</c> or <c>[user, element]</c>.</param>
/// <param name="elements">The elements of a grid.</param>
internal readonly ref struct KnownElements(ReadOnlySpan<Complex> pilots, ReadOnlySpan<bool> empty, int elements)
{
    private readonly ReadOnlySpan<Complex> pilots = pilots;
    private readonly ReadOnlySpan<bool> empty = empty;

    public int Elements { get; } = elements;

    public Complex Pilot(int user, int element) => pilots[user * Elements + element];

    public bool IsEmpty(int user, int element) =>
        !empty.IsEmpty && empty[(empty.Length > Elements ? user * Elements : 0) + element];

    public bool IsData(int user, int element)
    {
        for (int at = element; at < pilots.Length; at += Elements)
        {
            if (pilots[at] != Complex.Zero)
                return false;
        }

        return !IsEmpty(user, element);
    }
}
