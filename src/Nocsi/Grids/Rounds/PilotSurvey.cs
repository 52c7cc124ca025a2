using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Learns a slot's first statistics from the pilots alone. The noise must be known before any decision, or the receiver would
/// lock on to an interferer. Its methods take as many bands as there are <see cref="Windows"/>.
/// </summary>
internal sealed class PilotSurvey<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // One user's pilots in this many bands are plenty for a first model, however wide the grid.
    private const int MostBands = 4;
    private const int MostFits = 5;

    // With fewer pilots than this, in all or for each user, their residuals say little, and all samples give a guess.
    private const int LeastNoisePilots = 6;
    private const int LeastNoisePilotsPerUser = 4;

    // With no more antennas than users, no direction is free of signal, and that guess is an SNR of 13 dB.
    private const float CrowdedNoiseShare = 0.05f;

    // The fit that first shows the noise has a prior this much too strong, or it would leave signal to pass for interference.
    private const float FirstBoost = 8;

    // An easy slot is not worth a full matrix across the antennas for an interferer that is weaker than the noise.
    private const float LeastFirstVariance = 2;

    // The search tries some hundreds of cells, which gives noise about half of this log likelihood ratio.
    private const float LeastPresence = 16;

    private readonly Stages<TVector> stages;
    private readonly Learner<TVector> learner;
    private readonly BandPlan plan;
    private readonly UserFinder<TVector> finder;
    private (bool Noise, bool Users) settled;
    private int fits;

    public PilotSurvey(Stages<TVector> stages, Learner<TVector> learner)
    {
        (this.stages, this.learner, plan) = (stages, learner, stages.Plan);
        Window[] used = [.. plan.Windows.Where(plan.HasPilots)];
        int count = plan.Users > 1 ? used.Length : Math.Min(used.Length, MostBands);
        Windows = [.. Enumerable.Range(0, count).Select(index => used[(2 * index + 1) * used.Length / (2 * count)])];
        finder = new UserFinder<TVector>(stages, learner.Noise, Windows);
        Found = new bool[plan.Users];
    }

    public Window[] Windows { get; }

    /// <summary><c>[user]</c>: whether its pilots stand clear of the noise.</summary>
    public bool[] Found { get; }

    /// <summary>Whether the pilots are enough to show the noise.</summary>
    public bool ShowsNoise => plan.CleanPilots >= Math.Max(LeastNoisePilots, LeastNoisePilotsPerUser * plan.Users);

    /// <summary>Whether not even the directions without signal can show it.</summary>
    public bool GuessesNoise => !ShowsNoise && stages.Model.Groups.Antennas <= plan.Users;

    /// <summary>Begins a slot, and stops once the noise has settled. That is enough for a slot that is easy.</summary>
    public void Start(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        fits = 0;
        stages.Model.Start(stages.Told);
        stages.Antennas.Start(stages.Told, stages.Range.Scale, stages.Range.Peaks);
        if (stages.Told.HasNoise || !ShowsNoise)
        {
            if (!stages.Told.HasNoise)
                GuessNoise(samples, bands);
            finder.Find(samples, bands);
        }
        else
        {
            (Planes covariance, double count) = FindCovariance(samples, bands);
            finder.FindAmongDirections(samples, bands, covariance, count);
            ScalePowers(FirstBoost);
            Fit(samples, bands);
            ScalePowers(1 / FirstBoost);
            learner.LearnNoise(bands, LeastFirstVariance);
        }

        do
            Learn(samples, bands);
        while (!settled.Noise && fits < MostFits);
    }

    /// <summary>Goes on until the users' priors have settled too.</summary>
    public void Settle(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        while (settled != (true, true) && fits < MostFits)
            Learn(samples, bands);
    }

    private void Learn(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        fits++;
        Fit(samples, bands);
        settled.Users = learner.LearnUsers() && fits > 1;
        for (int user = 0; user < plan.Users; user++)
            Found[user] = learner.Evidence.Presence(stages.Model.Users[user]) > LeastPresence;
        settled.Noise = learner.Lesson != Lesson.Noise || learner.LearnNoise(bands, fits > 1 ? 1 : LeastFirstVariance);
    }

    private void Fit(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        stages.LoadAll(samples, bands, Windows, plan.PilotPatch);
        learner.BeginRound(withData: false, fits > 1 ? Probing.Far : Probing.First, ShowsNoise ? Lesson.Noise : Lesson.None);
        foreach (Band band in bands)
        {
            stages.Fit.Solve(band, reach: 0);
            if (learner.Lesson == Lesson.Noise)
                stages.Fit.WriteChannel(band, plan.PilotPatch);
            learner.Add(band, reach: 0);
        }
    }

    private void ScalePowers(float factor)
    {
        foreach (UserModel user in stages.Model.Users)
            stages.Antennas.SetMeanPower(user, user.MeanPower * factor);
    }

    /// <summary>With few pilots, the strong directions of all samples are taken for the users', and the rest for noise.</summary>
    private void GuessNoise(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        (Planes covariance, double count) = FindCovariance(samples, bands);
        learner.Noise.Fit(covariance, count, stages.Antennas.Floors, separate: true);
        learner.Noise.WhitenAntennas(stages.Antennas.Transform, GuessesNoise ? CrowdedNoiseShare : 1);
        stages.Antennas.EndChange([], 0);
        stages.Antennas.UseSignalSpace(learner.Noise.Directions);
    }

    /// <summary>The covariance of the pilot elements, or with few of them of all, and their number.</summary>
    private (Planes, double) FindCovariance(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        (AntennaModel<TVector> antennas, SampleCovariance<TVector> sum) = (stages.Antennas, learner.Residuals);
        stages.LoadAll(samples, bands, Windows, ShowsNoise ? plan.PilotPatch : plan.Whole);
        sum.Clear();
        foreach (Band band in bands)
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
