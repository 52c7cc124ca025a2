using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Sums the covariance of the coefficients across the antennas, which is the channel's own. Every column that is measured well
/// counts about the same, however strong it is. The antennas must be in one group.
/// </summary>
internal sealed unsafe class CoefficientCovariance<TVector>(ChannelModel model, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly int antennas = model.Groups.Antennas;
    private readonly Planes sum = arena.Matrix(model.Groups.Antennas, model.Groups.Antennas);
    private readonly Planes scaled = arena.Matrix(model.Groups.Antennas, model.MostColumns);
    private readonly float* factors = arena.Floats(model.MostColumns + Arena.Lanes);
    private double energies, squaredEnergies;

    /// <summary>The number of equally strong samples that would scatter as much.</summary>
    public double Samples => squaredEnergies > 0 ? energies * energies / squaredEnergies : 1;

    public void Clear()
    {
        sum.Clear(antennas, antennas);
        (energies, squaredEnergies) = (0, 0);
    }

    [MethodImpl(Jit.Hot)]
    public void Add(Planes coefficients)
    {
        foreach (UserModel user in model.Users)
        {
            for (int mode = 0; mode < user.Modes; mode++)
            {
                for (int vector = 0; vector < user.Count(mode); vector++)
                    factors[user.First(mode) + vector] = 1 / MathF.Sqrt(user.Prior(0, mode, vector));
            }
        }

        new Span<float>(factors + model.Columns, Arena.Lanes).Clear();
        for (nint at = 0; at < model.Columns; at += TVector.Count)
        {
            TVector energy = default;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexLanes<TVector> value = ComplexLanes<TVector>.Load(coefficients, antenna, at) * *(TVector*)(factors + at);
                value.Store(scaled, antenna, at);
                energy += value.Energy;
            }

            energies += TVector.Sum(energy);
            squaredEnergies += TVector.Sum(energy * energy);
        }

        PlaneMath<TVector>.AddCovariance(scaled, sum, antennas, model.Columns);
    }

    public Planes Finish()
    {
        PlaneMath<TVector>.Mirror(sum, antennas);
        return sum;
    }
}
