using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>The channel's variance at each element without that element's own sample, and the noise that it adds.</summary>
internal sealed unsafe class ErrorVariances<TVector>(
    BandPlan plan, ChannelModel model, Posterior<TVector> posterior, SoftSymbols<TVector> symbols, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // An element that decides this much of its own estimate is not left out any further.
    private const float MostLeverage = 0.9f;

    private readonly float* variances = arena.Floats(AntennaGroups.Most * plan.Users * plan.Elements);
    private (Band? Band, nint Pattern) written;

    /// <summary><c>[element]</c>, with the next user's right behind.</summary>
    public float* Of(int group, int user) => variances + (group * plan.Users + user) * plan.Elements;

    /// <summary>Finds them for the posterior in hand, and writes the band's inverse noise variances and channel errors.</summary>
    [MethodImpl(Jit.Hot)]
    public void Write(Band band)
    {
        (Band, nint) target = (band, (nint)band.Window.Distances(0));
        if (!posterior.FindErrors() && written == target)
            return;
        written = target;
        TVector one = TVector.Splat(1);
        for (int group = 0; group < model.Groups.Count; group++)
        {
            foreach (int[] set in posterior.Sets)
                LeaveOut(group, set);
            TVector share = TVector.Splat((float)model.Groups.Size(group) / model.Groups.Antennas);
            float* inverseNoise = band.InverseNoise(group), mean = band.ChannelErrors, own = Of(group, 0);
            for (nint at = 0, users = plan.Users, elements = plan.Elements; at < elements; at += TVector.Count)
            {
                TVector added = users == 1 ? *(TVector*)(own + at) : default;
                for (int user = 0; user < users && users > 1; user++)
                    added += *(TVector*)(own + user * elements + at) * SoftSymbols<TVector>.Energy(band, user, at);
                *(TVector*)(inverseNoise + at) = one / (one + added);
                *(TVector*)(mean + at) = TVector.AddProduct(group > 0 ? *(TVector*)(mean + at) : default, added, share);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void LeaveOut(int group, int[] set)
    {
        TVector one = TVector.Splat(1);
        for (nint at = 0; at < plan.Elements; at += TVector.Count)
        {
            TVector growth = one;
            if (symbols.HasData)
            {
                TVector leverage = default;
                foreach (int user in set)
                    leverage += *(TVector*)(symbols.Energies(user) + at) * *(TVector*)(posterior.Errors(group, user) + at);
                growth = one / (one - TVector.Min(leverage, TVector.Splat(MostLeverage)));
            }

            foreach (int user in set)
            {
                *(TVector*)(Of(group, user) + at) =
                    TVector.Max(*(TVector*)(posterior.Errors(group, user) + at), default) * growth;
            }
        }
    }
}
