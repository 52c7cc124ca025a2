using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>What the channel and the symbols leave of one band's samples, in the forms that show damage.</summary>
internal sealed unsafe class Residuals<TVector>(
    Stages<TVector> stages, SampleCovariance<TVector> source, ElementWeights<TVector> weights)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly BandPlan plan = stages.Plan;

    public Band Band { get; private set; } = null!;

    /// <summary>The columns that count.</summary>
    public (int Start, int End) Columns { get; private set; }

    /// <summary><c>[antenna, element]</c>: as the channel fit sees them.</summary>
    public Planes Transformed { get; private set; }

    /// <summary>
    /// <c>[antenna, element]</c>: on the antennas as they are wired, without the elements' amplitudes, and less the share that
    /// the channel's own error explains.
    /// </summary>
    public Planes Wired { get; } = stages.Arena.Matrix(stages.Model.Groups.Antennas, stages.Plan.Elements);

    /// <summary><c>[element]</c>: 1 where something is sent and in reach. Elsewhere it is 0, and so are the residuals.</summary>
    public float* Counts { get; } = stages.Arena.Floats(stages.Plan.Elements);

    /// <param name="band">A band that has been demapped since its fit.</param>
    /// <param name="reach">Data that is more steps than this from a pilot does not count.</param>
    /// <param name="isCoreAlone">Whether its neighbours answer for its margins.</param>
    [MethodImpl(Jit.Hot)]
    public void Find(Band band, int reach, bool isCoreAlone)
    {
        Band = band;
        Columns = isCoreAlone ? (band.Window.Core.Start, band.Window.Core.End) : (0, band.Window.Columns);
        stages.Symbols.Gather(band, reach);
        Transformed = source.FindResiduals(band, stages.Symbols, plan.Users);
        stages.Antennas.Transform.Undo(Transformed, Wired, plan.Elements);
        for (int row = 0; row < plan.Rows; row++)
        {
            for (int column = 0; column < plan.Width; column += TVector.Count)
                Scale(row * plan.Width + column, weights.Amplitude(band, row, column));
        }
    }

    /// <summary>The share of an element's noise that is not the channel's error, as a mean over the antennas.</summary>
    [MethodImpl(Jit.Inline)]
    public static TVector MeanInverseNoise(Band band, AntennaGroups groups, nint at)
    {
        TVector sum = default;
        for (int group = 0; group < groups.Count; group++)
            sum += *(TVector*)(band.InverseNoise(group) + at) * TVector.Splat((float)groups.Size(group) / groups.Antennas);
        return sum;
    }

    /// <summary>The fit's weights are taken out. They are lowest where the fit is worst, and would hide what is sought.</summary>
    [MethodImpl(Jit.Hot)]
    private void Scale(nint at, TVector amplitude)
    {
        TVector one = TVector.Splat(1), weight = *(TVector*)(stages.Symbols.CleanWeights + at);
        TVector counts = TVector.LessThan(default, weight);
        TVector unweighted = TVector.Select(counts, one / TVector.Sqrt(weight), default);
        TVector factor = TVector.Sqrt(MeanInverseNoise(Band, stages.Model.Groups, at)) / amplitude;
        *(TVector*)(Counts + at) = TVector.Select(counts, one, default);
        for (int antenna = stages.Model.Groups.Antennas - 1; antenna >= 0; antenna--)
        {
            (ComplexLanes<TVector>.Load(Transformed, antenna, at) * unweighted).Store(Transformed, antenna, at);
            (ComplexLanes<TVector>.Load(Wired, antenna, at) * (factor * unweighted)).Store(Wired, antenna, at);
        }
    }
}
