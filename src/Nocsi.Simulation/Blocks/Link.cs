using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>What fixes the distribution of a block. With a seed and a block's number, it fixes the block.</summary>
/// <param name="Constellation">The points that data slots carry, all equally likely.</param>
/// <param name="Pilots">Pilots that all blocks share. They fix the block length and the number of users.</param>
/// <param name="Antennas">The size of the array.</param>
/// <param name="SnrDb">Per receive antenna and user.</param>
internal sealed record Link(Constellation Constellation, Pilots Pilots, int Antennas, double SnrDb)
{
    public const string SnrDefinition = "SNR is per receive antenna and per user: E|h|^2 E|x|^2 / noise variance.";

    private const double LeastSnrDb = -100, MostSnrDb = 300;

    public ChannelModel Channel { get; init; } = ChannelModel.Rayleigh;

    /// <summary>If there are any, each block multiplies its pilots by a random one of these.</summary>
    public Complex[] PilotFactors { get; init; } = [];

    public int Slots => Pilots.Slots;

    public int Users => Pilots.Users;

    public double NoiseVariance => Constellation.Geometry.MeanEnergy * Math.Pow(10, -SnrDb / 10);

    public static void CheckSnr(double snrDb)
    {
        if (snrDb is not (>= LeastSnrDb and <= MostSnrDb))
            throw new InvalidInputException($"An SNR of {snrDb} dB is past the limit. Give from {LeastSnrDb} to {MostSnrDb}.");
    }

    public void Check()
    {
        Limits.CheckAntennas(Antennas);
        CheckSnr(SnrDb);
        Channel.Check(Antennas, Users);
    }
}
