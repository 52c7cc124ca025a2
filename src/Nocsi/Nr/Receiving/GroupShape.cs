using System.Runtime.InteropServices;

namespace Nocsi.Nr;

/// <summary>
/// All that a grid receiver needs to know of grants that overlap. Their identities, code rates and place in the carrier are not
/// part of it, so grants that differ only in those share a receiver.
/// </summary>
internal sealed class GroupShape : IEquatable<GroupShape>
{
    private readonly List<int> numbers = [];

    /// <summary>The rectangle around some grants.</summary>
    public static SlotRegion RegionOf(ReadOnlySpan<RowOutcome> rows)
    {
        SlotRegion region = rows[0].Grant.Region;
        foreach (RowOutcome row in rows[1..])
            region = region.Union(row.Grant.Region);
        return region;
    }

    /// <summary>Becomes the shape of other grants. One that is a key in a cache must stay as it is.</summary>
    public GroupShape Describe(ReadOnlySpan<RowOutcome> rows)
    {
        SlotRegion region = RegionOf(rows);
        numbers.Clear();
        foreach (RowOutcome row in rows)
        {
            PuschGrant grant = row.Grant;
            numbers.AddRange(
                grant.FirstSubcarrier - region.FirstSubcarrier, grant.Prbs, grant.FirstSymbol - region.FirstSymbol, grant.Symbols,
                grant.DmrsMask >> region.FirstSymbol, grant.DmrsType, grant.DmrsLength, grant.CdmGroupsWithoutData,
                grant.Scheme.BitsPerSymbol, grant.TransformPrecoding ? 1 : 0, grant.Layers);
            for (int layer = 0; layer < grant.Layers; layer++)
                numbers.Add(grant.DmrsPorts[layer]);
        }

        return this;
    }

    public bool Equals(GroupShape? other) =>
        other is not null && CollectionsMarshal.AsSpan(numbers).SequenceEqual(CollectionsMarshal.AsSpan(other.numbers));

    public override bool Equals(object? obj) => Equals(obj as GroupShape);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(numbers)));
        return hash.ToHashCode();
    }
}
