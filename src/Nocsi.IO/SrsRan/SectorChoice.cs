namespace Nocsi.IO;

/// <summary>
/// Finds an entry's grid where several sectors log. A <c>PUSCH</c> entry does not name its sector, so a user's entries are tried
/// on each sector's grid until one passes its CRC. From then on the user belongs to that sector.
/// </summary>
internal sealed class SectorChoice(SymbolDump dump, int spacing)
{
    private readonly Dictionary<(int Rnti, int Cell), int> homes = [];

    private Complex32[] Samples => field ??= new Complex32[dump.Shape.Size];

    /// <summary>The block, or null where the grid of the user's sector is not among these.</summary>
    public long? Choose(PuschGrant grant, int slot, (long Block, LoggedGrid Grid)[] grids, CancellationToken cancellation)
    {
        if (homes.TryGetValue((grant.Rnti, grant.DataScramblingId), out int home))
            return grids.Where(each => each.Grid.Sector == home).Select(each => (long?)each.Block).FirstOrDefault();
        if (grant.CodeRate is null)
            return null;

        var alone = new PuschConfiguration(spacing, slot, [grant with { NewData = true, HarqProcess = null }]);
        var receiver = new PuschReceiver(alone, dump.Shape.Antennas, PuschConfiguration.SymbolsPerSlot, dump.Subcarriers);
        (bool CrcOk, bool DmrsFound, double SnrDb) Try(LoggedGrid grid)
        {
            dump.Read(grid, Samples);
            PuschResult result = receiver.Decode(Samples, cancellation: cancellation);
            return (result.CrcOk[0], result.DmrsFound[0], result.SnrDb[0]);
        }

        var best = grids.Select(each => (each.Block, each.Grid.Sector, Fit: Try(each.Grid))).MaxBy(each => each.Fit);
        if (best.Fit.CrcOk)
            homes[(grant.Rnti, grant.DataScramblingId)] = best.Sector;
        return best.Block;
    }
}
