using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Learns a slot's first statistics from the pilots alone. The noise must be known before any decision, or the receiver would
/// lock on to an interferer. It starts on the fewest bands that do for strong users, and takes more if a user is weak or the
/// slot turns out hard.
/// </summary>
internal sealed class PilotSurvey<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // The SNR, after combining the antennas, from which a user counts as strong.
    private const float StrongSnr = 10;

    private const int MostFits = 5;

    // With fewer pilots than this, in all or for each user, their residuals say little, and all samples give a guess.
    private const int LeastNoisePilots = 6;
    private const int LeastNoisePilotsPerUser = 4;

    // With no more antennas than users, no direction is free of signal, and that guess is an SNR of 13 dB.
    private const float CrowdedNoiseShare = 0.05f;

    // The fit that first shows the noise has a prior this much too strong, or it would leave signal to pass for interference.
    private const float FirstBoost = 8;

    // An easy slot is not worth whitening an interferer that is weaker than the noise. Nor, if its users are strong, one that
    // costs them less than a quarter of a dB: as much as the noise on one antenna in so many.
    private const float LeastFirstVariance = 2;
    private const float AntennasPerNoise = 16;

    // The search tries some hundreds of cells, which gives noise about half of this log likelihood ratio.
    private const float LeastPresence = 16;

    private readonly Stages<TVector> stages;
    private readonly Learner<TVector> learner;
    private readonly BandPlan plan;
    private readonly UserFinder<TVector> finder;
    private readonly PilotResidual? residual;
    private readonly Window[] few, many;
    private readonly Band[] pool;
    private Window[] windows;
    private (bool Noise, bool Users) settled;
    private int fits;

    /// <param name="stages">The receiver's parts.</param>
    /// <param name="learner">What learns from the fits.</param>
    /// <param name="many">The windows for weak users.</param>
    /// <param name="pool">At least as many bands.</param>
    public PilotSurvey(Stages<TVector> stages, Learner<TVector> learner, Window[] many, Band[] pool)
    {
        (this.stages, this.learner, this.many, this.pool) = (stages, learner, many, pool);
        plan = stages.Plan;
        windows = many;
        few = plan.Windows.Length > 1 ? SurveyWindows.ForStrongUsers(plan, stages.Model.Groups.Antennas) : many;
        few = few.Length < many.Length ? few : many;
        finder = new UserFinder<TVector>(stages, learner.Noise);
        residual = ShowsNoise || plan.CleanPilots < 2 ? null : new PilotResidual(plan.Layout);
        Found = new bool[plan.Users];
    }

    /// <summary><c>[user]</c>: whether its pilots stand clear of the noise.</summary>
    public bool[] Found { get; }

    /// <summary>Whether the pilots are enough to show the noise.</summary>
    public bool ShowsNoise => plan.CleanPilots >= Math.Max(LeastNoisePilots, LeastNoisePilotsPerUser * plan.Users);

    /// <summary>Whether not even the directions without signal can show it.</summary>
    public bool GuessesNoise => !ShowsNoise && stages.Model.Groups.Antennas <= plan.Users;

    /// <summary>Whether it has looked at every band.</summary>
    public bool SawAll => windows.Length == plan.Windows.Length;

    /// <summary>Whether all users are strong, and it has looked at fewer bands for that.</summary>
    public bool TookShortcut => windows != many;

    /// <summary>Whether it has seen so many pilots that the data could not show the SNR to be much higher.</summary>
    public bool KnowsSnr => windows.Length >= SurveyWindows.BandsToShowNoise(plan, stages.Model.Groups.Antennas);

    /// <summary>The bands that it has looked at.</summary>
    public ReadOnlySpan<Band> Bands => pool.AsSpan(0, windows.Length);

    private float LeastVariance =>
        TookShortcut ? Math.Max(LeastFirstVariance, 1 + stages.Model.Groups.Antennas / AntennasPerNoise)
        : fits > 1 ? 1 : LeastFirstVariance;

    /// <summary>Begins a slot, and stops once the noise has settled. That is enough for a slot that is easy.</summary>
    public void Start(in GridSamples samples, bool mayBeEasy)
    {
        FindUsers(samples, mayBeEasy ? few : many);
        bool areStrong = true;
        foreach (UserModel user in stages.Model.Users)
            areStrong &= user.MeanPower * stages.Model.Groups.Antennas >= StrongSnr;
        if (windows != many && !areStrong)
            FindUsers(samples, many);
        if (!stages.Told.HasNoise && ShowsNoise)
        {
            ScalePowers(FirstBoost);
            Fit(samples);
            ScalePowers(1 / FirstBoost);
            learner.LearnNoise(Bands, LeastVariance);
        }

        do
            Learn(samples);
        while (!settled.Noise && fits < MostFits);
    }

    /// <summary>Goes on, with all the bands for weak users, until the users' priors have settled too.</summary>
    public void Settle(in GridSamples samples)
    {
        if (windows != many)
            Start(samples, mayBeEasy: false);
        while (settled != (true, true) && fits < MostFits)
            Learn(samples);
    }

    private void FindUsers(in GridSamples samples, Window[] chosen)
    {
        windows = chosen;
        fits = 0;
        stages.Model.Start(stages.Told);
        stages.Antennas.Cancellation = samples.Cancellation;
        stages.Antennas.Start(stages.Told, stages.Range.Scale, stages.Range.Peaks);
        if (!stages.Told.HasNoise && ShowsNoise)
        {
            (Planes covariance, double count) = FindCovariance(samples);
            finder.FindAmongDirections(samples, Bands, windows, covariance, count);
            return;
        }

        if (!stages.Told.HasNoise)
            GuessNoise(samples);
        finder.Find(samples, Bands, windows);
    }

    private void Learn(in GridSamples samples)
    {
        fits++;
        Fit(samples);
        settled.Users = learner.LearnUsers() && fits > 1;
        for (int user = 0; user < plan.Users; user++)
            Found[user] = learner.Evidence.Presence(stages.Model.Users[user]) > LeastPresence;
        settled.Noise = learner.Statistic != Statistic.Noise || learner.LearnNoise(Bands, LeastVariance);
    }

    private void Fit(in GridSamples samples)
    {
        learner.BeginRound(withData: false, fits > 1 ? Probing.Far : Probing.First, ShowsNoise
            ? Statistic.Noise : Statistic.None);
        for (int index = 0; index < windows.Length; index++)
        {
            stages.Loader.Load(samples, pool[index], windows[index], whole: false);
            stages.Fit.SolvePilots(pool[index]);
            if (learner.Statistic == Statistic.Noise)
                stages.Fit.WriteChannel(pool[index], plan.PilotRows);
            learner.Add(pool[index], reach: 0);
        }
    }

    private void ScalePowers(float factor)
    {
        foreach (UserModel user in stages.Model.Users)
            stages.Antennas.SetMeanPower(user, user.MeanPower * factor);
    }

    /// <summary>
    /// With few pilots, the strong directions of all samples are taken for the users', and the rest for noise. Where the pilots
    /// show that to be too much, some users' directions were missed.
    /// </summary>
    private void GuessNoise(in GridSamples samples)
    {
        (Planes covariance, double count) = FindCovariance(samples);
        learner.Noise.Fit(covariance, count, stages.Antennas.Floors, separate: true);
        float guess = GuessesNoise ? CrowdedNoiseShare : 1;
        learner.Noise.WhitenAntennas(stages.Antennas.Transform, guess);
        float share = residual?.ShareOf(samples, stages.Range.Scale, stages.Antennas.Transform, stages.Antennas.Floors) ?? 1;
        learner.Noise.WhitenAntennas(stages.Antennas.Transform, guess * share);
        stages.Antennas.EndChange([], 0);
        if (share == 1)
            stages.Antennas.UseSignalSpace(learner.Noise.Directions);
    }

    /// <summary>The covariance of the pilot elements, or with few of them of all, and their number.</summary>
    private (Planes, double) FindCovariance(in GridSamples samples)
    {
        (AntennaModel<TVector> antennas, SampleCovariance<TVector> sum) = (stages.Antennas, learner.Residuals);
        stages.LoadAll(samples, Bands, windows, whole: !ShowsNoise);
        sum.Clear();
        foreach (Band band in Bands)
        {
            stages.Symbols.Gather(band, reach: 0);
            if (ShowsNoise)
                sum.AddResiduals(band, stages.Symbols, users: 0, antennas.Transform);
            else
                sum.AddSamples(band, antennas.Transform);
        }

        double count = Math.Max(sum.Count, 1);
        return (sum.Finish(count, antennas.Floors), count);
    }
}
