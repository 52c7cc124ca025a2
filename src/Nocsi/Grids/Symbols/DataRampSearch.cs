using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Finds a phase ramp that one user's pilots cannot show, such as the frequency offset when they lie in one symbol. It is the
/// phase ramp under which the data fits its constellation best. Left to the rounds, wrong decisions would hide it.
/// </summary>
internal sealed unsafe class DataRampSearch<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // One step rotates the farthest element by this much of a cycle, and the most steps by this much from one element to the
    // next.
    private const double StepCycles = 1.0 / 16;
    private const int MostSteps = 64;

    private readonly BandPlan plan;
    private readonly int user, steps;
    private readonly double step;
    private readonly AxisModel axis;
    private readonly SoftMapper<TVector> mapper;
    private readonly Planes derotations;
    private readonly TVector* scores;

    private DataRampSearch(BandPlan plan, int user, AxisModel axis, Func<int, double> distance, Arena arena)
    {
        (this.plan, this.user, this.axis) = (plan, user, axis);
        double farthest = Math.Max(Enumerable.Range(0, plan.Elements).Max(at => Math.Abs(distance(at))), 1);
        (step, steps) = (StepCycles / farthest, Math.Min((int)farthest, MostSteps));
        mapper = new SoftMapper<TVector>(plan.Layout.Users[user], plan.Width, arena);
        derotations = arena.Matrix(1, plan.Elements);
        scores = arena.Of<TVector>(2 * steps + 1);
        for (int at = 0; at < plan.Elements; at++)
            derotations[0, at] = Complex.FromPolarCoordinates(1, -Math.Tau * step * distance(at));
    }

    /// <summary>The search that a user needs, or null when its pilots show its phase ramps, or its spread data cannot.</summary>
    public static DataRampSearch<TVector>? For(BandPlan plan, int user, UserModel model, Arena arena)
    {
        if (plan.Layout.Users[user].Spreading != Spreading.None)
            return null;
        PilotCoverage pilots = plan.Coverage[user];
        double symbol = pilots.Symbols.Average(), subcarrier = pilots.MiddleSubcarrier;
        if (plan.Rows > 1 && pilots.SymbolSpacing == 0)
            return new(plan, user, model.Time, at => plan.SymbolOfRow[at / plan.Width] - symbol, arena);
        return plan.Windows.Length == 1 && pilots.SubcarrierSpacing == 0
            ? new(plan, user, model.Frequency, at => Math.Min(at % plan.Width, plan.Length - 1) - subcarrier, arena)
            : null;
    }

    /// <summary>Searches bands that were demapped with no phase ramp.</summary>
    [MethodImpl(Jit.Hot)]
    public void Run(ReadOnlySpan<Band> bands)
    {
        if (!axis.LearnsRamp)
            return;
        new Span<TVector>(scores, 2 * steps + 1).Clear();
        foreach (Band band in bands)
        {
            for (nint at = 0; at < plan.Elements; at += TVector.Count)
            {
                TVector isData = TVector.LessThan(default, *(TVector*)(band.Window.Distances(user) + at));
                if (TVector.Bits(isData) != 0)
                    Score(band, at, isData);
            }
        }

        double best = double.NegativeInfinity;
        for (int index = -steps; index <= steps; index++)
        {
            double unusual = index * step / axis.Axis.UsualRamp;
            if (TVector.Sum(scores[steps + index]) - Math.Log(1 + unusual * unusual) is var score && score > best)
                (best, axis.Ramp) = (score, index * step);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Score(Band band, nint at, TVector isData)
    {
        var derotation = ComplexLanes<TVector>.Load(derotations, 0, at);
        var up = ComplexLanes<TVector>.Load(band.Matched, user, at);
        (ComplexLanes<TVector> down, TVector gain) = (up, *(TVector*)(band.Gains(user) + at));
        TVector withoutRamp = mapper.Likelihood(new Observation<TVector>(up, gain));
        for (int index = 1; index <= steps; index++)
        {
            (up, down) = (up * derotation, down.TimesConjugate(derotation));
            scores[steps + index] +=
                TVector.Select(isData, mapper.Likelihood(new Observation<TVector>(up, gain)) - withoutRamp, default);
            scores[steps - index] +=
                TVector.Select(isData, mapper.Likelihood(new Observation<TVector>(down, gain)) - withoutRamp, default);
        }
    }
}
