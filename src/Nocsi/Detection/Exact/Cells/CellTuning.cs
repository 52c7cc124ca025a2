namespace Nocsi.Exact;

/// <summary>
/// When the cell search splits, pools, reweighs and gives up. These affect only the time taken, and were chosen on the blocks of
/// the <c>speed</c> and <c>reach</c> benchmarks. A slack or a room is counted in the cost of one wrong symbol.
/// </summary>
internal static class CellTuning
{
    /// <summary>Near-equal points would make a wrong symbol look free, so it costs this share of the largest energy.</summary>
    public const double LeastStep = 1e-3;

    /// <summary>
    /// A larger cell is split, since its enumeration would list a great many sequences. But where its slack is under this share
    /// of its room, the incumbent is poor, and the cell is likely to yield a better one.
    /// </summary>
    public const double CoarseSlack = 1, CoarseShare = 0.1;

    /// <summary>Four more bounds cost less than a tangent, so a cell is split down to this while its size is to blame.</summary>
    public const double HardSlack = 0.3;

    /// <summary>The same for a cell that will be pooled, where a smaller room spares moves.</summary>
    public const double PoolSlack = 0.15;

    /// <summary>A block shorter than this has few moves and a small tree, so those two grow in proportion.</summary>
    public const double FineLayers = 80;

    /// <summary>The share of the room from which the size is to blame.</summary>
    public const double SiftShare = 0.3;

    /// <summary>The same once a cell has its own tangent, when splitting it means up to four more factors.</summary>
    public const double SettleShare = 0.7;

    /// <summary>The same for the radius of an enumeration that did not finish.</summary>
    public const double FailedShare = 0.2;

    /// <summary>So few moves are cheaper to factor than to spare.</summary>
    public const int CheapMoves = 40;

    /// <summary>An enumeration that lists more sequences than this for each unit of patience is held up by the slack.</summary>
    public const int FewLeaves = 5;

    /// <summary>The fitted tangent is skipped where the slack is this many times what it can gain over the origin's.</summary>
    public const double FarSlack = 2;

    /// <summary>
    /// A cell is pooled while its room is under this, plus this many times that at the incumbent. Beyond that the tangent fits it
    /// badly, and it would mark many moves.
    /// </summary>
    public const double PoolRoom = 0.1, PoolGrowth = 1.4;

    /// <summary>A cell further from the incumbent holds other sequences altogether, as after a turn of 8-PSK.</summary>
    public const double PoolDistance = 8;

    /// <summary>What holding the signal may cost before the pooled cells are enumerated one by one.</summary>
    public const double PoolLoss = 0.2;

    /// <summary>A cell's patience at first, and its growth after each enumeration that was too short.</summary>
    public const double FirstPatience = 3, PatienceGrowth = 4;

    /// <summary>Bold pivots seldom hold once the floor is this share of the objective.</summary>
    public const double BoldFloor = 0.55;

    /// <summary>
    /// A cell's tangent is reweighed when its factor would cost more than that. For the incumbent's this share will do, since the
    /// pool has more moves.
    /// </summary>
    public const double PoolWeighing = 0.07;

    /// <summary>A second direction is tried after this much work, and kept if it leaves this share of the floor.</summary>
    public const double SecondWork = 1e5, SecondFloor = 0.5;
}
