namespace Nocsi.Nr;

/// <summary>What a run's failures mean: for each user, the warnings and the slots in which it was silent.</summary>
internal sealed class RunDiagnosis
{
    // Only so many specimens of a run get a search, which bounds its cost however many users there are.
    private const int MostSearches = 6;

    // A second specimen may hold a mistake that is simpler to undo.
    private const int SearchesPerUser = 2;

    private readonly ReceiverSettings settings;
    private readonly Specimens specimens;
    private readonly PuschConfiguration? configuration;
    private readonly RunForm form;
    private readonly List<(UserSums User, string Code, Clue Clue)> findings = [];
    private readonly Dictionary<int, long> silent = [];
    private readonly int users;
    private readonly bool isAnyHeard;
    private int searches = MostSearches;

    /// <param name="settings">The receiver's.</param>
    /// <param name="configuration">Null for a schedule.</param>
    /// <param name="form">What was done to the capture.</param>
    /// <param name="sums">Each user's counts.</param>
    /// <param name="specimens">Some of the rows that failed.</param>
    public RunDiagnosis(
        ReceiverSettings settings, PuschConfiguration? configuration, RunForm form, IReadOnlyCollection<UserSums> sums,
        Specimens specimens)
    {
        this.settings = settings;
        this.configuration = configuration;
        this.form = form;
        this.specimens = specimens;
        users = sums.Count;
        isAnyHeard = sums.Any(user => user.IsHeard);

        // A receiver's own log has the right grants, and its users are seldom all silent.
        bool isOthersDump = form.IsLogged && !isAnyHeard;
        foreach (UserSums user in sums)
        {
            if (isOthersDump)
            {
                findings.Add((user, FitWarning.NoDmrs, SlotWarnings.OtherDump()));
                continue;
            }

            if (user.Missing > 0)
                ExplainMissing(user);
            if (user.Failed > 0 && user.IsHeard)
                ExplainFailed(user);
        }
    }

    /// <summary>Users with the same finding share a warning.</summary>
    public IReadOnlyList<FitWarning> Warnings =>
    [
        .. findings.GroupBy(each => (each.Code, each.User.IsHeard, Passes: each.User.Passed > 0, Text: each.Clue.ToString()))
            .OrderBy(alike => alike.Key.Code == FitWarning.Crc)
            .Select(alike => Warning(alike.Key.Code, [.. alike.Select(each => each.User)], alike.First().Clue)),
    ];

    public long Silent(UserSums user) => silent.GetValueOrDefault(user.User);

    private FitWarning Warning(string code, UserSums[] alike, Clue clue)
    {
        string whose = SlotWarnings.Whose([.. alike.Select(user => user.User)], users, isSchedule: configuration is null);
        long rows = alike.Sum(user => user.Rows);
        bool passes = alike[0].Passed > 0;
        return code == FitWarning.NoDmrs
            ? SlotWarnings.NoDmrs(whose, alike[0].IsHeard || passes ? alike.Sum(user => user.Missing) : null, rows, clue)
            : SlotWarnings.Crc(whose, passes ? alike.Sum(user => user.Failed) : null, rows, clue);
    }

    private void ExplainMissing(UserSums user)
    {
        Specimen[] missing = specimens.Of(user.User, Failure.NoDmrs);
        bool hasSignal = user.Empty < user.Missing;
        bool isShared = isAnyHeard && missing.Any(specimen => specimen.Others.Exists(specimen.Grant.Overlaps));
        Clue? clue = missing.Length > 0 && searches > 0 ? SearchDmrs(user, missing, hasSignal || isShared) : null;

        // Where nothing fits, a signal in the place of a user that is heard elsewhere is another user's. Where something fits
        // rows that looked empty, that look tells nothing.
        silent[user.User] = clue is not null ? (hasSignal ? user.Empty : 0) : user.IsHeard ? user.Unheard : user.Empty;
        if (!user.IsHeard)
            clue ??= hasSignal ? SlotWarnings.OtherSequence() : SlotWarnings.NoSignal(isShared);
        if (clue is not null)
            findings.Add((user, FitWarning.NoDmrs, clue));
    }

    private Clue? SearchDmrs(UserSums user, Specimen[] missing, bool hasSignal)
    {
        searches -= hasSignal || !user.IsHeard ? 1 : 0;
        var search = new SequenceSearch(settings, missing);
        var numbers = new SlotNumbers(search, settings.SubcarrierSpacing);
        Clue? clue = configuration is null
            ? numbers.Explain(mayShare: 2 * user.Found < user.Rows)
            : numbers.Explain(configuration, user.Proven is var (first, last) ? [first, last] : []);

        // One grant's keys cannot be right in some slots and wrong in others, but a schedule's rows can.
        bool isUnproven = user.Proven is null;
        var suspects = new SequenceSuspects(search, settings, form);
        if (isUnproven || configuration is null)
            clue ??= suspects.InKeys();
        if (isUnproven && 2 * user.Found < user.Rows)
            clue ??= suspects.InAllRows(hasSignal) ?? new CrcDiagnosis(settings, form, missing[0]).SearchPlace();
        return clue;
    }

    private void ExplainFailed(UserSums user)
    {
        bool othersPass = user.Passed > 0, isExplained = false;
        foreach (Failure failure in new[] { Failure.Crc, Failure.LaterRound })
        {
            // Where some rows pass, the others need no word unless they should have passed too.
            CrcDiagnosis[] failed =
            [
                .. specimens.Of(user.User, failure).Take(SearchesPerUser)
                    .Select(specimen => new CrcDiagnosis(settings, form, specimen))
                    .Where((diagnosis, at) => (!othersPass && at == 0) || diagnosis.IsSuspicious),
            ];
            if (failed.Length == 0)
                continue;
            Clue? clue = failed.TakeWhile(_ => searches-- > 0).Select(diagnosis => diagnosis.Search(othersPass))
                .FirstOrDefault(found => found is not null);
            findings.Add((user, FitWarning.Crc, clue ?? failed[0].Verdict(othersPass)));
            isExplained = true;
        }

        if (!othersPass && !isExplained)
            findings.Add((user, FitWarning.Crc, SlotWarnings.Unexamined()));
    }
}
