using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// A <see cref="GridReceiver"/> at one vector width. Each band is received alone; they share only their statistics.
/// </summary>
internal sealed unsafe class BandedReceiver<TVector> : GridReceiver
    where TVector : unmanaged, ISimd<TVector, float>
{
    // The pilots' measure of a user's power is not too low by more than this factor.
    private const double PowerMargin = 2;

    private readonly GridMethod method;
    private readonly bool detailed;
    private readonly Stages<TVector> stages;
    private readonly BandPlan plan;
    private readonly PilotSurvey<TVector> survey;
    private readonly PilotPass<TVector> pilotPass;
    private readonly DataRounds<TVector>? rounds;
    private readonly Band[] bands;
    private readonly bool[] strays;
    private readonly float[] firstPowers;
    private readonly Learner<TVector> learner;
    private DamageModel<TVector>? damage;
    private bool startedQuickly, refined, hasNewPriors, isCheckedForDamage;

    public BandedReceiver(GridLayout layout, int antennas, GridMethod method, bool detailed, Arena? arena = null)
    {
        (this.method, this.detailed) = (method, detailed);
        stages = new Stages<TVector>(layout, antennas, arena);
        plan = stages.Plan;
        learner = new Learner<TVector>(stages);
        Window[] surveyed = SurveyWindows.ForWeakUsers(plan);
        int count = method == GridMethod.Joint || detailed ? plan.Windows.Length : surveyed.Length;
        bands = [.. Enumerable.Range(0, count).Select(_ => new Band(plan, antennas, stages.Arena))];
        survey = new PilotSurvey<TVector>(stages, learner, surveyed, bands);
        pilotPass = new PilotPass<TVector>(stages, learner, method, CanBeQuick);
        rounds = method == GridMethod.Joint && plan.FarthestData > 0 ? new DataRounds<TVector>(stages, learner, bands) : null;
        strays = new bool[plan.Users];
        firstPowers = new float[plan.Users];
    }

    public override double NoiseVariance => stages.Antennas.Transform.NoiseVariance / stages.Range.Scale / stages.Range.Scale;

    public override bool WantsFeedback => refined && rounds is { IsFinished: true };

    public override bool Pauses => rounds is { Pauses: true };

    private bool CanBeQuick => !detailed && method != GridMethod.PerfectCsi;

    public override void Start(
        in GridSamples samples, GridKnowledge? told = null, ReadOnlySpan<Complex32> trueChannel = default, bool mayBeQuick = true)
    {
        told?.Check(plan.Users, stages.Model.Groups.Antennas);
        if (method == GridMethod.PerfectCsi && trueChannel.IsEmpty)
            throw new InvalidInputException("The detector perfect-csi needs the true channel, as in a simulation. Use joint.");
        stages.Told = told ?? GridKnowledge.None;
        startedQuickly = mayBeQuick && CanBeQuick;
        refined = hasNewPriors = isCheckedForDamage = false;
        stages.Damage?.End();
        for (int user = 0; user < plan.Users; user++)
        {
            stages.Demapper.Users[user].HasPriors = false;
            stages.Demapper.Despreaders[user]?.HasPriors = false;
        }

        stages.Range.Measure(samples);
        survey.Start(samples, mayBeEasy: startedQuickly);
        foreach (UserModel user in stages.Model.Users)
            startedQuickly &= user.MeanPower * Math.Max(stages.Model.Groups.Antennas - plan.Users + 1, 1) >= EasySnr;
        if (startedQuickly)
        {
            pilotPass.RunQuickly(samples, bands[0], survey);
        }
        else
        {
            survey.Settle(samples);
            trueChannel = method == GridMethod.PerfectCsi ? trueChannel : [];
            pilotPass.RunExactly(samples, bands.AsSpan(0, detailed ? bands.Length : 1), trueChannel);
        }

        for (int user = 0; user < plan.Users; user++)
            firstPowers[user] = stages.Model.Users[user].MeanPower;
        FindStrays();
        GC.KeepAlive(stages);
    }

    public override double Capacity(in GridSamples samples, int user)
    {
        if (!refined)
            survey.Settle(samples);
        double snr = Math.Max(firstPowers[user], stages.Model.Users[user].MeanPower) * stages.Model.Groups.Antennas;
        GC.KeepAlive(stages);
        return survey.KnowsSnr ? Math.Log2(1 + PowerMargin * snr) : double.PositiveInfinity;
    }

    public override bool Refine(in GridSamples samples, bool mayPause = false)
    {
        if (rounds is null)
            return RefineBaseline(samples);
        if (!refined)
        {
            survey.Settle(samples);
            rounds.Begin(samples);
            FindStrays();
            rounds.Grow(samples, survey.GuessesNoise ? Statistic.Noise : Statistic.None);
        }
        else if (hasNewPriors)
        {
            rounds.TakeFeedback(samples);
        }
        else if (rounds.IsFinished)
        {
            return false;
        }

        rounds.Continue(samples, mayPause);
        refined = true;
        hasNewPriors = false;
        GC.KeepAlive(stages);
        return true;
    }

    public override bool Repair(in GridSamples samples)
    {
        if (rounds is null || isCheckedForDamage)
            return false;
        isCheckedForDamage = true;
        damage ??= new DamageModel<TVector>(stages, learner);
        if (!damage.IsShownBy(samples, refined ? bands : DemapSurveyed(samples)))
            return false;
        damage.Begin(samples, survey, rounds, bands);
        refined = false;
        GC.KeepAlive(stages);
        return true;
    }

    public override IReadOnlyList<SetAside> SetAside(in GridSamples samples) =>
        stages.Damage?.Report(samples.FirstSymbol, samples.FirstSubcarrier) ?? (IReadOnlyList<SetAside>)[];

    public override ReadOnlySpan<float> Llr(int user) =>
        stages.Demapper.Despreaders[user]?.Llr ?? stages.Demapper.Users[user].Llr;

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
        return new GridReport(survey.Found[user], snr, combined, model.ProfileDelay - own.Frequency.Ramp, own.Time.Ramp);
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

    /// <summary>Damage that makes a slot look hopeless lies in the bands that were surveyed.</summary>
    private ReadOnlySpan<Band> DemapSurveyed(in GridSamples samples)
    {
        survey.Settle(samples);
        stages.Model.Choose(withData: false, Probing.None);
        foreach (Band band in survey.Bands)
        {
            stages.Loader.Load(samples, band, band.Window, whole: true);
            stages.Fit.Estimate(band, reach: 0);
            stages.Demapper.Run(band, Demapping.Linear);
        }

        return survey.Bands;
    }

    /// <summary>A baseline that started quickly still has its statistics to settle, and its exact LLRs to find.</summary>
    private bool RefineBaseline(in GridSamples samples)
    {
        if (refined || !startedQuickly)
            return false;
        refined = true;
        survey.Settle(samples);
        pilotPass.RunExactly(samples, bands.AsSpan(0, 1), []);
        GC.KeepAlive(stages);
        return true;
    }

    /// <summary>Only before the data has a say: the noise that it teaches would explain any distance.</summary>
    private void FindStrays()
    {
        for (int user = 0; user < plan.Users && detailed; user++)
            strays[user] = ConstellationFit.Strays(plan, bands, user, DataRounds<TVector>.FirstReach);
    }
}
