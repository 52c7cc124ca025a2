// Your own channel model in a sweep: dotnet run --project examples/custom-channel
using System.Numerics;
using Nocsi;
using Nocsi.Simulation;

var scenario = new Scenario
{
    Constellation = Constellation.Qpsk,
    Antennas = [50],
    BlockLengths = [20],
    SnrsDb = [-7, -5, -3],
    Channel = new PhaseNoise(degrees: 3),
    Detectors = ["ml", "ls", "perfect-csi"],
    Blocks = 2000,
};

foreach (SweepRow row in Sweep.Run(scenario))
    Console.WriteLine($"{row.Detector,-12}{row.SnrDb,3} dB: symbol error rate {row.SymbolErrorRate.Value:0.0e0}");

/// <summary>Rayleigh fading, where each antenna's phase takes a random step from one symbol to the next.</summary>
internal sealed class PhaseNoise(double degrees) : ChannelModel
{
    public override string Description => $"phase-noise degrees={degrees}";

    public override void Draw(BlockRandom random, ChannelGrid gains)
    {
        for (int antenna = 0; antenna < gains.Antennas; antenna++)
        {
            Complex gain = random.NextComplexNormal();
            for (int symbol = 0; symbol < gains.Symbols; symbol++)
            {
                for (int subcarrier = 0; subcarrier < gains.Subcarriers; subcarrier++)
                    gains[antenna, symbol, subcarrier] = gain;
                gain *= Complex.FromPolarCoordinates(1, double.DegreesToRadians(degrees) * random.NextNormal());
            }
        }
    }
}
