using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>What a round learns besides the users' powers, spreads and phase ramps.</summary>
internal enum Statistic
{
    None,
    Noise,
    Antennas,
}

/// <summary>Learns the statistics that were not told, from one round of fits over some bands.</summary>
internal sealed class Learner<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // A round that moves no power by more than this factor, and no spread by more rungs, has changed little.
    private const float SettledChange = 1.5f;
    private const int SettledRungs = 2;

    // What a fit leaves of the pilots counts as no less than this part of one, below which rounding decides.
    private const double LeastLeft = 0.01;

    // Leaving directions of up to this variance as they are costs a user 0.04 dB at worst (Kantorovich's inequality).
    private const float HarmlessVariance = 1.2f;

    // The residuals' covariance costs the square of the antennas. With so many more of them, one band in two gives it, and so on,
    // down to this many bands.
    private const int AntennasPerSkippedBand = 16;
    private const int LeastNoiseBands = 8;

    private readonly Stages<TVector> stages;
    private readonly Measurements<TVector> measurements;
    private readonly CoefficientCovariance<TVector> coefficients;
    private readonly int noiseBandStep;
    private int bandsAdded, bandsInResiduals;

    public Learner(Stages<TVector> stages)
    {
        (this.stages, ChannelModel model, Arena arena) = (stages, stages.Model, stages.Arena);
        measurements = new Measurements<TVector>(model, arena);
        coefficients = new CoefficientCovariance<TVector>(model, arena);
        noiseBandStep = Math.Min(model.Groups.Antennas / AntennasPerSkippedBand, stages.Plan.Windows.Length / LeastNoiseBands);
        Evidence = new Evidence<TVector>(model, measurements, arena);
        Residuals = new SampleCovariance<TVector>(stages.Plan, model.Groups.Antennas, arena);
        Noise = new GridNoise<TVector>(model.Groups.Antennas, arena, Significance.ToModel);
    }

    public Evidence<TVector> Evidence { get; }

    public SampleCovariance<TVector> Residuals { get; }

    public GridNoise<TVector> Noise { get; }

    /// <summary>That of the round in hand: the one that was wanted, unless its answer is told.</summary>
    public Statistic Statistic { get; private set; }

    /// <summary>Chooses the columns for a round. Then call <see cref="Add"/> after each band's fit.</summary>
    public void BeginRound(bool withData, Probing probing, Statistic wanted)
    {
        GridKnowledge told = stages.Told;
        Statistic = (wanted == Statistic.Noise ? told.HasNoise : told.HasAntennas) ? Statistic.None : wanted;
        stages.Model.Choose(withData, probing);
        measurements.Clear();
        bandsAdded = bandsInResiduals = 0;
        if (Statistic == Statistic.Noise)
            Residuals.Clear();
        if (Statistic == Statistic.Antennas)
            coefficients.Clear();
    }

    public void Add(Band band, int reach)
    {
        measurements.Add(stages.Fit, withRamps: true);
        if (Statistic == Statistic.Antennas)
            coefficients.Add(stages.Fit.Coefficients);
        if (Statistic == Statistic.Noise)
            AddResiduals(band, reach);
        bandsAdded++;
    }

    /// <summary>The part of <see cref="Add"/> that <see cref="LearnPowers"/> needs.</summary>
    public void AddPowers() => measurements.Add(stages.Fit, withRamps: false);

    public void LearnPowers()
    {
        for (int user = 0; user < stages.Plan.Users && stages.Told.Powers is null; user++)
            Evidence.LearnPowers(stages.Model.Users[user]);
    }

    public void AddResiduals(Band band, int reach)
    {
        if (reach > 0 && noiseBandStep > 1 && band.Window.First / BandPlan.Step % noiseBandStep != 0)
            return;

        // The data has been demapped since the fit.
        if (reach > 0)
            stages.Symbols.Gather(band, reach);
        bandsInResiduals++;
        Residuals.AddResiduals(band, stages.Symbols, stages.Plan.Users, stages.Antennas.Transform);
    }

    /// <summary>Ends a round on the data.</summary>
    public void EndRound(ReadOnlySpan<Band> bands)
    {
        LearnUsers();
        if (Statistic == Statistic.Noise && Residuals.Count >= 1)
            LearnNoise(bands);
        if (Statistic == Statistic.Antennas)
            stages.Antennas.LearnCorrelation(coefficients.Finish(), coefficients.Samples, bands);
    }

    /// <summary>Returns whether little has changed.</summary>
    public bool LearnUsers()
    {
        bool settled = true;
        for (int index = 0; index < stages.Plan.Users; index++)
        {
            UserModel user = stages.Model.Users[index];
            if (user.IsFrozen)
                continue;
            float before = user.MeanPower;
            if (stages.Told.Powers is null)
                Evidence.LearnPowers(user);
            settled &= user.MeanPower < before * SettledChange && before < user.MeanPower * SettledChange;
            settled &= Evidence.LearnShape(index) <= SettledRungs;
        }

        return settled;
    }

    /// <summary>
    /// Whitens the noise, and directions with over so many times its variance. Returns whether little has changed.
    /// </summary>
    public bool LearnNoise(ReadOnlySpan<Band> bands, float leastVariance = 1)
    {
        (AntennaModel<TVector> antennas, BandPlan plan) = (stages.Antennas, stages.Plan);

        // A fit soaks up some of the noise, but an element that is left out of it sees the fit's error on top.
        double freedom = Math.Min(measurements.Freedom * bandsInResiduals / Math.Max(bandsAdded, 1), Residuals.Count);

        // A fit with about as many columns as pilots leaves a small share of the noise's amplitude, so its square of the energy.
        double left = Math.Max(Residuals.Count - freedom, LeastLeft);
        double divisor = stages.Symbols.HasData ? Math.Max(Residuals.Count + freedom, 1) : left * left / (left + 1);

        // Where bands overlap, their residuals are the same samples twice.
        double distinct = Math.Min((double)plan.Layout.Subcarriers / (bandsInResiduals * plan.Length), 1);
        double samples = Math.Max(Math.Min(Residuals.Count, divisor) * distinct, 1);
        Noise.Fit(Residuals.Finish(divisor, antennas.Floors), samples, antennas.Floors, separate: true);
        antennas.BeginChange();
        Noise.Whiten(antennas.Transform, Noise.Directions.Count, Math.Max(leastVariance, HarmlessVariance));
        return antennas.EndChange(bands, stages.Symbols.Rows, Noise.Directions) < SettledChange;
    }
}
