using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>
/// What a damaged slot adds to the model: noise that varies over the grid, and a gain for each symbol. It is learned from the
/// residuals, in turns with the channel. See <c>docs/joint.md</c>.
/// </summary>
internal sealed unsafe class DamageModel<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Each pass on the pilots leaves out what the last found, and so shows the rest more clearly.
    private const int MostPilotPasses = 6;

    // The passes end when the noise falls by less than this factor.
    private const double Settled = 1.3;

    // Data that scatters this much more than its noise explains has lost its channel, whatever the cause.
    private const double HarmfulScatter = 1.25;

    // An element counts for no less than this in the channel fit, so that its weight can be divided out again.
    private const float LeastAmplitude = 1e-3f;

    // Pilots that count 15 dB less still show the frequency offset, and hardly bend the channel of an antenna that lacks them.
    private const float NeededPilotNoise = 30;

    private readonly Stages<TVector> stages;
    private readonly BandPlan plan;
    private readonly ElementWeights<TVector> weights;
    private readonly Residuals<TVector> residuals;
    private readonly LineNoise<TVector> lines;
    private readonly TileNoise<TVector> tiles;
    private readonly SymbolGains<TVector> gains;
    private readonly Significance significance;
    private DamagedBand<TVector>? whitener;
    private bool hasGains;

    public DamageModel(Stages<TVector> stages, Learner<TVector> learner)
    {
        this.stages = stages;
        plan = stages.Plan;
        int antennas = stages.Model.Groups.Antennas;
        weights = new ElementWeights<TVector>(plan, antennas, stages.Arena);
        residuals = new Residuals<TVector>(stages, learner.Residuals, weights);
        lines = new LineNoise<TVector>(plan, antennas);
        tiles = new TileNoise<TVector>(plan, antennas, stages.Arena);
        gains = new SymbolGains<TVector>(plan, weights.Gains, stages.Arena);
        significance = Significance.ToModel.Among(antennas * (plan.Rows + plan.Layout.Subcarriers));
    }

    private Threshold Threshold
    {
        get
        {
            float snr = 0;
            foreach (UserModel user in stages.Model.Users)
                snr += user.MeanPower;
            return new Threshold(significance, Math.Max(Threshold.HarmlessFactor, Threshold.HarmlessShare * snr));
        }
    }

    /// <summary>Whether the residuals of some or all demapped bands show damage. It changes nothing in the receiver.</summary>
    public bool IsShownBy(in GridSamples samples, ReadOnlySpan<Band> bands)
    {
        Threshold threshold = Threshold;
        weights.Reset();
        gains.Clear();
        lines.Start(samples, threshold);
        bool isInterfered = false;
        foreach (Band band in bands)
        {
            stages.Loader.Load(samples, band, band.Window, whole: true);
            residuals.Find(band, plan.FarthestData, isCoreAlone: bands.Length == plan.Windows.Length);
            lines.Add(residuals);
            gains.Add(band, plan.FarthestData);
            isInterfered = isInterfered || tiles.ShowsInterference(residuals, lines, threshold);
        }

        if (gains.MayBeOff())
            gains.Search(bands, threshold);
        Tally scatter = gains.Scatter();
        bool isScattered = scatter.Mean > HarmfulScatter * threshold.Margin / Threshold.HarmlessFactor
            && significance.Exceeds(scatter.Mean, scatter.Freedom);
        return lines.Learn(stages.Antennas.Floors, threshold) || isInterfered || isScattered || gains.AreOff();
    }

    /// <summary>
    /// Follows <see cref="IsShownBy"/>. It puts the model to use, and learns it and the slot's statistics afresh from the pilots.
    /// </summary>
    public void Begin(in GridSamples samples, PilotSurvey<TVector> survey, DataRounds<TVector> rounds, ReadOnlySpan<Band> bands)
    {
        stages.Damage = this;
        stages.Loader.Weights = weights;
        stages.Demapper.Whitener = whitener ??= new DamagedBand<TVector>(stages, weights, lines, tiles);
        weights.Reset();
        tiles.Reset();
        gains.Clear();
        hasGains = false;
        SetAmplitudes(isFromPilots: true);
        for (int pass = 0, settled = 0; ; pass++)
        {
            survey.Start(samples, mayBeEasy: false);
            survey.Settle(samples);
            if (pass == MostPilotPasses || settled == 2)
                return;
            double before = lines.Levels.Sum();
            rounds.PilotRound(samples, Demapping.Linear);
            Learn(bands, plan.FarthestData, isFromPilots: true);
            settled = lines.Levels.Sum() * Settled > before ? settled + 1 : 0;
        }
    }

    /// <summary>Takes the model out of use.</summary>
    public void End()
    {
        stages.Damage = null;
        stages.Loader.Weights = null;
        stages.Demapper.Whitener = null;
    }

    /// <summary>Learns from all bands, which have just been demapped. They are loaded afresh afterwards.</summary>
    /// <param name="bands">All bands.</param>
    /// <param name="reach">Data that is more steps than this from a pilot does not count.</param>
    /// <param name="isFromPilots">Whether the channel came from the pilots alone, so that many decisions may be wrong.</param>
    public void Learn(ReadOnlySpan<Band> bands, int reach, bool isFromPilots = false)
    {
        Threshold threshold = Threshold;
        foreach (Band band in bands)
        {
            residuals.Find(band, reach, isCoreAlone: true);
            lines.Add(residuals);

            // Wrong decisions take up what an interferer has along the user, and would leave a wrong direction.
            tiles.Learn(residuals, lines, isFromPilots ? plan.PilotRows : plan.Rows, threshold);
            weights.WeighBeliefs(band, isUndone: true);
            gains.Add(band, reach);
        }

        lines.Learn(stages.Antennas.Floors, threshold);
        if (isFromPilots && (hasGains || gains.MayBeOff()))
        {
            gains.Search(bands, threshold);
            hasGains = gains.AreOff();
        }
        else if (hasGains || gains.MayBeOff())
        {
            hasGains = true;
            gains.Refine(bands, lines.Rows, threshold);
        }

        gains.Clear();
        SetAmplitudes(isFromPilots);
        foreach (Band band in bands)
            weights.WeighBeliefs(band);
    }

    /// <summary>What is set aside, at its places in the larger grid.</summary>
    public List<SetAside> Report(int firstSymbol, int firstSubcarrier)
    {
        List<SetAside> list = [];
        lines.Rows.Report(Damage.NoisySymbol, Damage.MissingSymbol, row => firstSymbol + plan.SymbolOfRow[row], list);
        lines.Columns.Report(Damage.NoisySubcarrier, Damage.MissingSubcarrier, column => firstSubcarrier + column, list);
        tiles.Report(firstSubcarrier, list);
        gains.Report(firstSymbol, lines.Rows, list);
        return list;
    }

    /// <summary>
    /// The antennas share one fit, so an element counts for as little as on its noisiest antenna. But until the data has joined,
    /// pilots that a few antennas lack still count a little, or the others could not tell the frequency offset.
    /// </summary>
    private void SetAmplitudes(bool isFromPilots)
    {
        float quietest = tiles.Powers.Take(plan.Layout.Subcarriers).Min();
        for (int row = 0; row < plan.Rows; row++)
        {
            bool isNeeded =
                isFromPilots && row < plan.PilotRows && lines.Rows.Worst[row] == Lines.Missing && !lines.Rows.IsShared(row);
            float ofRow = isNeeded ? NeededPilotNoise : lines.Rows.Worst[row];
            for (int subcarrier = 0; subcarrier < plan.Layout.Subcarriers; subcarrier++)
            {
                float noise = (ofRow + lines.Columns.Worst[subcarrier] - 1) * tiles.Powers[subcarrier] / quietest;
                weights.Amplitudes(row)[subcarrier] = Math.Max(1 / MathF.Sqrt(noise), LeastAmplitude);
            }
        }

        stages.Antennas.Transform.Version++;
    }
}
