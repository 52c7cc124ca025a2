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

    public bool HasData { get; private set; }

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

    /// <summary>Gathers the pilots, and the data up to <paramref name="reach"/> steps from a pilot.</summary>
    [MethodImpl(Jit.Hot)]
    public void Gather(Band band, int reach)
    {
        HasData = reach > 0;
        (TVector one, TVector limit, int count) = (TVector.Splat(1), TVector.Splat(reach + 0.5f), Rows * plan.Width);
        for (nint at = 0; at < count; at += TVector.Count)
        {
            TVector noise = one, sent = default, clean = one;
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
            *(TVector*)(CleanWeights + at) = TVector.Select(TVector.LessThan(default, sent), clean * weight, default);
            for (int user = 0; user < plan.Users; user++)
            {
                (ComplexLanes<TVector>.Load(Means, user, at) * weight).Store(Weighted, user, at);
                *(TVector*)(Echoes(user) + at) *= weight;
            }
        }
    }
}
