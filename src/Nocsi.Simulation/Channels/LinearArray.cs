using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>A row of antennas half a wavelength apart, which users reach from a sector around broadside.</summary>
internal sealed class LinearArray
{
    private readonly double sectorDegrees;

    public LinearArray(double sectorDegrees) => this.sectorDegrees = sectorDegrees is >= 0 and <= 180
        ? sectorDegrees
        : throw new InvalidInputException($"The sector is {sectorDegrees} degrees wide. Give from 0 to 180.");

    public string Description => FormattableString.Invariant($"sector={sectorDegrees}");

    public static Complex Turn(double halfTurns) => new(double.CosPi(halfTurns), double.SinPi(halfTurns));

    /// <summary>The phase factor from one antenna to the next, for a random direction.</summary>
    public Complex DrawStep(BlockRandom random) => Turn(double.SinPi((random.NextUniform() - 0.5) * sectorDegrees / 180));
}
