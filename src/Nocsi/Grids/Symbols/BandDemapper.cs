using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>How much work a band's symbols get.</summary>
internal enum Demapping
{
    /// <summary>LLRs of the core, in max-log where that is quicker. Enough for a slot that is easy.</summary>
    Quick,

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

    private readonly BandPlan plan;
    private readonly AntennaGroups groups;
    private readonly SoftMapper<TVector>[] mappers;
    private readonly UserSeparator<TVector> separator;

    public BandDemapper(BandPlan plan, AntennaGroups groups, Arena arena)
    {
        (this.plan, this.groups) = (plan, groups);
        mappers = [.. plan.Layout.Users.Select(user => new SoftMapper<TVector>(user, plan.Width, arena))];
        Users = [.. Enumerable.Range(0, plan.Users).Select(user => new LlrPlanes<TVector>(plan, user, arena))];
        separator = new UserSeparator<TVector>(plan.Users, arena);
    }

    public LlrPlanes<TVector>[] Users { get; }

    [MethodImpl(Jit.Hot)]
    public void Run(Band band, Demapping demapping)
    {
        Window window = band.Window;
        (int start, int end) = demapping == Demapping.Quick ? (window.Core.Start, window.Core.End) : (0, window.Columns);
        for (int row = 0; row < plan.Rows; row++)
        {
            bool hasData = false;
            for (int user = 0; user < Users.Length; user++)
                hasData |= window.Runs[user, row].End > window.Runs[user, row].Start;
            if (!hasData)
                continue;

            foreach (LlrPlanes<TVector> user in Users)
                user.LoadPriors(window, row);
            if (Users.Length == 1)
                DemapAlone(band, row, start, end, demapping == Demapping.Quick && mappers[0].HasShortcut);
            for (int column = start; column < end && Users.Length > 1; column += TVector.Count)
                DemapTogether(band, row * plan.Width + column, column, demapping == Demapping.Cancelling ? CancellingPasses : 1);
            foreach (LlrPlanes<TVector> user in Users)
                user.StoreLlr(window, row);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Keep(Band band, int user, nint at, in Observation<TVector> seen, in Belief<TVector> belief, TVector gainAlone)
    {
        seen.Matched.Store(band.Matched, user, at);
        *(TVector*)(band.Gains(user) + at) = seen.Gain;
        *(TVector*)(band.Doubts(user) + at) = belief.Variance * seen.Gain / (gainAlone + TVector.Splat(1e-20f));
        belief.Mean.Store(band.Means, user, at);
        *(TVector*)(band.Variances(user) + at) = belief.Variance;
        *(TVector*)(band.Indices(user) + at) = belief.Index;
    }

    [MethodImpl(Jit.Hot)]
    private void DemapAlone(Band band, int row, int start, int end, bool shortcut)
    {
        (SoftMapper<TVector> mapper, LlrPlanes<TVector> planes) = (mappers[0], Users[0]);
        (Planes channel, Planes samples) = (band.Channel(0), band.Samples);
        for (nint column = start, at = row * plan.Width + start; column < end; column += TVector.Count, at += TVector.Count)
        {
            Observation<TVector> seen = Correlate(band, channel, samples, at);
            if (shortcut)
            {
                mapper.Shortcut(seen, planes.RowLlr(column));
                continue;
            }

            Observation<TVector> copy = seen;
            mapper.Demap(copy, planes.RowPriors(column), planes.RowLlr(column), out Belief<TVector> belief);
            Keep(band, 0, at, copy, belief, copy.Gain);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void DemapTogether(Band band, nint at, nint column, int passes)
    {
        int users = Users.Length;
        for (int user = 0; user < users; user++)
        {
            Observation<TVector> own = Correlate(band, band.Channel(user), band.Samples, at);
            separator.Matched[user] = own.Matched;
            separator.Gram[user * users + user] = new ComplexLanes<TVector>(own.Gain, default);
            for (int other = 0; other < user; other++)
            {
                ComplexLanes<TVector> product = Correlate(band, band.Channel(user), band.Channel(other), at).Matched;
                separator.Gram[user * users + other] = product;
                separator.Gram[other * users + user] = product.Conjugate;
            }

            mappers[user].Demap(default, Users[user].RowPriors(column), null, out Belief<TVector> prior);
            separator.StandIns[user] = new Belief<TVector>(
                ComplexLanes<TVector>.Select(IsData(user), prior.Mean, ComplexLanes<TVector>.Load(band.Pilots, user, at)),
                TVector.Select(IsData(user), prior.Variance, default), default);
        }

        for (int pass = 1; pass <= passes; pass++)
        {
            separator.Observe();
            for (int user = 0; user < users; user++)
            {
                float* llr = pass == passes ? Users[user].RowLlr(column) : null;
                mappers[user].Demap(separator.Observations[user], Users[user].RowPriors(column), llr, out Belief<TVector> belief);
                if (pass == passes)
                    Keep(band, user, at, separator.Observations[user], belief, separator.Gram[user * users + user].Real);
                else
                    separator.Learn(user, belief, IsData(user));
            }
        }

        TVector IsData(int user) => TVector.LessThan(default, *(TVector*)(band.Window.Distances(user) + at));
    }

    /// <summary>Sums <c>conj(channel) other</c> and <c>|channel|^2</c> over the antennas, each weighted by its trust.</summary>
    [MethodImpl(Jit.Inline)]
    private Observation<TVector> Correlate(Band band, Planes channel, Planes other, nint at)
    {
        ComplexLanes<TVector> matched = default;
        TVector gain = default;
        foreach ((int start, int end, int group) in groups.Runs)
        {
            ComplexLanes<TVector> products = default;
            TVector energies = default;
            for (nint antenna = start; antenna < end; antenna++)
            {
                var value = ComplexLanes<TVector>.Load(channel, antenna, at);
                products += ComplexLanes<TVector>.Load(other, antenna, at).TimesConjugate(value);
                energies += value.Energy;
            }

            TVector trust = *(TVector*)(band.Trust(group) + at);
            matched += products * trust;
            gain += energies * trust;
        }

        return new Observation<TVector>(matched, gain);
    }
}
