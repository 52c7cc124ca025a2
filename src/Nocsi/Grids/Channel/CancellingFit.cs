using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Fits one user at a time to the samples less the other users' latest estimates, so that time is linear in the users. Those
/// estimates leave each element out, which keeps their errors apart from that element's noise.
/// </summary>
internal sealed unsafe class CancellingFit<TVector>(
    BandPlan plan, ChannelModel model, SoftSymbols<TVector> symbols, RampedBasis<TVector>[] bases, Posterior<TVector> posterior,
    ErrorVariances<TVector> errors, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly Planes residuals = arena.Matrix(RampedBasis<TVector>.Antennas, plan.Elements);
    private readonly Planes products = arena.Matrix(RampedBasis<TVector>.Antennas, plan.Elements);
    private readonly Planes projections = arena.Matrix(RampedBasis<TVector>.Antennas, model.MostColumns + Arena.Lanes);
    private readonly Planes fresh = arena.Matrix(1, plan.Elements);

    /// <summary>Updates a block of antennas in the band's channel and in <c>[antenna, column]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Update(Band band, (int First, int Count) block, Planes coefficients)
    {
        for (int member = 0; member < block.Count; member++)
        {
            for (int user = 0; user < plan.Users; user++)
            {
                Planes source = user == 0 ? band.Samples.From(block.First + member) : residuals.From(member);
                Cancel(source, band.Channel(user).From(block.First + member), symbols.Means.From(user), residuals.From(member));
            }
        }

        foreach (int[] set in model.Sets.OneByOne)
        {
            int user = set[0];
            if (model.Users[user].IsFrozen)
                continue;
            for (int member = 0; member < block.Count; member++)
            {
                Correlate(user, band.Channel(user).From(block.First + member), member);
                bases[user].SumOverTime(products.From(member), member);
            }

            bases[user].SumOverFrequency(block.Count, Comb.All(plan.Length), projections);
            posterior.Apply(set, projections, coefficients, block);
            bases[user].SpreadOverFrequency(coefficients.From(block.First), block.Count);
            for (int member = 0; member < block.Count; member++)
            {
                int antenna = block.First + member;
                bases[user].SpreadOverTime(member, plan.Rows, fresh);
                Replace(user, band.Channel(user).From(antenna), member, errors.Of(model.Groups.Of(antenna), user));
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Cancel(Planes source, Planes channel, Planes means, Planes target)
    {
        for (nint at = 0, count = plan.Elements; at < count; at += TVector.Count)
        {
            ComplexLanes<TVector>.Load(source, 0, at)
                .Minus(ComplexLanes<TVector>.Load(channel, 0, at), ComplexLanes<TVector>.Load(means, 0, at)).Store(target, 0, at);
        }
    }

    /// <summary><c>w ((residual + h' m) conj(m) - v h')</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private void Correlate(int user, Planes channel, int member)
    {
        Planes residual = residuals.From(member), weighted = symbols.Weighted.From(user), target = products.From(member);
        float* energies = symbols.Energies(user), echoes = symbols.Echoes(user);
        for (nint at = 0, count = plan.Elements; at < count; at += TVector.Count)
        {
            (ComplexLanes<TVector>.Load(channel, 0, at) * (*(TVector*)(energies + at) - *(TVector*)(echoes + at)))
                .PlusConjugate(ComplexLanes<TVector>.Load(weighted, 0, at), ComplexLanes<TVector>.Load(residual, 0, at))
                .Store(target, 0, at);
        }
    }

    /// <summary>
    /// Takes each element's own pull out of the fresh estimate, which then replaces the old one in the residual.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Replace(int user, Planes channel, int member, float* variances)
    {
        Planes residual = residuals.From(member), means = symbols.Means.From(user), product = products.From(member), all = fresh;
        float* energies = symbols.Energies(user);
        for (nint at = 0, count = plan.Elements; at < count; at += TVector.Count)
        {
            var estimate = ComplexLanes<TVector>.Load(all, 0, at);
            ComplexLanes<TVector> pull = ComplexLanes<TVector>.Load(product, 0, at) - estimate * *(TVector*)(energies + at);
            ComplexLanes<TVector> without = estimate - pull * *(TVector*)(variances + at);
            ComplexLanes<TVector>.Load(residual, 0, at)
                .Minus(without - ComplexLanes<TVector>.Load(channel, 0, at), ComplexLanes<TVector>.Load(means, 0, at))
                .Store(residual, 0, at);
            without.Store(channel, 0, at);
        }
    }
}
