using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// A <see cref="GridReceiver"/> at one vector width. Each band is received alone; they share only their statistics.
/// </summary>
internal sealed unsafe class BandedReceiver<TVector> : GridReceiver
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly GridMethod method;
    private readonly bool detailed;
    private readonly Stages<TVector> stages;
    private readonly BandPlan plan;
    private readonly PilotSurvey<TVector> survey;
    private readonly DataRounds<TVector>? rounds;
    private readonly LsEstimate<TVector>? leastSquares;
    private readonly Band[] bands;
    private readonly bool[] strays;
    private bool refined, hasNewPriors;

    public BandedReceiver(GridLayout layout, int antennas, GridMethod method, bool detailed)
    {
        (this.method, this.detailed, stages) = (method, detailed, new Stages<TVector>(layout, antennas));
        (plan, var learner) = (stages.Plan, new Learner<TVector>(stages));
        survey = new PilotSurvey<TVector>(stages, learner);
        int count = method == GridMethod.Joint || detailed ? plan.Windows.Length : survey.Windows.Length;
        bands = [.. Enumerable.Range(0, count).Select(_ => new Band(plan, antennas, stages.Arena))];
        rounds = method == GridMethod.Joint && plan.FarthestData > 0 ? new DataRounds<TVector>(stages, learner, bands) : null;
        leastSquares = method == GridMethod.Ls ? new LsEstimate<TVector>(plan, stages.Model, stages.Arena) : null;
        strays = new bool[plan.Users];
    }

    public override double NoiseVariance => stages.Antennas.Transform.NoiseVariance / stages.Range.Scale / stages.Range.Scale;

    private ReadOnlySpan<Band> Surveyed => bands.AsSpan(0, survey.Windows.Length);

    public override void Start(in GridSamples samples, GridKnowledge? told = null, ReadOnlySpan<Complex32> trueChannel = default)
    {
        told?.Check(plan.Users, stages.Model.Groups.Antennas);
        if (method == GridMethod.PerfectCsi && trueChannel.IsEmpty)
            throw new InvalidInputException("The detector perfect-csi needs the true channel, as in a simulation. Use joint.");
        (stages.Told, refined, hasNewPriors) = (told ?? GridKnowledge.None, false, false);
        for (int user = 0; user < plan.Users; user++)
        {
            stages.Demapper.Users[user].HasPriors = false;
            stages.Demapper.Despreaders[user]?.HasPriors = false;
        }

        stages.Range.Measure(samples);
        survey.Start(samples, Surveyed);
        bool quick = method == GridMethod.Joint && !detailed;
        if (!quick)
            survey.Settle(samples, Surveyed);

        // Unless they are to be kept, all bands pass through the same memory, which stays in the cache.
        stages.Model.Choose(withData: false, Probing.None);
        for (int index = 0; index < plan.Windows.Length; index++)
        {
            (Band band, Patch patch) = (bands[detailed ? index : 0], quick ? plan.Windows[index].Core : plan.Whole);
            stages.Loader.Load(samples, band, plan.Windows[index], patch);
            if (method == GridMethod.PerfectCsi)
                stages.Loader.LoadChannel(samples, trueChannel, band);
            else if (leastSquares is not null)
                leastSquares.Write(band);
            else
                stages.Estimate(band, reach: 0, patch);
            stages.Demapper.Run(band, quick ? Demapping.Quick : Demapping.Linear);
        }

        stages.Demapper.Despread([]);
        FindStrays();
        GC.KeepAlive(stages);
    }

    public override bool Refine(in GridSamples samples)
    {
        if (rounds is null || (refined && !hasNewPriors))
            return false;
        if (refined)
        {
            rounds.UseFeedback(samples);
        }
        else
        {
            survey.Settle(samples, Surveyed);
            rounds.Begin(samples);
            FindStrays();
            rounds.Grow(samples, survey.GuessesNoise ? Lesson.Noise : Lesson.None);
        }

        (refined, hasNewPriors) = (true, false);
        GC.KeepAlive(stages);
        return true;
    }

    public override ReadOnlySpan<float> Llr(int user) => stages.Demapper.Despreaders[user]?.Llr ?? stages.Demapper.Users[user].Llr;

    public override Span<float> Priors(int user)
    {
        hasNewPriors = true;
        if (stages.Demapper.Despreaders[user] is { } despreader)
        {
            despreader.HasPriors = true;
            return despreader.Priors;
        }

        stages.Demapper.Users[user].HasPriors = true;
        return stages.Demapper.Users[user].Priors;
    }

    public override GridReport Report(int user)
    {
        (ChannelModel model, UserModel own) = (stages.Model, stages.Model.Users[user]);
        double snr = 10 * Math.Log10(own.MeanPower), combined = snr + 10 * Math.Log10(model.Groups.Antennas);
        return new GridReport(survey.Found[user], snr, combined, model.ProfileDelay - own.Frequency.Turn, own.Time.Turn);
    }

    public override GridFit Fit(int user) =>
        !survey.Found[user] && survey.ShowsNoise ? GridFit.NoPilots : strays[user] ? GridFit.OffConstellation : GridFit.Good;

    public override void WriteIndices(Span<int> indices)
    {
        foreach (Band band in bands)
        {
            for (int line = 0; line < plan.Users * plan.Rows; line++)
            {
                (int user, int row) = Math.DivRem(line, plan.Rows);
                int first = (user * plan.Rows + plan.SymbolOfRow[row]) * plan.Layout.Subcarriers + band.Window.First;
                float* distances = band.Window.Distances(user) + row * plan.Width, source = band.Indices(user) + row * plan.Width;
                for (int column = band.Window.Core.Start; column < band.Window.Core.End; column++)
                    indices[first + column] = distances[column] > 0 ? (int)source[column] : -1;
            }
        }

        GC.KeepAlive(stages);
    }

    public override void WriteEqualized(int user, Span<Complex32> symbols)
    {
        if (stages.Demapper.Despreaders[user] is { } despreader)
        {
            despreader.Equalized.CopyTo(symbols);
            return;
        }

        foreach (Band band in bands)
            band.WriteEqualized(user, symbols);
        GC.KeepAlive(stages);
    }

    public override void WriteChannel(Span<Complex32> channel)
    {
        foreach (Band band in bands)
            stages.Loader.WriteChannel(band, channel);
        GC.KeepAlive(stages);
    }

    /// <summary>Only before the data has a say: the noise that it teaches would explain any distance.</summary>
    private void FindStrays()
    {
        for (int user = 0; user < plan.Users && detailed; user++)
            strays[user] = ConstellationFit.Strays(plan, bands, user, DataRounds<TVector>.FirstReach);
    }
}
