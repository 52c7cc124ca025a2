using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Tells whether a band has the same pilots as the last, apart from a scrambling that a set of users has in common. The bands of
/// a wide grant do, so whatever follows from the pilots' energies and cover codes alone is found once for all of them.
/// </summary>
internal sealed unsafe class PilotPattern<TVector>(BandPlan plan, ChannelModel model, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Products that agree to single precision count as the same.
    private const float SameProducts = 1e-11f;

    private readonly Planes[] products = [.. model.Sets.OnPilots.Select(
        set => arena.Matrix(plan.Windows.Length > 1 ? set.Length * (set.Length + 1) / 2 : 0, plan.PilotRows * plan.Width))];

    private readonly long[] versions = new long[model.Sets.OnPilots.Length];

    /// <summary>
    /// Compares the pilots of one of <see cref="UserSets.OnPilots"/> with those of the last call on this model.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool Repeats(SoftSymbols<TVector> pilots, int set)
    {
        if (plan.Windows.Length == 1)
            return false;
        bool repeats = versions[set] == model.Version;
        versions[set] = model.Version;
        int[] users = model.Sets.OnPilots[set];
        for (int member = 0, pair = 0; member < users.Length; member++)
        {
            for (int other = 0; other <= member; other++, pair++)
            {
                repeats &= Replace(
                    products[set].From(pair), pilots.Means.From(users[member]), pilots.Weighted.From(users[other]));
            }
        }

        return repeats;
    }

    /// <summary>Keeps <c>left conj(right)</c>, and returns whether that changed nothing.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Replace(Planes kept, Planes left, Planes right)
    {
        TVector change = default, size = default;
        for (nint at = 0, count = plan.PilotRows * plan.Width; at < count; at += TVector.Count)
        {
            ComplexLanes<TVector> product =
                ComplexLanes<TVector>.Load(left, 0, at).TimesConjugate(ComplexLanes<TVector>.Load(right, 0, at));
            change += (product - ComplexLanes<TVector>.Load(kept, 0, at)).Energy;
            size += product.Energy;
            product.Store(kept, 0, at);
        }

        return TVector.Sum(change) <= SameProducts * TVector.Sum(size);
    }
}
