using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Runs the rounds of a <see cref="GridReceiver"/>. Each band is received alone; the bands share only their statistics.</summary>
internal sealed unsafe class BandedReceiver<TVector> : GridReceiver
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Data joins the fit outward from the pilots, so that the channel is never carried far past what is known of it.
    private const int FirstReach = 4;
    private const double GrowthCycles = 0.04;
    private const int MostGrowthRounds = 48;

    private const int RoundsAfterFeedback = 2;

    // The rounds once all data is in use. The last learns nothing, as nothing would use it.
    private static readonly Lesson[] Lessons = [Lesson.Noise, Lesson.None, Lesson.Noise, Lesson.Antennas, Lesson.None];

    private readonly Arena arena = new();
    private readonly GridMethod method;
    private readonly bool detailed;
    private readonly BandPlan plan;
    private readonly ChannelModel model;
    private readonly BandLoader<TVector> loader;
    private readonly ChannelFit<TVector> fit;
    private readonly Learner<TVector> learner;
    private readonly BandDemapper<TVector> demapper;
    private readonly LsEstimate<TVector>? leastSquares;
    private readonly DataTurnSearch<TVector>[] turnSearches;
    private readonly Band[] bands;
    private readonly bool[] strays;
    private bool refined, hasNewPriors;

    public BandedReceiver(GridLayout layout, int antennas, GridMethod method, bool detailed)
    {
        (this.method, this.detailed) = (method, detailed);
        plan = new BandPlan(layout, arena);
        model = new ChannelModel(plan, antennas);
        loader = new BandLoader<TVector>(plan, antennas, arena);
        var symbols = new SoftSymbols<TVector>(plan, model, arena);
        fit = new ChannelFit<TVector>(plan, model, symbols, arena);
        learner = new Learner<TVector>(plan, model, loader, symbols, fit, arena);
        demapper = new BandDemapper<TVector>(plan, model.Groups, arena);
        leastSquares = method == GridMethod.Ls ? new LsEstimate<TVector>(plan, model, arena) : null;
        turnSearches = [.. model.Users.Select((user, index) => DataTurnSearch<TVector>.For(plan, index, user, arena))
            .OfType<DataTurnSearch<TVector>>()];
        strays = new bool[plan.Users];
        int count = method == GridMethod.Joint || detailed ? plan.Windows.Length : learner.Surveyed.Length;
        bands = [.. Enumerable.Range(0, count).Select(_ => new Band(plan, antennas, arena))];
    }

    public override double NoiseVariance => learner.Transform.NoiseVariance / loader.Scale / loader.Scale;

    private ReadOnlySpan<Band> Surveyed => bands.AsSpan(0, learner.Surveyed.Length);

    public override void Start(in GridSamples samples, GridKnowledge? told = null, ReadOnlySpan<Complex32> trueChannel = default)
    {
        told?.Check(plan.Users, model.Groups.Antennas);
        if (method == GridMethod.PerfectCsi && trueChannel.IsEmpty)
            throw new InvalidInputException("The detector perfect-csi needs the true channel. Use it in a simulation, or use joint.");
        (refined, hasNewPriors) = (false, false);
        foreach (LlrPlanes<TVector> user in demapper.Users)
            user.HasPriors = false;
        loader.Check(samples);
        learner.Start(samples, told ?? GridKnowledge.None, Surveyed);
        bool quick = method == GridMethod.Joint && !detailed;
        if (!quick)
            learner.Settle(samples, Surveyed);

        // Unless they are to be kept, all bands pass through the same memory, which stays in the cache.
        model.Choose(withData: false, Probing.None);
        for (int index = 0; index < plan.Windows.Length; index++)
        {
            (Band band, Patch patch) = (bands[detailed ? index : 0], quick ? plan.Windows[index].Core : plan.Whole);
            loader.Load(samples, band, plan.Windows[index], patch, learner.Transform);
            if (method == GridMethod.PerfectCsi)
                loader.LoadChannel(samples, trueChannel, band, learner.Transform);
            else if (leastSquares is not null)
                leastSquares.Write(band);
            else
                Estimate(band, reach: 0, patch);
            demapper.Run(band, quick ? Demapping.Quick : Demapping.Linear);
        }

        FindStrays();
        GC.KeepAlive(arena);
    }

    public override bool Refine(in GridSamples samples)
    {
        if (method != GridMethod.Joint || plan.FarthestData == 0 || (refined && !hasNewPriors))
            return false;
        if (refined)
            UseFeedback(samples);
        else
            GrowFromPilots(samples);
        (refined, hasNewPriors) = (true, false);
        GC.KeepAlive(arena);
        return true;
    }

    public override ReadOnlySpan<float> Llr(int user) => demapper.Users[user].Llr;

    public override Span<float> Priors(int user)
    {
        demapper.Users[user].HasPriors = hasNewPriors = true;
        return demapper.Users[user].Priors;
    }

    public override GridReport Report(int user)
    {
        UserModel own = model.Users[user];
        double snr = 10 * Math.Log10(own.MeanPower), combined = snr + 10 * Math.Log10(model.Groups.Antennas);
        return new GridReport(learner.Found[user], snr, combined, model.ProfileDelay - own.Frequency.Turn, own.Time.Turn);
    }

    public override GridFit Fit(int user) =>
        !learner.Found[user] && learner.PilotsShowNoise ? GridFit.NoPilots : strays[user] ? GridFit.OffConstellation : GridFit.Good;

    public override void WriteIndices(Span<int> indices)
    {
        foreach (Band band in bands)
        {
            for (int line = 0; line < plan.Users * plan.Rows; line++)
            {
                (int user, int row) = Math.DivRem(line, plan.Rows);
                Span<int> target = indices[((user * plan.Rows + plan.SymbolOfRow[row]) * plan.Layout.Subcarriers + band.Window.First)..];
                float* distances = band.Window.Distances(user) + row * plan.Width, source = band.Indices(user) + row * plan.Width;
                for (int column = band.Window.Core.Start; column < band.Window.Core.End; column++)
                    target[column] = distances[column] > 0 ? (int)source[column] : -1;
            }
        }

        GC.KeepAlive(arena);
    }

    public override void WriteChannel(Span<Complex32> channel)
    {
        foreach (Band band in bands)
            loader.WriteChannel(band, learner.Transform, channel);
        GC.KeepAlive(arena);
    }

    private void GrowFromPilots(in GridSamples samples)
    {
        learner.Settle(samples, Surveyed);
        foreach (UserModel user in model.Users)
        {
            user.Time.Open();
            user.Frequency.Open();
        }

        if (turnSearches.Length > 0)
            PilotRound(samples, Demapping.Linear);
        foreach (DataTurnSearch<TVector> search in turnSearches)
            search.Run(bands);
        PilotRound(samples, Demapping.Cancelling);
        FindStrays();
        for (int reach = FirstReach; reach < plan.FarthestData - 1; reach += GrowthStep(reach))
            Round(samples, reach, Probing.Near, learner.GuessesNoise ? Lesson.Noise : Lesson.None);
        for (int round = 0; round < Lessons.Length; round++)
            Round(samples, plan.FarthestData, round == 1 ? Probing.Far : Probing.Near, Lessons[round]);
    }

    private int GrowthStep(int reach)
    {
        double step = reach / 2;
        foreach (UserModel user in model.Users)
            step = Math.Min(step, GrowthCycles * Math.Min(user.Time.Coherence, user.Frequency.Coherence));
        return Math.Max((int)step, Math.Min(reach / 2, plan.FarthestData / MostGrowthRounds + 1));
    }

    /// <summary>Only before the data has a say: the noise that it teaches would explain any distance.</summary>
    private void FindStrays()
    {
        for (int user = 0; user < plan.Users && detailed; user++)
            strays[user] = ConstellationFit.Strays(plan, bands, user, FirstReach);
    }

    private void UseFeedback(in GridSamples samples)
    {
        for (int index = 0; index < bands.Length; index++)
            demapper.Run(Load(samples, index), Demapping.Cancelling);
        for (int round = 0; round < RoundsAfterFeedback; round++)
            Round(samples, plan.FarthestData, Probing.Near, Lesson.None);
    }

    private void PilotRound(in GridSamples samples, Demapping demapping)
    {
        model.Choose(withData: false, Probing.None);
        for (int index = 0; index < bands.Length; index++)
        {
            Estimate(Load(samples, index), reach: 0, plan.Whole);
            demapper.Run(bands[index], demapping);
        }
    }

    private void Round(in GridSamples samples, int reach, Probing probing, Lesson lesson)
    {
        learner.BeginRound(withData: true, probing, lesson);
        for (int index = 0; index < bands.Length; index++)
        {
            Band band = Load(samples, index);
            Estimate(band, reach, plan.Whole);
            demapper.Run(band, Demapping.Cancelling);
            learner.Add(band, reach);
        }

        learner.EndRound(bands);
    }

    private Band Load(in GridSamples samples, int index)
    {
        loader.Load(samples, bands[index], plan.Windows[index], plan.Whole, learner.Transform);
        return bands[index];
    }

    private void Estimate(Band band, int reach, Patch patch)
    {
        fit.Solve(band, reach);
        fit.WriteTrust(band);
        fit.WriteChannel(band, patch);
    }
}
