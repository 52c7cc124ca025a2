using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Estimates a band's channel from its samples and soft symbols. The two axes are applied one after the other.</summary>
internal sealed unsafe class ChannelFit<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // An element that decides this much of its own estimate is not left out any further.
    private const float MostLeverage = 0.9f;

    private readonly BandPlan plan;
    private readonly ChannelModel model;
    private readonly SoftSymbols<TVector> symbols;
    private readonly TurnedBasis<TVector>[] bases;
    private readonly int antennas;
    private readonly Planes modes, projections, fresh;
    private readonly float* errorsWithout;
    private long turned;
    private Band? trusted;

    public ChannelFit(BandPlan plan, ChannelModel model, SoftSymbols<TVector> symbols, Arena arena)
    {
        (this.plan, this.model, this.symbols, antennas) = (plan, model, symbols, model.Groups.Antennas);
        bases = [.. model.Users.Select(user => new TurnedBasis<TVector>(plan, user, arena))];
        Posterior = new Posterior<TVector>(plan, model, bases, arena);
        modes = arena.Matrix(antennas * model.MostModes, plan.Width);
        projections = arena.Matrix(antennas, model.MostColumns + Arena.Lanes);
        Coefficients = arena.Matrix(antennas, model.MostColumns);
        fresh = arena.Matrix(plan.Users, plan.Elements);
        errorsWithout = arena.Floats(AntennaGroups.Most * plan.Users * plan.Elements);
    }

    public Posterior<TVector> Posterior { get; }

    /// <summary><c>[antenna, column]</c>.</summary>
    public Planes Coefficients { get; }

    /// <summary>
    /// Finds the coefficients from the pilots, and from the data up to <paramref name="reach"/> steps from a pilot.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Solve(Band band, int reach)
    {
        for (int user = 0; user < plan.Users && turned != model.Version; user++)
            bases[user].Update();
        turned = model.Version;
        symbols.Gather(band, reach);
        Posterior.Update(symbols);
        for (int user = 0; user < plan.Users; user++)
            Project(band, user);
        foreach ((int start, int end, int group) in model.Groups.Runs)
        {
            MatrixProduct<TVector>.Multiply(
                projections.From(start).AsIs, Posterior.Covariance(group), Coefficients.From(start), end - start, model.Columns,
                model.Columns);
        }
    }

    /// <summary>
    /// Writes the channel of a patch. After a fit to the data, that is the whole, and <see cref="WriteTrust"/> comes first.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void WriteChannel(Band band, Patch patch)
    {
        for (int index = 0; index < plan.Users; index++)
        {
            UserModel user = model.Users[index];
            for (int mode = 0; mode < user.Modes; mode++)
            {
                MatrixProduct<TVector>.Multiply(
                    Coefficients.From(0, user.First(mode)).AsIs, bases[index].Frequency.From(0, patch.Start),
                    OfMode(user.FirstMode + mode), antennas, user.Count(mode), patch.Columns);
            }
        }

        for (int antenna = 0; antenna < antennas; antenna++)
        {
            for (int index = 0; index < plan.Users; index++)
            {
                UserModel user = model.Users[index];
                Planes target = symbols.HasData ? fresh.From(index) : band.Channel(index).From(antenna);
                MatrixProduct<TVector>.Multiply(
                    bases[index].Time.From(0, patch.FirstRow).Transposed, modes.From(antenna * model.Modes + user.FirstMode),
                    target.Folded(plan.Width).From(patch.FirstRow, patch.Start), patch.Rows, user.Modes, patch.Columns);
            }

            if (symbols.HasData)
                LeaveOut(band, antenna);
        }
    }

    /// <summary>
    /// Finds the channel's variance at each element without that element's own sample, and from it the band's trust.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void WriteTrust(Band band)
    {
        // One user's trust follows from the errors alone, and those repeat from band to band.
        if (!Posterior.FindErrors() && band == trusted && !symbols.HasData)
            return;
        trusted = band;
        (TVector one, int users, int elements) = (TVector.Splat(1), plan.Users, plan.Elements);
        for (int group = 0; group < model.Groups.Count; group++)
        {
            float* trust = band.Trust(group);
            for (nint at = 0; at < elements; at += TVector.Count)
            {
                TVector leverage = default, noise = one;
                for (int user = 0; user < users && symbols.HasData; user++)
                {
                    TVector weight = ComplexLanes<TVector>.Load(symbols.Weighted, user, at)
                        .TimesConjugate(ComplexLanes<TVector>.Load(symbols.Means, user, at)).Real;
                    leverage += weight * *(TVector*)(Posterior.Errors(group, user) + at);
                }

                TVector growth = symbols.HasData ? one / (one - TVector.Min(leverage, TVector.Splat(MostLeverage))) : one;
                for (int user = 0; user < users; user++)
                {
                    TVector error = TVector.Max(*(TVector*)(Posterior.Errors(group, user) + at), default) * growth;
                    *(TVector*)(errorsWithout + (group * users + user) * elements + at) = error;
                    noise += users == 1 ? error : error * SoftSymbols<TVector>.Energy(band, user, at);
                }

                *(TVector*)(trust + at) = one / noise;
            }
        }
    }

    /// <summary>One mode's line on every antenna.</summary>
    private Planes OfMode(int mode) => modes.From(mode).Folded((int)modes.Stride * model.Modes);

    [MethodImpl(Jit.Hot)]
    private void Project(Band band, int index)
    {
        UserModel user = model.Users[index];
        int count = symbols.Rows * plan.Width;
        (Planes weighted, Planes products) = (symbols.Weighted.From(index), fresh);
        float* echoes = symbols.Echoes(index);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            (Planes samples, Planes channel) = (band.Samples.From(antenna), band.Channel(index).From(antenna));
            if (!symbols.HasData)
                PlaneMath<TVector>.TimesConjugate(samples, weighted, products, count);
            for (nint at = symbols.HasData ? 0 : count; at < count; at += TVector.Count)
            {
                (ComplexLanes<TVector>.Load(samples, 0, at).TimesConjugate(ComplexLanes<TVector>.Load(weighted, 0, at))
                    - ComplexLanes<TVector>.Load(channel, 0, at) * *(TVector*)(echoes + at)).Store(products, 0, at);
            }

            MatrixProduct<TVector>.Multiply(
                bases[index].Time.Conjugate, products.Folded(plan.Width), modes.From(antenna * model.Modes + user.FirstMode),
                user.Modes, symbols.Rows, plan.Width);
        }

        for (int mode = 0; mode < user.Modes; mode++)
        {
            MatrixProduct<TVector>.Multiply(
                OfMode(user.FirstMode + mode).AsIs, bases[index].FrequencyAdjoint, projections.From(0, user.First(mode)),
                antennas, plan.Length, user.Count(mode));
        }
    }

    /// <summary>
    /// Takes each element's own pull out of the estimate that will judge it, or decisions would confirm themselves.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void LeaveOut(Band band, int antenna)
    {
        (int users, int elements) = (plan.Users, plan.Elements);
        (Planes samples, Planes channel, Planes estimates) = (band.Samples.From(antenna), band.Channel(0).From(antenna), fresh);
        (Planes means, Planes weighted) = (symbols.Means, symbols.Weighted);
        float* errors = errorsWithout + model.Groups.Of(antenna) * users * elements, echoes = symbols.Echoes(0);
        channel = channel.Folded((int)channel.Stride * antennas);
        for (nint at = 0; at < elements; at += TVector.Count)
        {
            var rest = ComplexLanes<TVector>.Load(samples, 0, at);
            for (nint user = 0; user < users; user++)
                rest -= ComplexLanes<TVector>.Load(estimates, user, at) * ComplexLanes<TVector>.Load(means, user, at);
            for (nint user = 0; user < users; user++)
            {
                ComplexLanes<TVector> pull = rest.TimesConjugate(ComplexLanes<TVector>.Load(weighted, user, at))
                    - ComplexLanes<TVector>.Load(channel, user, at) * *(TVector*)(echoes + user * elements + at);
                (ComplexLanes<TVector>.Load(estimates, user, at) - pull * *(TVector*)(errors + user * elements + at))
                    .Store(channel, user, at);
            }
        }
    }
}
