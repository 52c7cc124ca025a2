using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Sums the covariance, across the antennas as they are wired, of what the channel and the symbols leave unexplained.
/// </summary>
internal sealed unsafe class SampleCovariance<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly BandPlan plan;
    private readonly int antennas;
    private readonly Planes sum, residuals, undone, drawn, phases;
    private readonly float* roots;

    public SampleCovariance(BandPlan plan, int antennas, Arena arena)
    {
        (this.plan, this.antennas) = (plan, antennas);
        sum = arena.Matrix(antennas, antennas);
        (residuals, undone) = (arena.Matrix(antennas, plan.Elements), arena.Matrix(antennas, plan.Elements));
        (drawn, phases) = (arena.Matrix(plan.Users, plan.Elements), arena.Matrix(1, plan.Elements + plan.Users));
        roots = arena.Floats(plan.Elements);
        uint state = 1;
        for (int at = 0; at < plan.Elements + plan.Users; at++)
        {
            state = state * 1664525 + 1013904223;
            phases[0, at] = System.Numerics.Complex.FromPolarCoordinates(1, Math.Tau * state / uint.MaxValue);
        }
    }

    /// <summary>The elements summed so far, each counted by its weight.</summary>
    public double Count { get; private set; }

    public void Clear()
    {
        sum.Clear(antennas, antennas);
        Count = 0;
    }

    /// <summary>Adds every sample of a band, with nothing taken away.</summary>
    public void AddSamples(Band band, AntennaTransform<TVector> transform)
    {
        Add(band.Samples, plan.Elements, transform);
        Count += plan.Rows * band.Window.Columns;
    }

    /// <summary>Adds what <see cref="FindResiduals"/> gives.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddResiduals(Band band, SoftSymbols<TVector> symbols, int users, AntennaTransform<TVector> transform)
    {
        int count = symbols.Rows * plan.Width;
        Add(FindResiduals(band, symbols, users), count, transform);
        TVector total = default;
        for (nint at = 0; at < count; at += TVector.Count)
            total += *(TVector*)(symbols.CleanWeights + at);
        Count += TVector.Sum(total);
    }

    /// <summary>
    /// <c>[antenna, element]</c>: the samples less the signals of the first <paramref name="users"/> users, times the roots of
    /// the clean weights. A symbol that is in doubt is drawn from around its mean, which alone has soaked up some of the noise.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public Planes FindResiduals(Band band, SoftSymbols<TVector> symbols, int users)
    {
        int count = symbols.Rows * plan.Width;
        for (nint at = 0; at < count; at += TVector.Count)
        {
            *(TVector*)(roots + at) = TVector.Sqrt(*(TVector*)(symbols.CleanWeights + at));
            for (int user = 0; user < users; user++)
            {
                TVector inDoubt = TVector.LessThan(default, *(TVector*)(symbols.Echoes(user) + at));
                TVector doubt = TVector.Select(inDoubt, TVector.Sqrt(*(TVector*)(band.Doubts(user) + at)), default);
                (ComplexLanes<TVector>.Load(symbols.Means, user, at) + ComplexLanes<TVector>.Load(phases, 0, at + user) * doubt)
                    .Store(drawn, user, at);
            }
        }

        (Planes channel, Planes samples) = (band.Channel(0), band.Samples);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            for (nint at = 0; at < count; at += TVector.Count)
            {
                var rest = ComplexLanes<TVector>.Load(samples, antenna, at);
                for (int user = 0; user < users; user++)
                {
                    var gain = ComplexLanes<TVector>.Load(channel, user * antennas + antenna, at);
                    rest -= gain * ComplexLanes<TVector>.Load(drawn, user, at);
                }

                (rest * *(TVector*)(roots + at)).Store(residuals, antenna, at);
            }
        }

        return residuals;
    }

    /// <summary>Turns the sum into a covariance, with floors added to its diagonal.</summary>
    public Planes Finish(double divisor, ReadOnlySpan<float> floors)
    {
        PlaneMath<TVector>.Mirror(sum, antennas);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            PlaneMath<TVector>.Scale(sum.From(antenna), (float)(1 / divisor), sum.From(antenna), antennas);
            sum[antenna, antenna] += floors[antenna];
        }

        return sum;
    }

    private void Add(Planes values, int count, AntennaTransform<TVector> transform)
    {
        transform.Undo(values, undone, count);
        PlaneMath<TVector>.AddCovariance(undone, sum, antennas, count);
    }
}
