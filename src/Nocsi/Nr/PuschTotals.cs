using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// One grant, or one user of a schedule, over a run of slots. The estimates are means over the slots with its DM-RS, or null.
/// </summary>
/// <param name="CrcOk">How many transport blocks passed their CRC.</param>
/// <param name="DmrsFound">In how many slots the DM-RS was found.</param>
/// <param name="SnrDb">Per antenna and layer, averaged as a power.</param>
/// <param name="Delay">In seconds.</param>
/// <param name="FrequencyOffset">In Hz.</param>
public sealed record GrantTotals(long CrcOk, long DmrsFound, double? SnrDb, double? Delay, double? FrequencyOffset)
{
    /// <summary>The user's identifier.</summary>
    public int Rnti { get; init; }

    /// <summary>The number of its transmissions.</summary>
    public long Rows { get; init; }

    /// <summary>In how many of them it sent nothing: its DM-RS is not there, and no mistake in the grant hides it.</summary>
    public long Silent { get; init; }
}

/// <summary>
/// Sums up the results of a stream of slots, and says what is wrong when CRCs fail. It keeps a few of the slots that failed, and
/// tries the usual mistakes on them when <see cref="Grants"/> or <see cref="Warnings"/> is read. So read those at the end.
/// </summary>
public sealed class PuschTotals
{
    private readonly PuschConfiguration? configuration;
    private readonly OrderedDictionary<int, UserSums> sums = [];
    private readonly Specimens specimens = new();
    private readonly SetAsideTotals setAside = new();
    private ReceiverSettings? settings;
    private RunDiagnosis? diagnosis;

    /// <summary>For the results of a <see cref="PuschReceiver"/>.</summary>
    /// <param name="configuration">The grants.</param>
    public PuschTotals(PuschConfiguration configuration)
    {
        ArgumentNullException.ThrowIfNull(configuration);
        this.configuration = configuration;
        foreach ((int index, PuschGrant grant) in configuration.Grants.Index())
            sums[index] = new UserSums(index, grant.Rnti);
    }

    /// <summary>For the results of a <see cref="PuschScheduleReceiver"/>.</summary>
    /// <param name="schedule">The transmissions.</param>
    public PuschTotals(PuschSchedule schedule) => ArgumentNullException.ThrowIfNull(schedule);

    private PuschTotals()
    {
    }

    /// <summary>The number of slots so far.</summary>
    public long Blocks { get; private set; }

    /// <summary>In the order of the grants. A schedule has one for each RNTI, in the order of their first rows.</summary>
    public IReadOnlyList<GrantTotals> Grants => [.. sums.Values.Select(user => user.Totals(Diagnosis?.Silent(user) ?? 0))];

    /// <summary>
    /// <see cref="FitWarning.NoDmrs"/> where a mistake hides the DM-RS or a user is never heard, and <see cref="FitWarning.Crc"/>
    /// where a user's every CRC fails, or one that should have passed. Each names the value that fits, if one was found.
    /// <see cref="FitWarning.Damage"/> lists the parts of the slots that the receiver set aside.
    /// </summary>
    public IReadOnlyList<FitWarning> Warnings
    {
        get
        {
            // A wrong DM-RS looks like damage even in the few slots that pass with it, and has a warning of its own.
            IReadOnlyList<FitWarning> causes = Diagnosis?.Warnings ?? [];
            return causes.Any(warning => warning.Code == FitWarning.NoDmrs)
                ? causes
                : [.. causes, .. setAside.Warnings(sums.Values.Sum(user => user.Rows), "transmissions")];
        }
    }

    /// <summary>What was done to the capture before the receiver saw it.</summary>
    internal RunForm Form { get; init; }

    private RunDiagnosis? Diagnosis =>
        settings is null ? null : diagnosis ??= new RunDiagnosis(settings, configuration, Form, sums.Values, specimens);

    /// <summary>Counts a batch of slots.</summary>
    /// <exception cref="InvalidInputException">It has another number of grants.</exception>
    public void Add(PuschResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        int grants = configuration?.Grants.Count ?? 0;
        if (result.Grants != grants)
            throw new InvalidInputException($"The result has {result.Grants} grants, not {grants}. Keep separate totals.");
        Blocks += result.Blocks;
        diagnosis = null;
        for (int row = 0; row < result.Rows; row++)
        {
            ScheduledRow scheduled = result.Outcomes[row].Row;
            int user = result.UserOf(scheduled);
            if (!sums.TryGetValue(user, out UserSums? own))
                sums[user] = own = new UserSums(user, scheduled.Grant.Rnti);
            own.Add(result, row);
            setAside.Add(Damaged(result.Outcomes[row]));
        }

        // Slots of another shape can be counted, but not tried with the same receiver.
        settings ??= result.Settings;
        if ((result.Settings.Antennas, result.Settings.Grid) == (settings.Antennas, settings.Grid))
            specimens.Add(result.Specimens);
    }

    internal static PuschTotals Of(PuschResult result)
    {
        PuschTotals totals = result.Configuration is { } grants ? new(grants) : new();
        totals.Add(result);
        return totals;
    }

    /// <summary>
    /// A wrong grant looks like noise, a gain or an interferer. So of a row that failed, only exact zeros count.
    /// </summary>
    private static IReadOnlyList<SetAside> Damaged(RowOutcome row) => !row.DmrsFound ? []
        : row.CrcOk ? row.SetAside
        : [.. row.SetAside.Where(part => part.Kind is Damage.MissingSymbol or Damage.MissingSubcarrier)];
}
