using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// How damage reaches the demapper, which knows nothing of it. It gets a copy of each band in which every element is whitened by
/// its own noise, and the channel holds the symbol's gain.
/// </summary>
internal sealed unsafe class DamagedBand<TVector>(
    Stages<TVector> stages, ElementWeights<TVector> weights, LineNoise<TVector> lines, TileNoise<TVector> tiles)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly BandPlan plan = stages.Plan;
    private readonly int antennas = stages.Model.Groups.Antennas;
    private readonly Band copy = new(stages.Plan, stages.Model.Groups.Antennas, stages.Arena);

    [MethodImpl(Jit.Hot)]
    public Band Whiten(Band band)
    {
        copy.Window = band.Window;
        stages.Antennas.Transform.Undo(band.Samples, copy.Samples, plan.Elements);
        for (int user = 0; user < plan.Users; user++)
            stages.Antennas.Transform.Undo(band.Channel(user), copy.Channel(user), plan.Elements);
        for (int row = band.Window.Core.FirstRow; row < plan.Rows; row++)
        {
            for (int column = 0; column < plan.Width; column += TVector.Count)
                Whiten(band, row, column);
        }

        return copy;
    }

    /// <summary>Hands what the demapper found in the copy to the band itself.</summary>
    public void Return(Band band)
    {
        band.CopyBeliefs(copy);
        weights.WeighBeliefs(band);
    }

    [MethodImpl(Jit.Hot)]
    private void Whiten(Band band, int row, int column)
    {
        nint at = row * plan.Width + column, subcarrier = band.Window.First + column;
        TVector one = TVector.Splat(1), inverseNoise = Residuals<TVector>.MeanInverseNoise(band, stages.Model.Groups, at);
        for (int group = 0; group < AntennaGroups.Most; group++)
            *(TVector*)(copy.InverseNoise(group) + at) = inverseNoise;
        for (int user = 0; user < plan.Users && row < plan.PilotRows; user++)
        {
            (ComplexLanes<TVector>.Load(band.Pilots, user, at) * weights.InverseFactor(band, row, column))
                .Store(copy.Pilots, user, at);
        }

        TVector unweighted = one / weights.Amplitude(band, row, column);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            TVector gain = lines.Levels[antenna] > 0 ? one / TVector.Sqrt(Variance(antenna, row, subcarrier)) : default;
            (ComplexLanes<TVector>.Load(copy.Samples, antenna, at) * (gain * unweighted)).Store(copy.Samples, antenna, at);
            for (int user = 0; user < plan.Users; user++)
            {
                (ComplexLanes<TVector>.Load(copy.Channel(user), antenna, at) * weights.Gain(row) * gain)
                    .Store(copy.Channel(user), antenna, at);
            }
        }

        tiles.Whiten(copy.Samples, at, subcarrier);
        for (int user = 0; user < plan.Users; user++)
            tiles.Whiten(copy.Channel(user), at, subcarrier);
    }

    [MethodImpl(Jit.Inline)]
    private TVector Variance(int antenna, int row, nint subcarrier)
    {
        TVector inTile = *(TVector*)(tiles.Variances(antenna) + subcarrier);
        TVector level = TVector.Select(TVector.LessThan(default, inTile), inTile, TVector.Splat(lines.Levels[antenna]));
        return level * lines.Factor(antenna, row, subcarrier);
    }
}
