using Nocsi.Coding;

namespace Nocsi.Nr;

/// <summary>How a row failed.</summary>
internal enum Failure
{
    /// <summary>Its DM-RS was not found.</summary>
    NoDmrs,

    /// <summary>It is a block's first round, and failed its CRC.</summary>
    Crc,

    /// <summary>The same, but it looks like a later round whose earlier ones are not at hand.</summary>
    LaterRound,
}

/// <summary>What decides whether a row that failed is kept. The greater promise wins, and then the earlier row.</summary>
/// <param name="User">The index of its grant or, in a schedule, its RNTI.</param>
/// <param name="Failure">How it failed.</param>
/// <param name="Promise">In dB: by how much its SNR exceeds the least at which any code could carry its block.</param>
/// <param name="Row">The row.</param>
internal readonly record struct SpecimenLabel(int User, Failure Failure, double Promise, ScheduledRow Row)
{
    /// <summary>The promise of a row without its DM-RS, where there is some other signal.</summary>
    public const double OtherSignal = 10;

    /// <summary>The promise of such a row where there is none.</summary>
    public const double NoSignal = -1000;

    /// <summary>Null for a row that has nothing to tell.</summary>
    public static SpecimenLabel? Of(RowOutcome row, int user)
    {
        if (!row.DmrsFound)
            return new(user, Failure.NoDmrs, row.HasOtherSignal ? OtherSignal : NoSignal, row.Row);
        if (row.CrcOk || row.Row.Round > 0)
            return null;
        double promise = row.Report.CombinedSnrDb - LeastSnrDb(row.Grant);
        bool isLater = row.Grant.Rv != 0 || row.Row.LacksEarlierRounds;
        return new(user, isLater ? Failure.LaterRound : Failure.Crc, double.IsFinite(promise) ? promise : 0, row.Row);
    }

    /// <summary>Shannon's limit for a grant's bits in an element.</summary>
    public static double LeastSnrDb(PuschGrant grant) =>
        10 * Math.Log10(double.Exp2((double)grant.Size / (grant.Layers * grant.DataElements)) - 1);

    public bool Beats(SpecimenLabel other) => Promise != other.Promise ? Promise > other.Promise : Row.Row < other.Row.Row;
}

/// <summary>A row that failed, with a copy of its slot to try other grants on. It serves one row after another.</summary>
internal sealed class Specimen
{
    private Complex32[] grid = [];

    public SpecimenLabel Label { get; private set; }

    public ScheduledRow Row => Label.Row;

    public PuschGrant Grant => Row.Grant;

    /// <summary>The grants of the slot's other rows.</summary>
    public List<PuschGrant> Others { get; } = [];

    /// <summary><c>[antenna, symbol, subcarrier]</c>.</summary>
    public ReadOnlySpan<Complex32> Grid => grid.AsSpan(0, Length);

    private int Length { get; set; }

    /// <summary>Takes up a row. The caller then adds the <see cref="Others"/>.</summary>
    public void Keep(SpecimenLabel label, ReadOnlySpan<Complex32> slot)
    {
        Label = label;
        Length = slot.Length;
        slot.CopyTo(Scratch.Reserve(ref grid, slot.Length));
        Others.Clear();
    }
}
