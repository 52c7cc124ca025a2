namespace Nocsi.Grids;

/// <summary>How one user's samples on one grid fit what it was said to send.</summary>
internal enum GridFit
{
    Good,
    NoPilots,
    OffConstellation,
}

/// <summary>
/// Tells whether a stream of grids fits its pilots and constellations. It warns of what holds for most of a user's grids.
/// </summary>
public sealed class GridCheck
{
    private readonly long[] unfound = new long[Limits.Users], strayed = new long[Limits.Users];
    private readonly SetAsideTotals setAside = new();
    private long blocks;
    private int users;

    /// <summary>The warnings so far.</summary>
    public IReadOnlyList<FitWarning> Warnings =>
    [
        .. Warn(unfound, GridWarnings.NoPilots),
        .. Warn(strayed, GridWarnings.OffConstellation),
        .. setAside.Warnings(blocks, "grids"),
    ];

    /// <summary>Adds a batch.</summary>
    public void Add(GridResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        (blocks, users) = (blocks + result.Blocks, result.Users);
        for (int block = 0; block < result.Blocks; block++)
            setAside.Add(result.SetAside[block]);
        ReadOnlySpan<GridFit> fits = result.FitRows.All;
        for (int at = 0; at < fits.Length; at++)
        {
            unfound[at % users] += fits[at] == GridFit.NoPilots ? 1 : 0;
            strayed[at % users] += fits[at] == GridFit.OffConstellation ? 1 : 0;
        }
    }

    private FitWarning[] Warn(long[] counts, Func<int[], FitWarning> warning)
    {
        int[] affected = [.. Enumerable.Range(0, users).Where(user => 2 * counts[user] > blocks)];
        return affected.Length == 0 ? [] : [warning(users == 1 ? [] : affected)];
    }
}
