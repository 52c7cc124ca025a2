using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>A grid receiver whose users are the layers of overlapping grants. It serves all groups of one shape.</summary>
internal sealed class GroupReceiver
{
    private readonly GridUser[] users;

    // What each grant's pilots were last written for.
    private readonly (int Slot, int FirstSymbol, int FirstPrb, int Id, int NScid)?[] written;

    public GroupReceiver(ReadOnlySpan<RowOutcome> rows, int antennas, GridMethod method, bool detailed, ArenaPool pool)
    {
        Arena = new Arena(pool);
        SlotRegion region = GroupShape.RegionOf(rows);
        List<GridUser> layers = [];
        foreach (RowOutcome row in rows)
            layers.AddRange(UsersOf(row.Grant, region));
        users = [.. layers];
        written = new (int, int, int, int, int)?[rows.Length];
        WritePilots(rows, region);
        var layout = new GridLayout(region.Symbols, region.Subcarriers, users);
        Receiver = GridReceiver.Create(layout, antennas, method, detailed, arena: Arena);

        // Outside the arena, a user has pilots, places, and an LLR and a prior for each bit.
        Bytes = Arena.Bytes + users.Sum(user => region.Elements * (20L + 8 * user.Constellation.BitsPerSymbol));
    }

    public Arena Arena { get; }

    /// <summary>About the memory that it holds.</summary>
    public long Bytes { get; }

    public GridReceiver Receiver { get; }

    public int Users => users.Length;

    public void WritePilots(ReadOnlySpan<RowOutcome> rows, SlotRegion region)
    {
        for (int index = 0, user = 0; index < rows.Length; user += rows[index++].Grant.Layers)
        {
            PuschGrant grant = rows[index].Grant;
            int slot = grant.TransformPrecoding ? 0 : rows[index].Row.Slot;
            (int, int, int, int, int) sequence = (slot, grant.FirstSymbol, grant.FirstPrb, grant.DmrsScramblingId, grant.NScid);
            for (int layer = 0; layer < grant.Layers && written[index] != sequence; layer++)
                Dmrs.Write(grant, layer, slot, region, users[user + layer].Pilots);
            written[index] = sequence;
        }
    }

    private static IEnumerable<GridUser> UsersOf(PuschGrant grant, SlotRegion region)
    {
        var data = new bool[region.Elements];
        foreach (int place in Dmrs.DataPlaces(grant, region))
            data[place] = true;
        return grant.DmrsPorts.Select(_ => new GridUser(grant.Scheme.Constellation, new Complex32[region.Elements], data)
        {
            Spreading = !grant.TransformPrecoding ? Spreading.None
                : grant.Scheme.BitsPerSymbol == 1 ? Spreading.DftOfAlternatingPhase
                : Spreading.Dft,
        });
    }
}
