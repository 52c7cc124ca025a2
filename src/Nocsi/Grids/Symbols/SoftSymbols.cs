using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// What a band's symbols tell its channel fit. An element's weight is one over its noise, to which symbols in doubt add. Data
/// beyond the reach is not in use yet, and is all noise.
/// </summary>
internal sealed unsafe class SoftSymbols<TVector>(BandPlan plan, ChannelModel model, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly float* echoes = arena.Floats(plan.Users * plan.Elements);
    private readonly float* energies = arena.Floats(plan.Users * plan.Elements);

    public bool HasData { get; private set; }

    /// <summary>With data, the number of elements that hold anything in use.</summary>
    public int Used { get; private set; }

    /// <summary>The rows that hold anything in use.</summary>
    public int Rows => HasData ? plan.Rows : plan.PilotRows;

    /// <summary><c>[user, element]</c>: the pilots, the means of the data in use, and 0.</summary>
    public Planes Means { get; } = arena.Matrix(plan.Users, plan.Elements);

    /// <summary>The means times the elements' weights.</summary>
    public Planes Weighted { get; } = arena.Matrix(plan.Users, plan.Elements);

    /// <summary><c>[element]</c>: the weight where something is sent and all of it is in use, and elsewhere 0.</summary>
    public float* CleanWeights { get; } = arena.Floats(plan.Elements);

    /// <summary>The mean energy that a user sends, at a vector of elements.</summary>
    [MethodImpl(Jit.Inline)]
    public static TVector Energy(Band band, int user, nint at) => TVector.Select(
        TVector.LessThan(default, *(TVector*)(band.Window.Distances(user) + at)), TVector.Splat(1),
        ComplexLanes<TVector>.Load(band.Pilots, user, at).Energy);

    /// <summary>
    /// <c>[element]</c>: the variances times the weights. A mean follows its sample's noise along the channel that judged it, so
    /// the sample times the mean echoes this much of that channel.
    /// </summary>
    public float* Echoes(int user) => echoes + user * plan.Elements;

    /// <summary><c>[element]</c>: the squared means times the weights.</summary>
    public float* Energies(int user) => energies + user * plan.Elements;

    /// <summary>The columns that can hold anything of a user's that is in use.</summary>
    public Comb Comb(Window window, int user) =>
        HasData ? Grids.Comb.All(plan.Length) : plan.Coverage[user].Comb(window.First, plan.Length);

    /// <summary>Gathers the pilots, and the data up to <paramref name="reach"/> steps from a pilot.</summary>
    /// <param name="band">The band.</param>
    /// <param name="reach">0 for the pilots alone.</param>
    /// <param name="othersErrors">The share of the band's channel errors that stays in the samples as noise.</param>
    [MethodImpl(Jit.Hot)]
    public void Gather(Band band, int reach, float othersErrors = 0)
    {
        HasData = reach > 0;
        if (!HasData && band.Window.Core.FirstRow >= plan.PilotRows)
        {
            GatherPilotsAlone(band);
            return;
        }

        TVector one = TVector.Splat(1), limit = TVector.Splat(reach + 0.5f), inUse = default;
        for (nint at = 0, count = Rows * plan.Width; at < count; at += TVector.Count)
        {
            TVector noise = one, sent = default, clean = one;
            if (othersErrors > 0)
                noise += *(TVector*)(band.ChannelErrors + at) * TVector.Splat(othersErrors);
            for (int user = 0; user < plan.Users; user++)
            {
                TVector distance = *(TVector*)(band.Window.Distances(user) + at), beyond = TVector.LessThan(limit, distance);
                TVector used = TVector.Select(beyond, default, TVector.LessThan(default, distance));
                var mean = ComplexLanes<TVector>.Select(
                    used, ComplexLanes<TVector>.Load(band.Means, user, at), ComplexLanes<TVector>.Load(band.Pilots, user, at));
                TVector variance = TVector.Select(used, *(TVector*)(band.Variances(user) + at), default);
                mean.Store(Means, user, at);
                *(TVector*)(Echoes(user) + at) = variance;
                noise += TVector.Select(beyond, one, variance) * TVector.Splat(model.Users[user].MeanPower);
                sent += mean.Energy + variance;
                clean = TVector.Select(beyond, default, clean);
            }

            TVector weight = one / noise;
            TVector isSent = TVector.Select(TVector.LessThan(default, sent), one, default);
            *(TVector*)(CleanWeights + at) = isSent * clean * weight;
            inUse += isSent;
            for (int user = 0; user < plan.Users; user++)
            {
                var mean = ComplexLanes<TVector>.Load(Means, user, at);
                (mean * weight).Store(Weighted, user, at);
                *(TVector*)(Energies(user) + at) = mean.Energy * weight;
                *(TVector*)(Echoes(user) + at) *= weight;
            }
        }

        Used = (int)TVector.Sum(inUse);
    }

    /// <summary>Where no data lies among the pilots, every weight is 1.</summary>
    [MethodImpl(Jit.Hot)]
    private void GatherPilotsAlone(Band band)
    {
        nint count = plan.PilotRows * plan.Width;
        float* clean = CleanWeights;
        new Span<float>(clean, (int)count).Clear();
        for (int user = 0; user < plan.Users; user++)
        {
            Planes pilots = band.Pilots.From(user), means = Means.From(user), weighted = Weighted.From(user);
            float* own = Energies(user), echo = Echoes(user);
            for (nint at = 0; at < count; at += TVector.Count)
            {
                var pilot = ComplexLanes<TVector>.Load(pilots, 0, at);
                TVector energy = pilot.Energy;
                pilot.Store(means, 0, at);
                pilot.Store(weighted, 0, at);
                *(TVector*)(own + at) = energy;
                *(TVector*)(echo + at) = default;
                *(TVector*)(clean + at) =
                    TVector.Select(TVector.LessThan(default, energy), TVector.Splat(1), *(TVector*)(clean + at));
            }
        }
    }
}
