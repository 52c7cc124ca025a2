namespace Nocsi.Benchmarks;

/// <summary>Where the default budget still gives proofs, and what it costs where it does not.</summary>
internal static class ReachBenchmark
{
    private static readonly Workload[] Workloads =
    [
        new("bpsk", 100, 168, -14, 50),
        new("8psk", 100, 168, -7, 50),
        new("64qam", 100, 168, 2, 50),
        new("256qam", 100, 168, 8, 50),
        new("16qam", 2, 168, 18, 50),
        new("16qam", 2, 48, 18, 10_000),
        new("qpsk", 100, 1024, -11, 200),
        new("qpsk", 100, 168, -13, 20),
        new("qpsk", 100, 168, -14, 40),
        new("qpsk", 100, 168, -15, 10),
        new("qpsk", 100, 168, -16, 4),
        new("qpsk", 100, 168, -60, 2),
    ];

    public static void Run()
    {
        Table.Start(
            "blocks", "symbol error rate", "`fast`", "`ml`", "proven", "`fast` is the same", "largest bound over objective");
        foreach (Workload workload in Workloads)
        {
            RandomBlocks blocks = workload.Draw();
            (double guessing, DetectionResult guess) = Timing.PerBlock(blocks, new() { Threads = 1, Kind = DetectorKind.Fast });
            (double seconds, DetectionResult result) = Timing.PerBlock(blocks, new() { Threads = 1 }, runs: 1);
            double errors = result.Symbols.ToArray().Zip(blocks.Sent).Count(pair => pair.First != pair.Second);
            int same = guess.Objective.ToArray().Zip(result.Objective.ToArray()).Count(pair => pair.First == pair.Second);
            double gap =
                result.UpperBound.ToArray().Zip(result.Objective.ToArray(), (bound, objective) => bound / objective).Max();
            Table.Row(
                $"{workload}", $"{errors / blocks.Count / (blocks.Slots - 1):G2}", Timing.Show(guessing), Timing.Show(seconds),
                $"{result.Proven.Count(true):N0} of {blocks.Count:N0}", $"{same:N0}", $"{gap:F3}");
        }
    }
}
