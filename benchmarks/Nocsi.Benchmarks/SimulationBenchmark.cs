using System.Diagnostics;
using Nocsi.Simulation;

namespace Nocsi.Benchmarks;

/// <summary>
/// A whole simulated block (drawn, detected and scored) on one core, beside the yardstick's time to detect one.
/// </summary>
internal static class SimulationBenchmark
{
    private const long Blocks = 200_000;

    private static readonly Workload Shape = new("qpsk", 500, 20, -11, Blocks: 5000);

    private static readonly Scenario Default = new()
    {
        Constellation = Constellation.Parse(Shape.Modulation),
        Antennas = [Shape.Antennas],
        BlockLengths = [Shape.Slots],
        SnrsDb = [Shape.SnrDb],
        Blocks = Blocks,
    };

    public static void Run(Yardstick yardstick)
    {
        // First, while the peak is not yet that of the yardstick's blocks.
        Table.Start("blocks", "peak memory");
        foreach (long blocks in (long[])[Blocks, 5 * Blocks, 25 * Blocks])
        {
            Sweep.Run(Default with { Blocks = blocks });
            using var process = Process.GetCurrentProcess();
            Table.Row($"{blocks:N0}", $"{process.PeakWorkingSet64 / 1e6:F0} MB");
        }

        double theirs = yardstick.Run(Shape.Draw())!.Detect;
        Table.Start($"{Shape}", "per block", "share of the yardstick's time");
        Table.Row("yardstick, detection alone", Timing.Show(theirs), "1");
        Compare("`simulate`", Default, theirs);
        Compare("`--no-soft`", Default with { Soft = false }, theirs);
        Compare("`--antennas 8192`", Default with { Antennas = [Limits.Antennas] }, theirs);
        Compare("`--full-array`", Default with { FullArray = true, Blocks = Blocks / 10 }, theirs);
    }

    private static void Compare(string name, Scenario scenario, double yardstick)
    {
        double ours = Timing.Best(() => Sweep.Run(scenario, threads: 1)) / scenario.Blocks!.Value;
        Table.Row(name, Timing.Show(ours), $"{ours / yardstick:F2}");
    }
}
