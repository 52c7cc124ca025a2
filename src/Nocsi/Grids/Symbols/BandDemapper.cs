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
    private const int DespreadingPasses = 2;

    private readonly BandPlan plan;
    private readonly AntennaGroups groups;
    private readonly SoftMapper<TVector>[] mappers;
    private readonly UserSeparator<TVector> separator;

    public BandDemapper(BandPlan plan, AntennaGroups groups, Arena arena)
    {
        (this.plan, this.groups) = (plan, groups);
        mappers = [.. plan.Layout.Users.Select(user => new SoftMapper<TVector>(user, plan.Width, arena))];
        Users = [.. plan.Layout.Users.Select((user, index) => new LlrPlanes<TVector>(
            plan, index, user.Spreading == Spreading.None ? user.Constellation.BitsPerSymbol : GaussianSymbol<TVector>.Planes, arena))];
        Despreaders = [.. plan.Layout.Users.Select((user, index) =>
            user.Spreading == Spreading.None ? null : new Despreader<TVector>(user, plan.Layout.Subcarriers, Users[index], arena))];
        separator = new UserSeparator<TVector>(plan.Users, arena);
    }

    public LlrPlanes<TVector>[] Users { get; }

    /// <summary><c>[user]</c>: null unless its data is spread.</summary>
    public Despreader<TVector>?[] Despreaders { get; }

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

    [MethodImpl(Jit.Hot)]
    public void Run(Band band, Demapping demapping)
    {
        Window window = band.Window;
        (int start, int end) = demapping == Demapping.Quick ? (window.Core.Start, window.Core.End) : (0, window.Columns);
        int passes = demapping == Demapping.Cancelling ? CancellingPasses : 1;
        bool quickly = demapping == Demapping.Quick && Users.Length == 1 && groups.Count == 1 && mappers[0].HasShortcut;
        for (int row = window.Core.FirstRow; row < plan.Rows; row++)
        {
            bool hasData = false;
            for (int user = 0; user < Users.Length; user++)
                hasData |= window.Runs[user, row].End > window.Runs[user, row].Start;
            if (!hasData)
                continue;

            foreach (LlrPlanes<TVector> user in Users)
                user.LoadPriors(window, row);
            if (quickly)
                DemapQuickly(band, row, start, end);
            for (int column = start; column < end && !quickly; column += TVector.Count)
            {
                if (Users.Length == 1)
                    DemapAlone(band, row * plan.Width + column, column);
                else
                    DemapTogether(band, row * plan.Width + column, column, passes);
            }

            foreach (LlrPlanes<TVector> user in Users)
                user.StoreLlr(window, row);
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

    /// <summary>Sums <c>conj(channel) other</c> and <c>|channel|^2</c> over some antennas.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Correlate(
        Planes channel, Planes other, (int Start, int End) antennas, nint at,
        out ComplexLanes<TVector> products, out TVector energies)
    {
        TVector real = default, imaginary = default, energy = default;
        for (nint antenna = antennas.Start; antenna < antennas.End; antenna++)
        {
            var value = ComplexLanes<TVector>.Load(channel, antenna, at);
            ComplexLanes<TVector> product = ComplexLanes<TVector>.Load(other, antenna, at).TimesConjugate(value);
            real += product.Real;
            imaginary += product.Imaginary;
            energy += value.Energy;
        }

        products = new ComplexLanes<TVector>(real, imaginary);
        energies = energy;
    }

    [MethodImpl(Jit.Hot)]
    private void DemapQuickly(Band band, int row, int start, int end)
    {
        (Planes channel, Planes samples) = (band.Channel(0).From(0, row * plan.Width), band.Samples.From(0, row * plan.Width));
        (SoftMapper<TVector> mapper, int antennas) = (mappers[0], groups.Antennas);
        float* trust = band.Trust(0) + row * plan.Width, llr = Users[0].RowLlr(0);
        for (nint at = start; at < end; at += TVector.Count)
        {
            Correlate(channel, samples, (0, antennas), at, out ComplexLanes<TVector> matched, out TVector gain);
            mapper.Shortcut(matched * *(TVector*)(trust + at), gain * *(TVector*)(trust + at), llr + at);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void DemapAlone(Band band, nint at, nint column)
    {
        Observation<TVector> seen = Correlate(band, band.Channel(0), band.Samples, at);
        mappers[0].Demap(seen, Users[0].RowPriors(column), Users[0].RowLlr(column), out Belief<TVector> belief);
        Keep(band, 0, at, seen, belief, seen.Gain);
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

    /// <summary>The same sums over all antennas, each weighted by its trust.</summary>
    [MethodImpl(Jit.Inline)]
    private Observation<TVector> Correlate(Band band, Planes channel, Planes other, nint at)
    {
        ComplexLanes<TVector> matched = default;
        TVector gain = default;
        foreach ((int start, int end, int group) in groups.Runs)
        {
            Correlate(channel, other, (start, end), at, out ComplexLanes<TVector> products, out TVector energies);
            TVector trust = *(TVector*)(band.Trust(group) + at);
            matched += products * trust;
            gain += energies * trust;
        }

        return new Observation<TVector>(matched, gain);
    }
}
