using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>What a round learns besides the users' powers, spreads and turns.</summary>
internal enum Lesson
{
    None,
    Noise,
    Antennas,
}

/// <summary>Learns the statistics that were not told: first from the pilots, and again in each round on the data.</summary>
internal sealed class Learner<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>One user's pilots in this many bands are plenty for a first model, however wide the grid.</summary>
    private const int SurveyedBands = 4;

    // With fewer pilots than this, their residuals say little, and the noise is guessed from all samples.
    private const int LeastNoisePilots = 12;

    // With no more antennas than users, no direction is free of signal, and the guess is an SNR of 13 dB.
    private const float CrowdedNoiseShare = 0.05f;

    // A channel that spreads has more power than its peak shows.
    private const float PowerOverPeak = 1.5f;

    // The fit that first shows the noise has a prior this much too strong, or it would leave signal to pass for interference.
    private const float FirstBoost = 8;
    private const int MostPilotFits = 5;
    private const float SettledChange = 1.5f;
    private const int SettledRungs = 2;

    // The search tries some hundreds of cells, which gives noise about half of this log likelihood ratio.
    private const float LeastPresence = 16;

    private readonly BandPlan plan;
    private readonly ChannelModel model;
    private readonly BandLoader<TVector> loader;
    private readonly SoftSymbols<TVector> symbols;
    private readonly ChannelFit<TVector> fit;
    private readonly AntennaModel<TVector> antennas;
    private readonly Measurements<TVector> measurements;
    private readonly Evidence<TVector> evidence;
    private readonly SampleCovariance<TVector> residuals;
    private readonly CoefficientCovariance<TVector> coefficients;
    private readonly NoiseFit<TVector> noise;
    private readonly TurnSearch<TVector>[] searches;
    private GridKnowledge told = GridKnowledge.None;
    private Lesson lesson;
    private (bool Noise, bool Users) settled;
    private int pilotFits;

    public Learner(BandPlan plan, ChannelModel model, BandLoader<TVector> loader, SoftSymbols<TVector> symbols, ChannelFit<TVector> fit, Arena arena)
    {
        (this.plan, this.model, this.loader, this.symbols, this.fit) = (plan, model, loader, symbols, fit);
        int count = model.Groups.Antennas;
        (antennas, measurements) = (new AntennaModel<TVector>(plan, model, arena), new Measurements<TVector>(model, arena));
        evidence = new Evidence<TVector>(model, measurements, arena);
        (residuals, noise) = (new SampleCovariance<TVector>(plan, count, arena), new NoiseFit<TVector>(count, arena));
        coefficients = new CoefficientCovariance<TVector>(model, arena);
        searches = [.. Enumerable.Range(0, plan.Users).Select(user => new TurnSearch<TVector>(plan, user, count, arena))];
        Found = new bool[plan.Users];
        Window[] used = [.. plan.Windows.Where(plan.HasPilots)];
        int surveyed = plan.Users > 1 ? used.Length : Math.Min(used.Length, SurveyedBands);
        Surveyed = [.. Enumerable.Range(0, surveyed).Select(index => used[(2 * index + 1) * used.Length / (2 * surveyed)])];
    }

    public Window[] Surveyed { get; }

    public AntennaTransform<TVector> Transform => antennas.Transform;

    /// <summary><c>[user]</c>: whether its pilots stand clear of the noise.</summary>
    public bool[] Found { get; }

    /// <summary>Whether the pilots are enough to show the noise.</summary>
    public bool PilotsShowNoise => plan.CleanPilots >= LeastNoisePilots;

    /// <summary>Whether not even the directions without signal can show it.</summary>
    public bool GuessesNoise => !PilotsShowNoise && model.Groups.Antennas <= plan.Users;

    /// <summary>Begins a slot, using as many bands as there are surveyed windows.</summary>
    /// <remarks>It stops once the noise has settled. <see cref="Settle"/> goes on until the users' priors have too.</remarks>
    public void Start(in GridSamples samples, GridKnowledge knowledge, ReadOnlySpan<Band> bands)
    {
        (told, pilotFits) = (knowledge, 0);
        model.Start(told);
        antennas.Start(told, loader.Scale, loader.Peaks);
        if (!told.HasNoise)
            GuessNoise(samples, bands);
        Load(samples, bands, plan.PilotPatch);
        for (int user = 0; user < plan.Users; user++)
        {
            model.Users[user].PilotEnergy = 1e-20f;
            foreach (Band band in bands)
            {
                float energy = PlaneMath<TVector>.Energy(band.Pilots.From(user), plan.PilotRows * plan.Width);
                model.Users[user].PilotEnergy = Math.Max(model.Users[user].PilotEnergy, energy);
            }

            antennas.SetMeanPower(model.Users[user], PowerOverPeak * searches[user].Run(bands, model.Users[user]));
        }

        if (PilotsShowNoise && !told.HasNoise)
        {
            ScalePowers(FirstBoost);
            FitPilots(samples, bands);
            ScalePowers(1 / FirstBoost);
            LearnNoise(bands);
        }

        do
            LearnFromPilots(samples, bands);
        while (!settled.Noise && pilotFits < MostPilotFits);
    }

    public void Settle(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        while (settled != (true, true) && pilotFits < MostPilotFits)
            LearnFromPilots(samples, bands);
    }

    /// <summary>Chooses the columns for a round. Then call <see cref="Add"/> after each band's fit.</summary>
    public void BeginRound(bool withData, Probing probing, Lesson wanted)
    {
        bool isTold = wanted == Lesson.Noise ? told.HasNoise : !told.AntennaCovariance.IsEmpty || told.Powers is not null;
        lesson = isTold ? Lesson.None : wanted;
        model.Choose(withData, probing);
        measurements.Clear();
        if (lesson == Lesson.Noise)
            residuals.Clear();
        if (lesson == Lesson.Antennas)
            coefficients.Clear();
    }

    public void Add(Band band, int reach)
    {
        measurements.Add(fit);
        if (lesson == Lesson.Antennas)
            coefficients.Add(fit.Coefficients);
        if (lesson != Lesson.Noise)
            return;
        if (reach > 0)
            symbols.Gather(band, reach);
        residuals.AddResiduals(band, symbols, plan.Users, Transform);
    }

    /// <summary>Ends a round on the data.</summary>
    public void EndRound(ReadOnlySpan<Band> bands)
    {
        LearnUsers();
        if (lesson == Lesson.Noise && residuals.Count >= 1)
            LearnNoise(bands);
        if (lesson == Lesson.Antennas)
            antennas.LearnCorrelation(coefficients.Finish(), coefficients.Samples, bands);
    }

    private void LearnFromPilots(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        pilotFits++;
        FitPilots(samples, bands);
        settled.Users = LearnUsers() && pilotFits > 1;
        for (int user = 0; user < plan.Users; user++)
            Found[user] = evidence.Presence(model.Users[user]) > LeastPresence;
        settled.Noise = lesson != Lesson.Noise || LearnNoise(bands);
    }

    private void FitPilots(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        Load(samples, bands, plan.PilotPatch);
        BeginRound(withData: false, pilotFits > 1 ? Probing.Far : Probing.First, PilotsShowNoise ? Lesson.Noise : Lesson.None);
        foreach (Band band in bands)
        {
            fit.Solve(band, reach: 0);
            if (lesson == Lesson.Noise)
                fit.WriteChannel(band, plan.PilotPatch);
            Add(band, reach: 0);
        }
    }

    private void ScalePowers(float factor)
    {
        foreach (UserModel user in model.Users)
            antennas.SetMeanPower(user, user.MeanPower * factor);
    }

    private void Load(in GridSamples samples, ReadOnlySpan<Band> bands, Patch patch)
    {
        for (int index = 0; index < bands.Length; index++)
            loader.Load(samples, bands[index], Surveyed[index], patch, Transform);
    }

    /// <summary>
    /// Whitens by all that the pilot elements hold. That brings users and interferers down to the noise alike, and then only the
    /// users gain from knowing the pilots. With few pilots, the strong directions of all samples are taken for the users'.
    /// </summary>
    private void GuessNoise(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        Load(samples, bands, PilotsShowNoise ? plan.PilotPatch : plan.Whole);
        residuals.Clear();
        foreach (Band band in bands)
        {
            symbols.Gather(band, reach: 0);
            if (PilotsShowNoise)
                residuals.AddResiduals(band, symbols, users: 0, Transform);
            else
                residuals.AddSamples(band, Transform);
        }

        double count = Math.Max(residuals.Count, 1);
        noise.Fit(residuals.Finish(count, antennas.Floors), count, antennas.Floors, separate: !PilotsShowNoise);
        if (PilotsShowNoise)
            noise.Whiten(Transform, count);
        else
            noise.WhitenAntennas(Transform, GuessesNoise ? CrowdedNoiseShare : 1);
        antennas.EndChange([], 0);
        if (!PilotsShowNoise)
            antennas.UseSignalSpace(noise.Directions, count);
    }

    /// <summary>Returns whether little has changed.</summary>
    private bool LearnUsers()
    {
        bool same = true;
        for (int index = 0; index < plan.Users; index++)
        {
            UserModel user = model.Users[index];
            float before = user.MeanPower;
            if (told.Powers is null)
                evidence.LearnPowers(user);
            same &= user.MeanPower < before * SettledChange && before < user.MeanPower * SettledChange;
            same &= evidence.LearnShape(index) <= SettledRungs;
        }

        return same;
    }

    /// <summary>Returns whether little has changed.</summary>
    private bool LearnNoise(ReadOnlySpan<Band> bands)
    {
        // A fit soaks up some of the noise, but an element that is left out of it sees the fit's error on top.
        double freedom = Math.Min(measurements.Freedom, residuals.Count * 3 / 4);
        double divisor = residuals.Count + (symbols.HasData ? freedom : -freedom);

        // Where bands overlap, their residuals are the same samples twice.
        double distinct = Math.Min((double)plan.Layout.Subcarriers / (bands.Length * plan.Length), 1);
        double samples = Math.Max(Math.Min(residuals.Count, divisor) * distinct, 1);
        noise.Fit(residuals.Finish(Math.Max(divisor, 1), antennas.Floors), samples, antennas.Floors, separate: true);
        antennas.BeginChange();
        noise.Whiten(Transform, samples);
        return antennas.EndChange(bands, symbols.Rows) < SettledChange;
    }
}
