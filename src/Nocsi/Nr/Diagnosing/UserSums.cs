namespace Nocsi.Nr;

/// <summary>The counts of one grant, or of one RNTI of a schedule, over a run of slots.</summary>
/// <param name="user">The grant's index, or the RNTI.</param>
/// <param name="rnti">The RNTI.</param>
internal sealed class UserSums(int user, int rnti)
{
    // The share of slots in which a wrong sequence is found, at most.
    private const double FalseAlarms = 0.01;

    private double snr, delay, offset;

    public int User => user;

    public int Rnti => rnti;

    public long Rows { get; private set; }

    public long Passed { get; private set; }

    public long Found { get; private set; }

    /// <summary>The rows that failed their CRC, though their DM-RS was found.</summary>
    public long Failed { get; private set; }

    /// <summary>The rows that have neither their DM-RS nor another signal.</summary>
    public long Empty { get; private set; }

    public long Missing => Rows - Found;

    /// <summary>The rows that passed neither the test of the DM-RS nor their CRC.</summary>
    public long Unheard => Rows - Passed - Failed;

    /// <summary>The first and the last row that passed with their DM-RS, which prove their slots' numbers.</summary>
    public (ScheduledRow First, ScheduledRow Last)? Proven { get; private set; }

    /// <summary>Whether the DM-RS was found more often than false alarms explain.</summary>
    public bool IsHeard => Proven is not null || Found > FalseAlarms * Rows + 3 * Math.Sqrt(FalseAlarms * Rows);

    public void Add(PuschResult result, int row)
    {
        RowOutcome outcome = result.Outcomes[row];
        Rows++;
        Passed += outcome.CrcOk ? 1 : 0;
        if (!outcome.DmrsFound)
        {
            Empty += outcome.HasOtherSignal || outcome.CrcOk ? 0 : 1;
            return;
        }

        Found++;
        Failed += outcome.CrcOk ? 0 : 1;
        snr += double.Exp10(result.SnrDb[row] / 10);
        delay += result.Delay[row];
        offset += result.FrequencyOffset[row];
        if (outcome.CrcOk)
            Proven = (Proven?.First ?? outcome.Row, outcome.Row);
    }

    public GrantTotals Totals(long silent)
    {
        GrantTotals means = Found == 0
            ? new(Passed, 0, null, null, null)
            : new(Passed, Found, 10 * Math.Log10(snr / Found), delay / Found, offset / Found);
        return means with { Rnti = rnti, Rows = Rows, Silent = silent };
    }
}
