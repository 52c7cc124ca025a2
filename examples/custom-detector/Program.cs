// Compares a detector of your own with Nocsi's, on the same blocks:
//   dotnet run --project examples/custom-detector [FOLDER]
// With a folder, the run can be resumed, and `nocsi plot FOLDER` draws it.
using System.Numerics;
using Nocsi;
using Nocsi.Simulation;

var scenario = new Scenario
{
    Constellation = Constellation.Qpsk,
    Antennas = [50],
    BlockLengths = [20],
    SnrsDb = [-7, -5, -3],
    Detectors = ["ml", "ls"],
    CustomDetectors = [new DecisionFeedback()],
    Blocks = 5000,
};

foreach (SweepRow row in Sweep.Run(scenario, folder: args.FirstOrDefault()))
{
    (double rate, double low, double high) = row.SymbolErrorRate;
    Console.WriteLine($"{row.Detector,-18}{row.SnrDb,3} dB: symbol error rate {rate:0.0e0} ({low:0.0e0} to {high:0.0e0})");
}

/// <summary>Walks back from the pilot in the last slot, and adds each decided symbol to its channel estimate.</summary>
internal sealed class DecisionFeedback : IBlockDetector
{
    public string Name => "decision-feedback";

    public void Detect(ReceivedBlock block, Span<int> indices)
    {
        // The estimate is sum / energy. Several threads call Detect at once, so nothing is kept in fields.
        var sum = new Complex[block.Antennas];
        double energy = 0;
        Complex symbol = block.Pilots[^1];
        for (int slot = block.Slots - 2; slot >= 0; slot--)
        {
            energy += symbol.Magnitude * symbol.Magnitude;
            Complex matched = 0, power = 0;
            for (int antenna = 0; antenna < block.Antennas; antenna++)
            {
                ReadOnlySpan<Complex32> row = block.Samples.Slice(antenna * block.Slots, block.Slots);
                sum[antenna] += row[slot + 1] * Complex.Conjugate(symbol);
                matched += Complex.Conjugate(sum[antenna]) * row[slot];
                power += Complex.Conjugate(sum[antenna]) * sum[antenna];
            }

            indices[slot] = block.Constellation.Nearest(matched * energy / power);
            symbol = block.Constellation.Points[indices[slot]];
        }
    }
}
