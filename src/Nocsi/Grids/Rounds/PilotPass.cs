using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Finds a slot's LLRs with a channel that owes nothing to the data, and a linear equaliser.</summary>
internal sealed class PilotPass<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly Stages<TVector> stages;
    private readonly Learner<TVector> learner;
    private readonly BandPlan plan;
    private readonly LsEstimate<TVector>? leastSquares;
    private readonly ModeCorrelator<TVector>? tile;
    private readonly TileDemapper<TVector>? demapper;

    public PilotPass(Stages<TVector> stages, Learner<TVector> learner, GridMethod method, bool mayBeQuick)
    {
        (this.stages, this.learner) = (stages, learner);
        plan = stages.Plan;
        leastSquares = method == GridMethod.Ls ? new LsEstimate<TVector>(plan, stages.Model, stages.Symbols, stages.Arena) : null;
        int modes = leastSquares is null ? stages.Model.MostModes / plan.Users : plan.PilotRows;
        IChannelModes channel = leastSquares ?? (IChannelModes)stages.Fit;
        tile = mayBeQuick ? new ModeCorrelator<TVector>(plan, stages.Model.Groups, channel, modes, stages.Arena) : null;
        demapper = mayBeQuick ? new TileDemapper<TVector>(plan, stages.Demapper, stages.Arena) : null;
    }

    /// <summary>Finds the LLRs alone, straight from the channel's modes. All windows pass through one band.</summary>
    /// <param name="samples">The slot.</param>
    /// <param name="band">The scratch.</param>
    /// <param name="survey">What found the statistics. If it saw only some bands, the users' powers are taken from all.</param>
    [MethodImpl(Jit.Hot)]
    public void RunQuickly(in GridSamples samples, Band band, PilotSurvey<TVector> survey)
    {
        bool learnsPowers = !survey.SawAll && leastSquares is null;
        learner.BeginRound(withData: false, survey.TookShortcut ? Probing.Lean : Probing.None, Statistic.None);
        foreach (Window window in plan.Windows)
        {
            stages.Loader.Load(samples, band, window, whole: false);
            if (leastSquares is not null)
            {
                leastSquares.Solve(band);
            }
            else
            {
                stages.Fit.SolvePilots(band);
                stages.Fit.WriteInverseNoise(band);
            }

            if (learnsPowers)
                learner.AddPowers();
            tile!.Begin();
            demapper!.Begin(window);
            for (int column = window.Core.Start; column < window.Core.End && window.Core.Rows > 0; column += TVector.Count)
            {
                stages.Loader.LoadTile(samples, window, column, tile.Samples);
                tile.Correlate(band, column);
                demapper.Run(band, column, tile);
            }

            demapper.End(window);
        }

        stages.Demapper.Despread([]);
        if (learnsPowers)
            learner.LearnPowers();
    }

    /// <summary>Writes the channel, and finds exact LLRs and beliefs. This is the plain twin of the quick pass.</summary>
    /// <param name="samples">The slot.</param>
    /// <param name="bands">One for each window, or one for all.</param>
    /// <param name="trueChannel">The channel, if it is not to be estimated.</param>
    public void RunExactly(in GridSamples samples, ReadOnlySpan<Band> bands, ReadOnlySpan<Complex32> trueChannel)
    {
        stages.Model.Choose(withData: false, Probing.None);
        for (int index = 0; index < plan.Windows.Length; index++)
        {
            Band band = bands[index % bands.Length];
            stages.Loader.Load(samples, band, plan.Windows[index], whole: true);
            if (!trueChannel.IsEmpty)
            {
                stages.Loader.LoadChannel(samples, trueChannel, band);
            }
            else if (leastSquares is not null)
            {
                leastSquares.Solve(band);
                leastSquares.WriteChannel(band);
            }
            else
            {
                stages.Fit.Estimate(band, reach: 0);
            }

            stages.Demapper.Run(band, Demapping.Linear);
        }

        stages.Demapper.Despread([]);
    }
}
