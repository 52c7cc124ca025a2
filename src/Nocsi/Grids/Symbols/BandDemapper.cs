using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>How much work a band's symbols get.</summary>
internal enum Demapping
{
    /// <summary>Exact LLRs and beliefs after a linear MMSE equaliser.</summary>
    Linear,

    /// <summary>The same, with the users cancelling each other.</summary>
    Cancelling,
}

/// <summary>Finds a band's LLRs and soft symbols from its samples and its channel.</summary>
internal sealed unsafe class BandDemapper<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    private const int CancellingPasses = 3;
    private const int DespreadingPasses = 2;

    private readonly BandPlan plan;
    private readonly ChannelCorrelator<TVector> correlator;

    public BandDemapper(BandPlan plan, AntennaGroups groups, Arena arena)
    {
        this.plan = plan;
        correlator = new ChannelCorrelator<TVector>(plan, groups, arena);
        Mappers = [.. plan.Layout.Users.Select(user => new SoftMapper<TVector>(user, LlrPlanes<TVector>.StrideOf(plan), arena))];
        Users = [.. plan.Layout.Users.Select((user, index) => new LlrPlanes<TVector>(
            plan, index, user.Spreading == Spreading.None ? user.Constellation.BitsPerSymbol : GaussianSymbol<TVector>.Planes,
                arena))];
        Despreaders = [.. plan.Layout.Users.Select((user, index) =>
            user.Spreading == Spreading.None
                ? null : new Despreader<TVector>(user, plan.Layout.Subcarriers, Users[index], arena))];
        Separator = new UserSeparator<TVector>(plan.Users, arena);
    }

    public LlrPlanes<TVector>[] Users { get; }

    public SoftMapper<TVector>[] Mappers { get; }

    public UserSeparator<TVector> Separator { get; }

    /// <summary><c>[user]</c>: null unless its data is spread.</summary>
    public Despreader<TVector>?[] Despreaders { get; }

    /// <summary>Null unless the slot is damaged.</summary>
    public DamagedBand<TVector>? Whitener { get; set; }

    /// <summary>
    /// Follows each pass over all bands, since spread data can be demapped only then. The bands that are given get the beliefs
    /// that it yields; with none, only the LLRs of a linear equaliser are found.
    /// </summary>
    public void Despread(ReadOnlySpan<Band> bands)
    {
        bool isAnySpread = false;
        foreach (Despreader<TVector>? despreader in Despreaders)
        {
            despreader?.Run(bands.IsEmpty ? 0 : DespreadingPasses);
            isAnySpread |= despreader is not null;
        }

        foreach (Band band in isAnySpread ? bands : [])
            Run(band, Demapping.Cancelling);
    }

    public void Run(Band band, Demapping demapping)
    {
        Demap(Whitener?.Whiten(band) ?? band, demapping);
        Whitener?.Return(band);
    }

    [MethodImpl(Jit.Hot)]
    private void Demap(Band band, Demapping demapping)
    {
        Window window = band.Window;
        int passes = demapping == Demapping.Cancelling ? CancellingPasses : 1;
        for (int row = window.Core.FirstRow; row < plan.Rows; row++)
        {
            bool hasData = false;
            for (int user = 0; user < Users.Length; user++)
                hasData |= window.Runs[user, row].End > window.Runs[user, row].Start;
            if (!hasData)
                continue;

            foreach (LlrPlanes<TVector> user in Users)
                user.LoadPriors(window, row);
            for (int column = 0; column < window.Columns; column += TVector.Count)
            {
                if (Users.Length == 1)
                    DemapAlone(band, row, column);
                else
                    DemapTogether(band, row, column, passes);
            }

            foreach (LlrPlanes<TVector> user in Users)
                user.StoreLlr(window, row);
        }
    }

    /// <summary>
    /// Combines new priors with a band's last observations. That gives the soft symbols for a fit, and no LLRs.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void UpdateBeliefs(Band band)
    {
        for (int user = 0; user < Users.Length; user++)
        {
            for (int row = band.Window.Core.FirstRow; row < plan.Rows && Users[user].HasPriors; row++)
            {
                Users[user].LoadPriors(band.Window, row);
                for (nint column = 0, at = row * plan.Width; column < band.Window.Columns; column += TVector.Count)
                {
                    var seen = new Observation<TVector>(
                        ComplexLanes<TVector>.Load(band.Matched, user, at + column), *(TVector*)(band.Gains(user) + at + column));
                    Mappers[user].Demap(seen, Users[user].RowPriors(column), null, out Belief<TVector> belief);
                    belief.Mean.Store(band.Means, user, at + column);
                    *(TVector*)(band.Variances(user) + at + column) = belief.Variance;
                }
            }
        }
    }

    /// <summary>Data stands in with the mean and variance of its priors, and a pilot or a silent user with its value.</summary>
    [MethodImpl(Jit.Hot)]
    public void StartStandIns(Band band, int row, int column)
    {
        nint at = row * plan.Width + column;
        for (int user = 0; user < Users.Length; user++)
        {
            Mappers[user].Expect(Users[user].RowPriors(column), out Belief<TVector> prior);
            TVector isData = IsData(band, user, at);
            ComplexLanes<TVector> pilot = row < plan.PilotRows ? ComplexLanes<TVector>.Load(band.Pilots, user, at) : default;
            Separator.StandIns[user] = new Belief<TVector>(
                ComplexLanes<TVector>.Select(isData, prior.Mean, pilot), TVector.Select(isData, prior.Variance, default),
                    default);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Keep(
        Band band, int user, nint at, in Observation<TVector> seen, in Belief<TVector> belief, TVector gainAlone)
    {
        seen.Matched.Store(band.Matched, user, at);
        *(TVector*)(band.Gains(user) + at) = seen.Gain;
        *(TVector*)(band.Doubts(user) + at) = belief.Variance * seen.Gain / (gainAlone + TVector.Splat(1e-20f));
        belief.Mean.Store(band.Means, user, at);
        *(TVector*)(band.Variances(user) + at) = belief.Variance;
        *(TVector*)(band.Indices(user) + at) = belief.Index;
    }

    [MethodImpl(Jit.Inline)]
    private static TVector IsData(Band band, int user, nint at) =>
        TVector.LessThan(default, *(TVector*)(band.Window.Distances(user) + at));

    [MethodImpl(Jit.Hot)]
    private void DemapAlone(Band band, int row, int column)
    {
        nint at = row * plan.Width + column;
        Observation<TVector> seen = correlator.ObserveAlone(band, at);
        Mappers[0].Demap(seen, Users[0].RowPriors(column), Users[0].RowLlr(row, column), out Belief<TVector> belief);
        Keep(band, 0, at, seen, belief, seen.Gain);
    }

    [MethodImpl(Jit.Hot)]
    private void DemapTogether(Band band, int row, int column, int passes)
    {
        int at = row * plan.Width + column;
        if (column % correlator.Stretch == 0)
            correlator.Gather(band, at, Math.Min(correlator.Stretch, plan.Width - column));
        correlator.Correlate(band, at);
        StartStandIns(band, row, column);
        for (int pass = 1; pass <= passes; pass++)
        {
            Separator.Observe(correlator.Gram, correlator.Matched);
            for (int user = 0; user < Users.Length; user++)
            {
                if (pass < passes && Users[user].AreCertain)
                    continue;
                ref Observation<TVector> seen = ref Separator.Observations[user];
                float* llr = pass == passes ? Users[user].RowLlr(row, column) : null;
                Mappers[user].Demap(seen, Users[user].RowPriors(column), llr, out Belief<TVector> belief);
                if (pass == passes)
                    Keep(band, user, at, seen, belief, correlator.Gram[UserSeparator<TVector>.Entry(user, user)].Real);
                else
                    Separator.Learn(user, belief, IsData(band, user, at));
            }
        }
    }
}
