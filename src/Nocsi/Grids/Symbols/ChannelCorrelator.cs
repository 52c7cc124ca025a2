using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Finds <c>H^H y</c> and <c>H^H H</c> from a band's channel. Each antenna counts by its inverse noise variance.
/// </summary>
internal sealed unsafe class ChannelCorrelator<TVector>(BandPlan plan, AntennaGroups groups, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // The most values that are gathered at once, which is half of a second-level cache.
    private const int MostGathered = 80_000;

    private readonly Planes gathered =
        arena.Matrix(plan.Users > 1 ? groups.Antennas : 0, (plan.Users + 1) * StretchOf(plan, groups.Antennas));

    private readonly ComplexLanes<TVector>* sums = arena.Of<ComplexLanes<TVector>>(2 * (plan.Users + 1));
    private nint origin;

    /// <summary>
    /// The elements that are gathered at once. In a band, every antenna of every user lies on a page of its own, and the products
    /// would wait for each.
    /// </summary>
    public int Stretch { get; } = StretchOf(plan, groups.Antennas);

    /// <summary><c>H^H H</c>, laid out as <see cref="UserSeparator{TVector}.Entry"/> says.</summary>
    public ComplexLanes<TVector>* Gram { get; } = arena.Of<ComplexLanes<TVector>>(UserSeparator<TVector>.Entry(plan.Users, 0));

    /// <summary><c>[user]</c>: <c>H^H y</c>.</summary>
    public ComplexLanes<TVector>* Matched { get; } = arena.Of<ComplexLanes<TVector>>(plan.Users);

    /// <summary>What a vector of elements says of the symbols of the only user.</summary>
    [MethodImpl(Jit.Inline)]
    public Observation<TVector> ObserveAlone(Band band, nint at)
    {
        Planes channel = band.Channel(0), samples = band.Samples;
        ComplexLanes<TVector> matched = default;
        TVector gain = default;
        foreach ((int start, int end, int group) in groups.Runs)
        {
            ComplexLanes<TVector> products = default;
            TVector energy = default, inverseNoise = *(TVector*)(band.InverseNoise(group) + at);
            for (nint antenna = start; antenna < end; antenna++)
            {
                var value = ComplexLanes<TVector>.Load(channel, antenna, at);
                products += ComplexLanes<TVector>.Load(samples, antenna, at).TimesConjugate(value);
                energy += value.Energy;
            }

            matched += products * inverseNoise;
            gain += energy * inverseNoise;
        }

        return new Observation<TVector>(matched, gain);
    }

    /// <summary>Gathers the samples and the channel of up to a <see cref="Stretch"/> of elements, for several users.</summary>
    [MethodImpl(Jit.Hot)]
    public void Gather(Band band, int first, int count)
    {
        origin = first;
        for (int line = 0; line <= plan.Users; line++)
        {
            Planes source = (line == 0 ? band.Samples : band.Channel(line - 1)).From(0, first);
            Planes target = gathered.From(0, line * Stretch);
            for (nint antenna = 0, antennas = groups.Antennas; antenna < antennas; antenna++)
            {
                for (nint at = 0; at < count; at += TVector.Count)
                    ComplexLanes<TVector>.Load(source, antenna, at).Store(target, antenna, at);
            }
        }
    }

    /// <summary>Fills <see cref="Gram"/> and <see cref="Matched"/> for a vector of the gathered elements.</summary>
    [MethodImpl(Jit.Hot)]
    public void Correlate(Band band, nint at)
    {
        foreach ((int start, int end, int group) in groups.Runs)
        {
            TVector inverseNoise = *(TVector*)(band.InverseNoise(group) + at);
            Planes lines = gathered.From(start, (int)(at - origin));
            for (int first = 0; first < plan.Users; first += 2)
            {
                int count = Math.Min(2, plan.Users - first), others = 1 + first + count;
                LaneProduct<TVector>.Correlate(
                    new LaneLines(lines.From(0, (1 + first) * Stretch), count, Stretch), new LaneLines(lines, others, Stretch),
                    end - start, sums);
                for (int user = first; user < first + count; user++)
                {
                    ComplexLanes<TVector>* own = sums + (user - first) * others, row =
                        Gram + UserSeparator<TVector>.Entry(user, 0);
                    Matched[user] = start == 0 ? own[0] * inverseNoise : Matched[user] + own[0] * inverseNoise;
                    for (int other = 0; other <= user; other++)
                        row[other] = start == 0 ? own[1 + other] * inverseNoise : row[other] + own[1 + other] * inverseNoise;
                }
            }
        }
    }

    private static int StretchOf(BandPlan plan, int antennas) =>
        Math.Clamp(MostGathered / (antennas * (plan.Users + 1)) & -Arena.Lanes, Arena.Lanes, plan.Width);
}
