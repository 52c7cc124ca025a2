using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>What fixes the distribution of a block. With a seed and a block's number, it fixes the block.</summary>
/// <param name="Constellation">The points that data slots carry, all equally likely.</param>
/// <param name="Pilots">Pilots that all blocks share. They fix the block length and the number of users.</param>
/// <param name="Antennas">The size of the array.</param>
/// <param name="SnrDb">Per receive antenna and user.</param>
internal sealed record BlockModel(Constellation Constellation, Pilots Pilots, int Antennas, double SnrDb)
{
    public ChannelModel Channel { get; init; } = ChannelModel.Rayleigh;

    /// <summary>If there are any, each block multiplies its pilots by a random one of these.</summary>
    public Complex[] PilotFactors { get; init; } = [];

    /// <inheritdoc cref="Scenario.InterfererDb"/>
    public double? InterfererDb { get; init; }

    /// <inheritdoc cref="Scenario.Differential"/>
    public bool Differential { get; init; }

    public int Slots => Pilots.Slots;

    public int Users => Pilots.Users;

    /// <summary>The gains of one user and antenna in a block.</summary>
    public int ChannelSlots => Channel is FlatChannel ? 1 : Slots;

    /// <summary>Whether the array can be turned so that one row holds all the signal, and the others white noise.</summary>
    public bool HasStandIn => Users == 1 && Channel is FlatChannel && InterfererDb is null;

    public double NoiseVariance => Constellation.Geometry.MeanEnergy * Math.Pow(10, -SnrDb / 10);

    /// <summary>What a block holds, and what its pilots cost.</summary>
    public BlockSize Size
    {
        get
        {
            int symbols = Users * Pilots.DataSlots;
            double pilots = Pilots.ForBlock(0).Energy() * PilotFactors.DefaultIfEmpty(1).Average(factor => factor.Energy());
            double energy = symbols + pilots / Constellation.Geometry.MeanEnergy;
            double information = symbols * Math.Log2(Constellation.Points.Length);
            return new BlockSize(symbols, symbols * Constellation.BitsPerSymbol, BlockSize.Offset(energy, information));
        }
    }

    public static BlockModel Of(Scenario scenario, SweepPoint point)
    {
        Constellation constellation = scenario.Constellation
            ?? throw new InvalidInputException("The scenario has no constellation. Give one.");
        Pilots pilots = (scenario.PilotSlots ?? PilotPattern.Last).Place(constellation, point.BlockLength, scenario.Users);
        Complex[] usable = [.. constellation.Points.ToArray().Where(value => value != Complex.Zero)];
        if (scenario.Pilot == PilotChoice.Inner)
        {
            Complex inner = usable
                .MinBy(value => ((float)(value.Energy() / constellation.Geometry.MaxEnergy), -value.Real, -value.Imaginary));
            pilots = Pilots.Shared(
                [.. pilots.ForBlock(0).ToArray().Select(value => value / constellation.Corner * inner)], scenario.Users);
        }

        return new BlockModel(constellation, pilots, point.Antennas, point.SnrDb)
        {
            Channel = scenario.Channel,
            PilotFactors = scenario.Pilot == PilotChoice.Random ? [.. usable.Select(value => value / constellation.Corner)] : [],
            InterfererDb = scenario.InterfererDb,
            Differential = scenario.Differential,
        };
    }

    public void Check()
    {
        Limits.CheckAntennas(Antennas);
        Levels.Check(SnrDb, InterfererDb);
        Channel.Check(Antennas, Users);
    }

    /// <summary>The interferer's gains: one Rayleigh vector for all blocks and SNRs, scaled to exactly its power.</summary>
    public Complex32[] DrawInterferer(long seed)
    {
        if (InterfererDb is not { } level)
            return [];
        var random = new BlockRandom();
        random.Start(BlockRandom.Combine((ulong)seed, -Antennas));
        Complex[] gains = [.. Enumerable.Range(0, Antennas).Select(_ => random.NextComplexNormal())];
        double scale = Math.Sqrt(NoiseVariance * Math.Pow(10, level / 10) / gains.Average(gain => gain.Energy()));
        return Array.ConvertAll(gains, gain => (Complex32)(gain * scale));
    }
}
