using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>The rounds in which channel and symbols improve each other. It has one band for each window.</summary>
internal sealed class DataRounds<TVector>(Stages<TVector> stages, Learner<TVector> learner, Band[] bands)
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>
    /// Data joins the fit outward from the pilots, so that the channel is never carried far past what is known.
    /// </summary>
    public const int FirstReach = 4;

    // The reach grows by half in a round, but by no more than this part of a cycle of the spread, and in a bounded time.
    private const double GrowthCycles = 0.04;
    private const int MostGrowthRounds = 48;

    private const int RoundsAfterFeedback = 2;

    // With this many antennas times users, a round costs several times as much as a decoder's try. With a half or a quarter of
    // them, two or four rounds do.
    private const int ChannelsWorthPausing = 256;

    // The rounds once all data is in use. New noise undoes what was learned of the antennas, so they come after it.
    private static readonly (Probing, Statistic)[] FullRounds =
    [
        (Probing.Near, Statistic.Noise), (Probing.Far, Statistic.None), (Probing.Near, Statistic.Noise),
            (Probing.Near, Statistic.Antennas),
        (Probing.Near, Statistic.None),
    ];

    private readonly BandPlan plan = stages.Plan;

    // From 64 points up, even a little fading that the pilots do not show is too much for the first decisions.
    private readonly bool startsNear = stages.Plan.Rows > 1 && stages.Plan.Layout.Users.Zip(stages.Plan.Coverage)
        .Any(user => user.First.Constellation.Points.Length >= 64 && user.Second.SymbolSpacing == 0);

    private readonly DataRampSearch<TVector>[] rampSearches = [.. stages.Model.Users
        .Select((user, index) => DataRampSearch<TVector>.For(stages.Plan, index, user, stages.Arena))
        .OfType<DataRampSearch<TVector>>()];

    private readonly int roundsPerPause = (ChannelsWorthPausing - 1) / (stages.Plan.Users * stages.Model.Groups.Antennas) + 1;

    // [user]: whether a round has fitted its channel to symbols that are all certain.
    private readonly bool[] areFinal = new bool[stages.Plan.Users];
    private int fullRoundsDone;

    /// <summary>Whether rounds are so dear that a decoder should try between them.</summary>
    public bool Pauses => roundsPerPause < FullRounds.Length;

    /// <summary>Whether the slot has had all the rounds that need no feedback.</summary>
    public bool IsFinished => fullRoundsDone == FullRounds.Length;

    /// <summary>Each element then decides so little of the channel that one round takes in nearly all of a change.</summary>
    private bool FitsOneByOne => stages.Fit.Posterior.Sets == stages.Model.Sets.OneByOne;

    /// <summary>Finds the first soft symbols from the pilots, and the phase ramps that only the data shows.</summary>
    public void Begin(in GridSamples samples)
    {
        fullRoundsDone = 0;
        Array.Clear(areFinal);
        Array.ForEach(stages.Demapper.Users, static user => user.CheckPriors());
        foreach (UserModel user in stages.Model.Users)
        {
            user.Time.Open();
            user.Frequency.Open();
        }

        if (rampSearches.Length > 0)
            PilotRound(samples, Demapping.Linear);
        foreach (DataRampSearch<TVector> search in rampSearches)
            search.Run(bands);
        PilotRound(samples, Demapping.Cancelling);
    }

    /// <summary>Brings in all data. While it grows, it learns what the <paramref name="whileGrowing"/> says.</summary>
    public void Grow(in GridSamples samples, Statistic whileGrowing)
    {
        LearnNoiseBeforeFitting(samples);
        for (int reach = startsNear ? FirstReach / 2 : FirstReach; reach < plan.FarthestData - 1; reach += GrowthStep(reach))
            Round(samples, reach, Probing.Near, whileGrowing);
    }

    /// <summary>
    /// Runs the rounds on all data that are left, up to a pause if it may make one. Once none are left, it runs those that follow
    /// a decoder's feedback.
    /// </summary>
    public void Continue(in GridSamples samples, bool mayPause)
    {
        if (IsFinished)
        {
            for (int round = FitsOneByOne ? 1 : RoundsAfterFeedback; round > 0; round--)
                FullRound(samples, Probing.Near, Statistic.None, mayPause);
        }

        while (!IsFinished)
        {
            (Probing probing, Statistic statistic) = FullRounds[fullRoundsDone];
            FullRound(samples, probing, statistic, mayPause);
            if (fullRoundsDone++ % roundsPerPause == 0 && mayPause && Pauses)
                return;
        }
    }

    /// <summary>
    /// Brings a decoder's new priors into the soft symbols. A few users on a few antennas are also separated anew.
    /// </summary>
    public void TakeFeedback(in GridSamples samples)
    {
        Array.ForEach(stages.Demapper.Users, static user => user.CheckPriors());
        for (int index = 0; index < bands.Length; index++)
        {
            if (stages.Damage is null && (plan.Users == 1 || (FitsOneByOne && Pauses)))
                stages.Demapper.UpdateBeliefs(Load(samples, index));
            else
                stages.Demapper.Run(Load(samples, index), Demapping.Cancelling);
        }

        stages.Demapper.Despread(bands);
    }

    /// <summary>A decoder's rounds leave out the users that it has finished with. Learning the antennas needs them all.</summary>
    private void FullRound(in GridSamples samples, Probing probing, Statistic statistic, bool isForDecoder)
    {
        for (int user = 0; user < plan.Users; user++)
        {
            stages.Model.Users[user].IsFrozen = areFinal[user] && isForDecoder && FitsOneByOne && statistic != Statistic.Antennas;
            areFinal[user] = stages.Demapper.Users[user].AreCertain;
        }

        Round(samples, plan.FarthestData, probing, statistic);
        Array.ForEach(stages.Model.Users, static user => user.IsFrozen = false);
    }

    /// <summary>
    /// The data shows interferers that the pilots are too few to show, and a fit to that data would take them in. This is only
    /// for users below the noise, since the errors in a strong user's first estimate would pass for interference.
    /// </summary>
    private void LearnNoiseBeforeFitting(in GridSamples samples)
    {
        if (stages.Told.HasNoise || plan.Rows == 1 || Array.Exists(stages.Model.Users, static user => user.MeanPower > 1))
            return;
        learner.BeginRound(withData: false, Probing.None, Statistic.Noise);
        foreach (Band band in bands)
            learner.AddResiduals(band, FirstReach);

        // Where rounds are dear, noise that is as the pilots showed it is not worth another.
        if (!learner.LearnNoise(bands) || !stages.Antennas.Transform.IsDiagonal || !Pauses || plan.Windows.Length == 1)
            PilotRound(samples, Demapping.Cancelling);
    }

    private int GrowthStep(int reach)
    {
        double step = reach / 2;
        foreach (UserModel user in stages.Model.Users)
            step = Math.Min(step, GrowthCycles * Math.Min(user.Time.Coherence, user.Frequency.Coherence));
        return Math.Max((int)step, Math.Min(reach / 2, plan.FarthestData / MostGrowthRounds + 1));
    }

    public void PilotRound(in GridSamples samples, Demapping demapping)
    {
        stages.Model.Choose(withData: false, Probing.None);
        for (int index = 0; index < bands.Length; index++)
        {
            stages.Fit.Estimate(Load(samples, index), reach: 0);
            stages.Demapper.Run(bands[index], demapping);
        }

        stages.Demapper.Despread(bands);
    }

    private void Round(in GridSamples samples, int reach, Probing probing, Statistic statistic)
    {
        learner.BeginRound(withData: true, probing, statistic);
        for (int index = 0; index < bands.Length; index++)
        {
            stages.Fit.Estimate(Load(samples, index), reach);
            stages.Demapper.Run(bands[index], Demapping.Cancelling);
            learner.Add(bands[index], reach);
        }

        stages.Demapper.Despread(bands);
        stages.Damage?.Learn(bands, reach);
        learner.EndRound(bands);
    }

    private Band Load(in GridSamples samples, int index)
    {
        stages.Loader.Load(samples, bands[index], plan.Windows[index], whole: true);
        return bands[index];
    }
}
