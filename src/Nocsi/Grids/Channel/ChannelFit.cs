using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Estimates a band's channel from its samples and soft symbols. The antennas share the posterior and are otherwise independent,
/// so a few at a time go through all steps while they are in the cache.
/// </summary>
internal sealed unsafe class ChannelFit<TVector> : IChannelModes
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Up to this many columns, one inverse for all users costs less than cancelling them from each other.
    private const int CheapColumns = 96;

    // One user at a time leaves an error that shrinks in each round by about the columns over the elements.
    private const int LeastElementsPerColumn = 3;

    private const int Block = RampedBasis<TVector>.Antennas;

    private readonly BandPlan plan;
    private readonly ChannelModel model;
    private readonly SoftSymbols<TVector> symbols;
    private readonly RampedBasis<TVector>[] bases;
    private readonly ErrorVariances<TVector> errors;
    private readonly CancellingFit<TVector>? cancelling;
    private readonly int antennas;
    private readonly Planes projections, fresh;

    public ChannelFit(BandPlan plan, ChannelModel model, SoftSymbols<TVector> symbols, Arena arena)
    {
        (this.plan, this.model, this.symbols) = (plan, model, symbols);
        antennas = model.Groups.Antennas;
        bases = [.. model.Users.Select(user => new RampedBasis<TVector>(plan, user, arena))];
        Posterior = new Posterior<TVector>(plan, model, bases, arena);
        errors = new ErrorVariances<TVector>(plan, model, Posterior, symbols, arena);
        projections = arena.Matrix(Block, model.MostColumns + Arena.Lanes);
        Coefficients = arena.Matrix(antennas, model.MostColumns + Arena.Lanes);
        fresh = arena.Matrix(plan.Users, plan.Elements);
        cancelling = plan.Users > 1 ? new CancellingFit<TVector>(plan, model, symbols, bases, Posterior, errors, arena) : null;
    }

    public Posterior<TVector> Posterior { get; }

    /// <summary><c>[antenna, column]</c>.</summary>
    public Planes Coefficients { get; }

    /// <summary>The version of the model that the bases follow.</summary>
    public long Version { get; private set; }

    public int Modes(int user) => model.Users[user].Modes;

    public Planes Time(int user) => bases[user].Time;

    [MethodImpl(Jit.Hot)]
    public void WriteLine(int user, int mode, int column, Planes target) => MatrixProduct<TVector>.Multiply(
        Coefficients.From(0, model.Users[user].First(mode)).AsIs, bases[user].Frequency.From(0, column), target, antennas,
        model.Users[user].Count(mode), TVector.Count);

    /// <summary>Finds the coefficients from the pilots alone.</summary>
    public void SolvePilots(Band band)
    {
        Prepare(band, reach: 0);
        for (int first = 0; first < antennas; first += Block)
            Solve(band, (first, Math.Min(Block, antennas - first)));
    }

    /// <summary>After <see cref="SolvePilots"/>, writes the band's inverse noise variances.</summary>
    public void WriteInverseNoise(Band band) => errors.Write(band);

    /// <summary>After <see cref="SolvePilots"/>, writes the channel in the band's first rows.</summary>
    public void WriteChannel(Band band, int rows)
    {
        for (int first = 0; first < antennas; first += Block)
            WriteChannel(band, rows, (first, Math.Min(Block, antennas - first)));
    }

    /// <summary>Does all three for a whole band, with the data up to <paramref name="reach"/> steps from a pilot.</summary>
    public void Estimate(Band band, int reach)
    {
        Prepare(band, reach);
        errors.Write(band);
        for (int first = 0; first < antennas; first += Block)
        {
            (int, int) block = (first, Math.Min(Block, antennas - first));
            if (Posterior.Sets == model.Sets.OneByOne)
            {
                cancelling!.Update(band, block, Coefficients);
                continue;
            }

            Solve(band, block);
            WriteChannel(band, plan.Rows, block);
        }
    }

    private void Prepare(Band band, int reach)
    {
        for (int user = 0; user < plan.Users && Version != model.Version; user++)
            bases[user].Update();
        Version = model.Version;
        symbols.Gather(band, reach);
        int[][] sets = symbols.HasData ? model.Sets.Together : model.Sets.OnPilots;
        if (symbols.HasData && cancelling is not null
            && model.Columns > CheapColumns && model.Columns * LeastElementsPerColumn <= symbols.Used)
        {
            sets = model.Sets.OneByOne;
            symbols.Gather(band, reach, othersErrors: 1 - 1f / plan.Users);
        }

        Posterior.Update(band.Window, symbols, sets);
    }

    [MethodImpl(Jit.Hot)]
    private void Solve(Band band, (int First, int Count) block)
    {
        foreach (int user in model.Sets.Order)
        {
            if (!symbols.HasData)
                bases[user].SumPilotsOverTime(band.Samples.From(block.First), symbols.Weighted.From(user), block.Count);
            for (int member = 0; member < block.Count && symbols.HasData; member++)
            {
                Correlate(band, user, block.First + member);
                bases[user].SumOverTime(fresh, member);
            }

            bases[user].SumOverFrequency(block.Count, symbols.Comb(band.Window, user), projections);
        }

        foreach (int[] set in Posterior.Sets)
            Posterior.Apply(set, projections, Coefficients, block);
    }

    /// <summary>Fills the first row of <see cref="fresh"/> with <c>w (y conj(m) - v h')</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private void Correlate(Band band, int user, int antenna)
    {
        Planes samples = band.Samples.From(antenna), weighted = symbols.Weighted.From(user), products = fresh;
        Planes channel = band.Channel(user).From(antenna);
        float* echoes = symbols.Echoes(user);
        for (nint at = 0, count = plan.Elements; at < count; at += TVector.Count)
        {
            (ComplexLanes<TVector>.Load(samples, 0, at).TimesConjugate(ComplexLanes<TVector>.Load(weighted, 0, at))
                - ComplexLanes<TVector>.Load(channel, 0, at) * *(TVector*)(echoes + at)).Store(products, 0, at);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteChannel(Band band, int rows, (int First, int Count) block)
    {
        foreach (RampedBasis<TVector> basis in bases)
            basis.SpreadOverFrequency(Coefficients.From(block.First), block.Count);
        for (int member = 0; member < block.Count; member++)
        {
            int antenna = block.First + member;
            for (int user = 0; user < plan.Users; user++)
                bases[user].SpreadOverTime(member, rows, symbols.HasData ? fresh.From(user) : band.Channel(user).From(antenna));
            if (symbols.HasData)
                LeaveOut(band, antenna);
        }
    }

    /// <summary>
    /// Takes each element's own pull out of the estimate that will judge it, or decisions would confirm themselves.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void LeaveOut(Band band, int antenna)
    {
        int users = plan.Users, elements = plan.Elements;
        Planes samples = band.Samples.From(antenna), estimates = fresh, means = symbols.Means, weighted = symbols.Weighted;
        Planes channel = band.Channel(0).From(antenna).Folded((int)band.Channel(0).Stride * antennas);
        float* variances = errors.Of(model.Groups.Of(antenna), 0), echoes = symbols.Echoes(0);
        for (nint at = 0; at < elements; at += TVector.Count)
        {
            var rest = ComplexLanes<TVector>.Load(samples, 0, at);
            for (nint user = 0; user < users; user++)
                rest -= ComplexLanes<TVector>.Load(estimates, user, at) * ComplexLanes<TVector>.Load(means, user, at);
            for (nint user = 0; user < users; user++)
            {
                ComplexLanes<TVector> pull = rest.TimesConjugate(ComplexLanes<TVector>.Load(weighted, user, at))
                    - ComplexLanes<TVector>.Load(channel, user, at) * *(TVector*)(echoes + user * elements + at);
                (ComplexLanes<TVector>.Load(estimates, user, at) - pull * *(TVector*)(variances + user * elements + at))
                    .Store(channel, user, at);
            }
        }
    }
}
